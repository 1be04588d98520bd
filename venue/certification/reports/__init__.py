"""A certification as text, JSON, JUnit or one HTML file."""

from venue.certification.outcome import Certification
from venue.certification.reports import as_html, as_json, as_junit, as_text

_FORMATS = {"text": as_text.render, "json": as_json.render, "junit": as_junit.render, "html": as_html.render}


def render(report: Certification, report_format: str) -> str:
    return _FORMATS[report_format](report)
