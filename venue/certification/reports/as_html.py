"""The report as one page, which opens at the failures."""

from venue.certification.exploration.findings import Exploration
from venue.certification.judging.explaining import explaining
from venue.certification.outcome import Certification, Seen, Status
from venue.certification.reports.coverage import coverage_of
from venue.certification.reports.facts import cautions, departures, facts
from venue.certification.reports.sequence import dialect_of, has_client, stages
from venue.conformance.findings import Evidence
from venue.fix import tags as tag
from venue.reporting.messages import HISTORY_TAGS, Table, history_table
from venue.reporting.pages import render_page

_COLUMNS = {
    "From": tag.SENDER_COMP_ID,
    "Seq": tag.MSG_SEQ_NUM,
    "PossDup": tag.POSS_DUP_FLAG,
    **HISTORY_TAGS,
    "AvgPx": tag.AVG_PX,
    "ExecID": tag.EXEC_ID,
    "ExecRefID": tag.EXEC_REF_ID,
}


def render(report: Certification) -> str:
    def table(messages: list[Seen]) -> Table:
        return history_table(
            [Evidence(one.session or report.comp_id, one.line, one.text) for one in messages], report.dialect, _COLUMNS
        )

    failures = [one for one in report.scenarios if one.status is Status.FAILED]
    return render_page(
        "certification.html",
        report=report,
        kind="exploration" if isinstance(report, Exploration) else "certification",
        facts=facts(report),
        cautions=cautions(report),
        departures=departures(report),
        coverage=coverage_of(report),
        failures=sorted(failures, key=lambda one: bool(one.waiver)),
        explaining=explaining,
        table=table,
        has_client=has_client,
        stages=stages,
        dialect_of=dialect_of,
    )
