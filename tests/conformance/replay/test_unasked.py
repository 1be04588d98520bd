"""What another venue does without a request: restatements, lapses, and fills that only look like one trade."""

import pytest

from venue.conformance.replay import replay_logs
from venue.fix.codec import frame


class Log:
    """Every order is for 10 at 100. Each message takes 1 ms."""

    def __init__(self, path, dialect="fix44"):
        self.path, self.dialect, self.lines, self.day, self.ms = path, dialect, [], 6, 0

    def add(self, sender, target, fields):
        self.ms += 1
        at = f"202303{self.day:02}-09:00:{self.ms / 1000:06.3f}"
        kind, _, body = fields.partition("|")
        text = f"{kind}|49={sender}|56={target}|34={len(self.lines) + 1}|52={at}|{body}|60={at}|"
        self.lines.append(frame("FIX.4.2" if self.dialect == "fix42" else "FIX.4.4", text.replace("|", "\x01")))
        return self

    def ask(self, fields):
        return self.add("OMS", "EXCH", fields)

    def report(self, name, fields, side=1):
        return self.add("EXCH", "OMS", f"35=8|37=X{name}|11={name}|17=e{len(self.lines)}|55=ZZ|54={side}|{fields}")

    def send(self, name, side=1, extra=""):
        return self.ask(f"35=D|11={name}|55=ZZ|54={side}|38=10|40=2|44=100{extra}")

    def acknowledge(self, name, side=1):
        return self.report(name, "150=0|39=0|38=10|151=10|14=0", side)

    def order(self, name, side=1, extra=""):
        return self.send(name, side, extra).acknowledge(name, side)

    def fill(self, name, side=1, quantity=10, price=100):
        kind = "2" if self.dialect == "fix42" else "F"
        return self.report(name, f"150={kind}|39=2|32={quantity}|31={price}|151=0|14={quantity}", side)

    def later(self, days=0):
        self.day += days
        self.ms += 1000
        return self

    def replay(self):
        self.path.write_bytes(b"\n".join(self.lines) + b"\n")
        return replay_logs([str(self.path)])

    def found(self):
        result = self.replay()
        return [(finding.code, finding.line) for finding in result.findings + result.not_decidable]


@pytest.fixture(params=["fix44", "fix42"])
def log(request, tmp_path):
    return Log(tmp_path / "fix.log", request.param)


@pytest.mark.parametrize("exec_type", ["D", "5"])
@pytest.mark.parametrize(
    ("terms", "quantity", "price"),
    [("38=6|151=6", 6, 100), ("38=15|151=15", 15, 100), ("38=10|151=7", 7, 100), ("38=10|151=10|44=102", 10, 102)],
)
def test_a_restatement_is_applied(log, exec_type, terms, quantity, price):
    log.order("a").report("a", f"150={exec_type}|39=0|14=0|{terms}").later().fill("a", quantity=quantity, price=price)

    assert log.found() == []
    assert any("1 restatements" in text for text in log.replay().assumptions)


def test_a_fill_is_held_to_the_restated_quantity(log):
    log.order("a").report("a", "150=D|39=0|38=6|151=6|14=0").later().fill("a")

    assert log.found() == [("FIELD_DIFFERS", 4)]
    assert log.replay().findings[0].about == "CumQty(14), LastQty(32)"


def test_an_order_that_is_restated_out_of_the_way_is_not_met(log):
    assert log.order("a").report("a", "150=D|39=0|38=10|151=10|14=0|44=99").order("b", side=2).found() == []


def test_a_restated_validity_outlasts_the_night(log):
    assert log.order("a").report("a", "150=D|39=0|38=10|151=10|14=0|59=1").later(days=1).fill("a").found() == []


@pytest.mark.parametrize("validity", ["", "|59=0", "|59=6|432=20230307"])
def test_an_order_lapses_unseen_and_is_not_met(log, validity):
    assert log.order("a", extra=validity).later(days=2).order("b", side=2).found() == []


@pytest.mark.parametrize("validity", ["|59=1", "|59=6|432=20230308"])
def test_an_order_that_is_still_valid_trades(log, validity):
    assert log.order("a", extra=validity).later(days=2).fill("a").found() == []


@pytest.mark.parametrize("status", ["C", "4", "3"])
@pytest.mark.parametrize("days", [0, 1])
def test_a_lapse_may_be_reported_in_the_evening_or_the_morning(log, status, days):
    log.order("a").later(days).report("a", f"150={status}|39={status}|151=0|14=0")

    assert log.later(1 - days).order("b", side=2).found() == []


