"""What every form of the report says about the run as a whole."""

from venue.certification.exploration.findings import Exploration
from venue.certification.outcome import Certification
from venue.certification.scenarios.profile import Profile
from venue.reference.rulebook.editions import caveat_of

_NOT_GIVEN = "not given"


def facts(report: Certification) -> dict[str, list[str]]:
    """By label, the lines."""
    identity = report.identity
    rows: dict[str, str | list[str]] = {
        "OMS": identity.oms or _NOT_GIVEN,
        "OMS version": identity.oms_version or _NOT_GIVEN,
        "Tester": identity.tester or _NOT_GIVEN,
        "Session": f"{report.comp_id}, dialect {report.dialect}",
        "Rulebook": report.rulebook,
        "Profile": _narrowing(report.profile),
        "Instruments": report.casting,
        "Run": f"{report.started} to {report.ended}, {'attended' if report.attended else 'unattended'}"
        + "".join(f", resumed {time}" for time in report.resumed),
        **(report.facts if isinstance(report, Exploration) else {}),
        "Ended early": report.stopped,
        "venue version": report.venue_version,
        "Digest": report.digest,
    }
    return {label: [value] if isinstance(value, str) else value for label, value in rows.items() if value}


def cautions(report: Certification) -> list[str]:
    """What a reader must know before relying on the verdict."""
    identity = report.identity
    bug = f", with the bug {identity.bug} planted" if identity.bug else ""
    sentences = [
        (isinstance(report, Exploration), "This is an exploration with generated sessions, and no certification."),
        (identity.is_sample, f"This run tested venue's sample OMS{bug}. It says nothing about any other OMS."),
        (report.gaps, f"This run is partial. Scenarios: {', '.join(report.gaps)}."),
        (report.retried, f"Passed only on a retry: {', '.join(report.retried)}."),
    ]
    caveat = caveat_of(report.rulebook)
    return [sentence for holds, sentence in sentences if holds] + ([caveat] if caveat else [])


def departures(report: Certification) -> list[tuple[str, str]]:
    """Each scenario that did not count as it ships, with how and why. Those not selected are only counted."""
    return [
        *((name, f"waived: {reason}") for name, reason in report.waived.items()),
        *((name, "excluded") for name in report.excluded),
        *((name, "replaced by the user's own") for name in report.replaced),
        *((name, "run without the steps that need more of a hook") for name in report.shortened),
        *((name, f"cut short, as {reason}") for name, reason in report.cut_short.items()),
        *((name, f"not applicable, as {reason}") for name, reason in report.not_applicable.items()),
    ]


def _narrowing(profile: Profile) -> str:
    parts = [
        "agency business only" if profile.agency_only else "",
        "futures only" if profile.futures_only else "",
        "" if profile.supports is None else f"supports {', '.join(profile.supports) or 'plain limit orders only'}",
    ]
    return "; ".join(filter(None, parts))
