"""Logs that are out of step or filtered, and answers that cross a request."""

import pytest

from tests.conformance.replay.test_unasked import Log
from venue.fix.codec import frame, parse

REPLACE = "35=G|11=r|41=a|55=ZZ|54=1|38=12|40=2|44=100"
CANCEL = "35=F|11=c|41=a|55=ZZ|54=1|38=10"


@pytest.fixture(params=["fix44", "fix42"])
def log(request, tmp_path):
    return Log(tmp_path / "fix.log", request.param)


def from_venue(line):
    return b"\x0149=EXCH" in line


def rewritten(line, number, value):
    pairs = parse(line.decode()).pairs
    return frame(pairs[0][1], "".join(f"{n}={value if n == number else v}\x01" for n, v in pairs[2:-1]))


def replaced(log, leaves=12):
    return log.add("EXCH", "OMS", f"35=8|37=Xa|11=r|41=a|17=er|55=ZZ|54=1|150=5|39=0|38=12|151={leaves}|14=0")


@pytest.mark.parametrize("shape", ["venue first", "client first", "sorted by two clocks"])
@pytest.mark.parametrize(("leaves", "codes"), [(12, []), (11, ["FIELD_DIFFERS"])])
def test_directions_out_of_step_are_merged(log, shape, leaves, codes):
    replaced(log.later().order("a").ask(REPLACE), leaves).later().order("b").fill("b")
    if shape == "sorted by two clocks":
        for place, line in enumerate(log.lines):
            if from_venue(line):
                sent = parse(line.decode())[52]
                log.lines[place] = rewritten(line, 52, f"{sent[:15]}{float(sent[15:]) - 0.2:06.3f}")
        log.lines.sort(key=lambda line: parse(line.decode())[52])
    else:
        log.lines.sort(key=from_venue, reverse=shape == "venue first")

    assert [code for code, _ in log.found()] == codes
    assert any("out of step" in text for text in log.replay().assumptions)


def test_an_id_that_is_used_again_is_no_early_answer(log):
    log.order("b").fill("a").later(days=1).order("a")

    assert not any("out of step" in text for text in log.replay().assumptions)


@pytest.mark.parametrize(("next_number", "code"), [(3, "NOT_COMPARED"), (2, "FIELD_DIFFERS")])
def test_a_replace_may_be_hidden_only_where_a_number_is_missing(log, next_number, code):
    replaced(log.order("a")).order("b")
    log.lines[3] = rewritten(log.lines[3], 34, next_number)

    assert log.found() == [(code, 3)]


def test_the_venues_cancel_crosses_the_clients(log):
    log.order("a").ask(CANCEL).report("a", "150=4|39=4|151=0|14=0")
    log.add("EXCH", "OMS", "35=9|37=Xa|11=c|41=a|39=4|434=1|102=0")

    assert log.found() == []


def test_the_venues_replace_crosses_the_clients(log):
    replaced(log.order("a").ask(REPLACE).report("a", "150=5|39=0|38=6|151=6|14=0"))

    assert log.found() == []


@pytest.mark.parametrize(("filled", "found"), [(0, []), (3, [("FIELD_DIFFERS", 3)])])
def test_the_remainder_of_an_ioc_order_may_expire(log, filled, found):
    log.order("a", extra="|59=3").report("a", f"150=C|39=C|151=0|14={filled}")

    assert log.found() == found
