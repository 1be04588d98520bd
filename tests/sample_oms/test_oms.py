"""What no scenario can provoke. The OMS is never logged on here: its requests are read before they are sent."""

import pytest

from venue.reference.resources import resource_path
from venue.sample_oms.instruction import FIRST, Connection, Instruction
from venue.sample_oms.message import Message
from venue.sample_oms.oms import Oms
from venue.sample_oms.tags import Tag


class Offline(Oms):
    def __init__(self, store):
        dictionary = str(resource_path("fix_specs/fix44.xml"))
        super().__init__(Connection("127.0.0.1", 0, "OMS", "XEUR", "fix44", dictionary), store)

    def before_send(self, message):
        self.last = message
        return message

    def tell(self, action, **terms):
        return self.send(Instruction(action, name="o1", **terms))

    def hear(self, text):
        self.on_message(FIRST, Message.parse(text, "|"))

    def report(self, text):
        self.hear(f"35=8|{text}|37=7|55=FDAX|48=1001|54=1|38=10|44=100")

    def state(self):
        return [self.show(what, "o1") for what in ("status", "filled", "open")] + [self.show("position", "FDAX")]


@pytest.fixture
def oms(tmp_path):
    oms = Offline(tmp_path)
    oms.first_id = oms.tell("order", side="buy", quantity=10, symbol="FDAX", price="100")
    oms.report(f"11={oms.first_id}|17=1|150=0|39=0|14=0")
    yield oms
    oms.kill()


def test_a_change_builds_on_one_that_is_pending_but_not_on_one_that_was_refused(oms):
    second = oms.tell("replace", quantity=12)
    third = oms.tell("replace", price="101")
    assert [oms.last[tag] for tag in (Tag.OrigClOrdID, Tag.OrderQty, Tag.Price)] == [second, "12", "101"]
    oms.hear(f"35=9|11={second}")
    oms.hear(f"35=9|11={third}")
    oms.tell("replace", price="102")
    assert [oms.last[tag] for tag in (Tag.OrigClOrdID, Tag.OrderQty, Tag.Price)] == [oms.first_id, "10", "102"]


def test_a_bust_may_name_a_fill_by_its_correction(oms):
    oms.report("17=2|150=F|39=1|14=4|32=4|31=100")
    oms.report("17=3|19=2|150=G|39=1|14=4|32=4|31=99")
    assert oms.show("average_price", "o1") == "99"
    oms.report("17=4|19=3|150=H|39=0|14=0|32=4|31=99")
    assert oms.show("position", "FDAX") == "0"


def test_a_resend_that_is_rejected_as_a_duplicate_leaves_the_order_open(oms):
    oms.report(f"11={oms.first_id}|17=2|150=8|103=6|39=0|14=0")
    assert oms.state() == ["open", "0", "10", "0"]


def test_a_journal_whose_last_line_was_cut_short_is_read_and_written_on(oms, tmp_path):
    oms.report("17=2|150=F|39=1|14=4|32=4|31=100")
    oms.kill()
    with (tmp_path / "journal.jsonl").open("a") as journal:
        journal.write('{"session": "fir')
    again = Offline(tmp_path)
    again.report("17=2|150=F|39=1|14=4|32=4|31=100")
    again.report("17=3|150=F|39=1|14=5|32=1|31=100")
    again.kill()
    last = Offline(tmp_path)
    last.kill()
    assert last.state() == ["open", "5", "5", "5"]


def test_an_order_that_never_left_is_not_live_after_a_restart(oms, tmp_path):
    oms.send(Instruction("order", name="o2", side="buy", quantity=1, symbol="FDAX"))
    oms.kill()
    again = Offline(tmp_path)
    again.kill()
    assert (again.show("status", "o1"), again.show("status", "o2")) == ("open", "rejected")
