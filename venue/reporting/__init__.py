"""A Result as a report. Each format has a module with a `render` function, imported only when it is asked for."""

from importlib import import_module

from venue.conformance.findings import Result

FORMATS = ("text", "json", "junit", "html")


def render(result: Result, report_format: str) -> str:
    if report_format not in FORMATS:
        raise ValueError(f"{report_format!r} is not a report format; use one of {', '.join(FORMATS)}")
    report: str = import_module(f"{__name__}.as_{report_format}").render(result)
    return report
