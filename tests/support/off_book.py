"""TradeCaptureReports for tests."""

from pathlib import Path

SETTINGS = Path(__file__).with_name("off_book.toml")
IDX, OPTION, BOND = "55=IDX|48=11", "55=OIDX|48=21", "55=BOND|48=31"
STAMP = "20221205-09:00:00"


def side(direction, firm, extra=""):
    return f"54={direction}|37=NONE|453=1|448={firm}|447=D|452=1|{extra}".rstrip("|")


def allocations(*shares):
    """Each share is a party's name, its role, and a quantity."""
    entries = (f"79=A1|756=1|757={name}|758=D|759={role}|80={quantity}" for name, role, quantity in shares)
    return "|".join([f"78={len(shares)}", *entries])


def report(reference, fields, sides, quantity=100, price=100, on=IDX):
    head = f"35=AE|571={reference}|570=N|{on}|32={quantity}|31={price}|75=20221205|60={STAMP}"
    return f"{head}|{fields}|552={len(sides)}|{'|'.join(sides)}"


def entry(fields="828=1", reference="e", buy=None, sell=None, **deal):
    return report(reference, fields, [buy or side(1, "ALPHA"), sell or side(2, "BRAVO")], **deal)


def answer(alleged, report_type=2, booking="", **changes):
    """Confirms or declines what was alleged."""
    deal = {"quantity": alleged[32], "price": alleged[31], "on": f"55={alleged[55]}|48={alleged[48]}"} | changes
    sides = [side(alleged[54], "ANY", booking)]
    return report(f"re-{alleged[571]}", f"856={report_type}|572={alleged[571]}", sides, **deal)


def ask(fields):
    return report("ask", fields, [side(1, "ANY")])
