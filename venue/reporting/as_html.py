"""The report as one file for a browser."""

from venue.conformance.findings import Result
from venue.reporting.pages import render_page
from venue.reporting.summary import groups, labels, overview, place, totals

_LISTED = 100


def render(result: Result) -> str:
    return render_page(
        "result.html",
        result=result,
        totals=totals(result),
        overview=overview(result),
        groups=groups(result),
        listed=_LISTED,
        labels=labels,
        place=place,
    )