def test_the_id_of_a_lapsed_order_is_used_again(log):
    log.order("a").later(days=1).order("a").report("a", "150=4|39=4|151=0|14=0")

    assert log.found() == []


def test_it_is_too_late_to_cancel_a_lapsed_order(log):
    log.order("a").later(days=1).ask("35=F|11=c|41=a|55=ZZ|54=1|38=10")

    assert log.add("EXCH", "OMS", "35=9|11=c|41=a|39=C|434=1|102=0").found() == []


def test_a_day_order_that_trades_the_next_day_differs(log):
    (finding,) = log.order("a").later(days=1).fill("a").replay().findings

    assert (finding.line, finding.about) == (3, "a fill in the log, an expiry (VALIDITY_ENDED) in the replay")


def test_a_fill_before_the_other_order_was_sent_is_another_trade(log):
    assert log.order("a").later().fill("a").order("b", side=2).fill("b", side=2).found() == []


def test_a_fill_before_the_other_order_was_taken_is_another_trade(log):
    log.order("a").later().send("b", side=2).fill("a").acknowledge("b", side=2).fill("b", side=2)

    assert log.found() == []


def test_fills_that_the_log_allows_to_be_one_trade_are_a_cross(log):
    (finding,) = log.order("a").later().order("b", side=2).fill("a").fill("b", side=2).replay().findings

    assert finding.about == "an acknowledgement in the log, a reject (CROSS_NO_REQUEST) in the replay"


def test_a_request_that_is_left_pending_is_not_decidable(log):
    result = log.order("a").send("b").report("b", "150=A|39=A|151=10|14=0").replay()

    assert (result.findings, [finding.line for finding in result.not_decidable]) == ([], [3])


def test_a_fill_that_the_logger_cut_is_not_decidable(log):
    log.order("a").later().fill("a", quantity=4).report("a", "150=F|39=2|32=6|31=100|151=0|14=10")
    log.lines[2] = log.lines[2].partition(b"32=")[0] + b"3...[truncated]"

    assert log.found() == [("NOT_COMPARED", 3)]


def test_a_masked_field_is_not_compared(log):
    log.send("a", extra="|1=ACC1").report("a", "150=0|39=0|1=ACC1|151=10|14=0")
    log.lines[1] = log.lines[1].replace(b"ACC1", b"****")

    assert log.found() == []


def test_a_t7_restatement_is_applied(tmp_path):
    def report(fields):
        return log.add(
            "EXCH", "OMS", f"35=8|37=7|11=1|17={len(log.lines)}|55=ZZ|48=5|54=1|30060=1678093200000000000|{fields}"
        )

    log = Log(tmp_path / "fix.log")
    log.ask(
        "35=D|453=1|448=1|447=D|452=36|11=1|55=ZZ|48=5|22=M|54=1|38=10|40=2|44=100|1868=1|1869=1|1870=0|77=O|1815=5"
    )
    report("150=0|39=0|378=101|38=10|151=10|14=0")
    report("150=D|39=0|378=1|38=6|44=101|151=6|14=0")
    report("150=F|39=2|378=108|38=6|44=101|32=6|31=101|151=0|14=6")

    result = log.replay()

    assert (result.dialects, result.findings, result.facts["answers compared"]) == (["t7"], [], 2)


def test_an_enquiry_about_trades_is_not_decidable(tmp_path):
    log = Log(tmp_path / "fix.log").order("a").ask("35=AD|568=all|569=0|263=1")

    assert log.add("EXCH", "OMS", "35=AQ|568=all|569=0|749=0|750=0").replay().findings == []


def test_both_ends_may_have_one_comp_id(tmp_path):
    log = Log(tmp_path / "fix.log").add("X", "X", "35=D|11=a|55=ZZ|54=1|38=10|40=2|44=100")

    assert log.add("X", "X", "35=8|37=1|11=a|150=0|39=0|151=9|14=0").found() == [("FIELD_DIFFERS", 2)]


def test_sessions_of_two_versions_may_use_the_same_id(tmp_path):
    log, other = Log(tmp_path / "fix.log").order("a"), Log(None, "fix42").later().order("a")
    log.lines += other.lines

    result = log.replay()

    assert (result.findings, result.facts["answers compared"]) == ([], 2)
