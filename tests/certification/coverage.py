"""What the manual says that the venue sends, held against what a certification run really sent."""

import re
from pathlib import Path

from venue.conformance.logs import Logged, read_logs
from venue.fix import tags as tag

DOCS = Path(__file__).parents[2] / "docs"
# They answer only requests that the trading language has no line for. docs/scenarios.md lists them.
NOT_PROVOKED = {
    "fix44": {f"35={kind}" for kind in ("Y", "y", "f", "h", "AQ", "AO", "AP", "AJ")},
    "t7": {"35=UCM"},
}
SESSION_MESSAGES = {f"35={kind}" for kind in "012345A"}


def column(page, heading):
    """The cells under this heading, in the first table of the page that has it."""
    tables = [block.split("\n") for block in (DOCS / page).read_text().split("\n\n") if block.startswith("|")]
    rows = [[[cell.strip() for cell in row.split("|")] for row in table] for table in tables]
    head, _, *body = next(table for table in rows if heading in table[0])
    return [row[head.index(heading)] for row in body if len(row) == len(head)]


def documented(dialect):
    messages, reports = ("t7.md", "t7-reports.md") if dialect == "t7" else ("fix.md", "orders.md")
    types = re.findall(r"\w\((\w+)\)", " ".join(column(messages, "The venue sends")))
    exec_types = re.findall(r"`(\w)`", " ".join(column(reports, "ExecType(150)")))
    assert min(len(types), len(exec_types)) > 8
    return SESSION_MESSAGES | {f"35={one}" for one in types} | {f"150={one}" for one in exec_types}


def never_sent(dialect, wire_log):
    sent = set()
    for entry in read_logs([str(wire_log)]):
        if isinstance(entry, Logged) and entry.message.get(tag.SENDER_COMP_ID) == "XEUR":
            sent.add(f"35={entry.message[tag.MSG_TYPE]}")
            if entry.message[tag.MSG_TYPE] == "8":
                sent.add(f"150={entry.message[tag.EXEC_TYPE]}")
    return documented(dialect) - NOT_PROVOKED[dialect] - sent
