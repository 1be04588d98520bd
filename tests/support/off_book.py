"""TradeCaptureReports for tests, and the steps that they make on a `Floor`."""

from pathlib import Path

from tests.support.floor import code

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
    sides = [f"54={alleged[54]}|37=NONE|{booking}".rstrip("|")]
    return report(f"re-{alleged[571]}", f"856={report_type}|572={alleged[571]}", sides, **deal)


def ask(fields, on=IDX):
    return report("ask", fields, ["54=1|37=NONE"], on=on)


def outcome(messages):
    return code(messages[0]) if messages[0][939] == "1" else "accepted"


def offer(floor, message=None, by="ALPHA", firms=("ALPHA", "BRAVO")):
    """What is alleged to each firm."""
    answers = floor.send(by, message or entry())
    assert outcome(answers) == "accepted"
    return [(answers if firm == by else floor.take(firm))[-1] for firm in firms]


def trade(floor, message=None, by="ALPHA"):
    """Bravo's confirmation of a trade with alpha."""
    for_alpha, for_bravo = offer(floor, message, by)
    floor.send("ALPHA", answer(for_alpha))
    confirmation = floor.send("BRAVO", answer(for_bravo))[-1]
    floor.take("ALPHA")
    assert confirmation[150] == "F"
    return confirmation


def edited(tmp_path, changes, settings=SETTINGS):
    """A copy of the settings in which the first occurrence of each text is replaced."""
    text = settings.read_text(encoding="utf-8")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new, 1)
    path = tmp_path / "venue.toml"
    path.write_text(text, encoding="utf-8")
    return path


def strategy(floor, *legs):
    """Each leg is a symbol, an id, and 1 or 2 for its side. Returns the fields that name the strategy."""
    named = "|".join(f"600={symbol}|602={number}|623=1|624={side}" for symbol, number, side in legs)
    (defined, *_) = floor.send("BRAVO", f"35=c|320=s|321=1|555={len(legs)}|{named}")
    return f"55={defined[55]}|48={defined[48]}"
