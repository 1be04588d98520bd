"""IDX 11 settled at 100. Its EnLight minimum is 100, its interval 20, its mistrade range 5, and the wait 5 s."""

import pytest

from tests.support.floor import Floor, code, shown
from venue.engine.model.events import Rejected
from venue.engine.services.enlight.commands import ApplyToCancelEnLight
from venue.engine.services.enlight.state import Negotiations
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.off_book.periods import SetOffBookPeriod
from venue.reference.products.off_book import OffBookPeriod
from venue.reference.products.prices import parse_price

pytestmark = pytest.mark.rule("4.5")
ON = "55=IDX|48=11|22=8"
DAY_MS = 86_400_000


class Talks(Floor):
    def request(self, firms=("BRAVO", "EARS"), terms="54=1|38=300", name="r", head="", more=()):
        parties = [*(f"448={firm}|447=D|452=35" for firm in firms), *more]
        return self.send("ALPHA", f"35=R|131={name}|{head}146=1|{ON}|{terms}|453={len(parties)}|{'|'.join(parties)}")

    def open(self, **options):
        assert shown(self.request(**options), 35, 297) == ["35=AI|297=0"]
        self.take("EARS")
        self.name = self.take("BRAVO")[0][131]
        return self

    def offer(self, firm="BRAVO", terms="133=101|135=200"):
        return self.send(firm, f"35=S|131={self.name}|117=q|{ON}|{terms}")

    def quote(self, *args, **options):
        assert self.offer(*args, **options)[-1][297] == "0"
        return self.take("ALPHA")[-1][117]

    def answer(self, firm, kind, quote, extra=""):
        self.take(firm)
        return self.send(firm, f"35=AJ|693=a|117={quote}|694={kind}|{ON}|{extra}")

    @property
    def market(self):
        return self.exchange.engine.market

    def deals(self):
        return [({p.session.firm: p.side.word for p in t.parts}, t.quantity, t.price) for t in self.market.trades]


@pytest.fixture
def talks():
    return Talks()


def test_only_chosen_firms_hear_and_not_of_each_other(talks):
    talks.request(firms=("BRAVO", "STRICT"))
    (asked,) = talks.take("BRAVO")
    assert shown([asked], 35, 537, 54, 38, 453, 448) == ["35=R|537=1|54=1|38=300|453=1|448=ALPHA"]
    assert [name for name, inbox in talks.inboxes.items() if inbox] == ["STRICT"]
    talks.take("STRICT")
    talks.name = asked[131]
    assert code(talks.offer("EARS")[0]) == "ENLIGHT_UNKNOWN"
    quote = talks.quote()
    assert not any(talks.inboxes.values())
    for kind in (1, 2, 5, 6):
        assert code(talks.answer("STRICT", kind, quote)[0]) == "ENLIGHT_UNKNOWN"


@pytest.mark.rule("4.5(1)", "4.5(2)")
def test_several_quotes_are_accepted_at_once_and_execute_after_the_wait(talks):
    first, second = talks.open().quote(), talks.quote("EARS", "133=102|135=200")
    assert code(talks.answer("ALPHA", 1, f"{first} {second}")[0]) == "ENLIGHT_QUANTITY"
    assert code(talks.answer("ALPHA", 1, f"{first} {second}:99")[0]) == "OFF_BOOK_MINIMUM"
    answers = talks.answer("ALPHA", 1, f"{first} {second}:100")
    assert shown(answers, 297, 54, 38, 44) == ["297=10|54=1|38=200|44=101", "297=10|54=1|38=100|44=102"]
    assert shown(talks.take("EARS"), 117, 54, 38) == ["117=q|54=2|38=100"]
    assert code(talks.offer()[-1]) == "ENLIGHT_UNKNOWN"
    talks.advance(4999)
    assert talks.deals() == []
    assert len(Negotiations.of(talks.market).waiting) == 4
    talks.advance(1)
    assert talks.deals() == [
        ({"ALPHA": "buy", "BRAVO": "sell"}, 200, parse_price("101")),
        ({"ALPHA": "buy", "EARS": "sell"}, 100, parse_price("102")),
    ]
    assert talks.market.books["11"].prices.last is None


@pytest.mark.parametrize("accepted", [True, False])
def test_a_responder_cannot_tell_whether_another_won(talks, accepted):
    quote = talks.open().quote()
    talks.answer("ALPHA", *((1, quote) if accepted else (6, "r")))
    assert shown(talks.take("EARS"), 297, 58) == ["297=6|58=ENLIGHT_ENDED [4.5] the requester ended the negotiation"]


@pytest.mark.rule("4.5(1)")
@pytest.mark.parametrize(("ms", "said"), [(900_000, "ENLIGHT_ACCEPTED"), (900_001, "ENLIGHT_TOO_LATE")])
@pytest.mark.parametrize("indicative", [False, True])
def test_the_fifteen_minutes(talks, ms, said, indicative):
    quote = talks.open(terms=f"537={int(not indicative)}|54=1|38=300").quote()
    if indicative:
        talks.advance(1_000_000)
        talks.answer("ALPHA", 2, quote)
        talks.answer("BRAVO", 1, "q")
    talks.advance(ms)
    assert code(talks.answer("ALPHA", 1, quote)[0]) == said


@pytest.mark.rule("4.5(1)b")
@pytest.mark.parametrize(
    ("ms", "kind", "heard", "then"),
    [
        (10_000, 1, "ENLIGHT_CONFIRMED", "ENLIGHT_ACCEPTED"),
        (10_001, 1, "ENLIGHT_EXPIRED", "ENLIGHT_WRONG_STEP"),
        (0, 6, "ENLIGHT_DECLINED", "ENLIGHT_WRONG_STEP"),
    ],
)
def test_indicative_confirmation(talks, ms, kind, heard, then):
    quote = talks.open(terms="537=0|38=300").quote(terms="132=99|133=101|134=200|135=200")
    assert code(talks.answer("ALPHA", 2, quote)[0]) == "ENLIGHT_MISMATCH"
    talks.answer("ALPHA", 2, quote, "54=2|38=150|62=20221205-09:00:10")
    assert shown(talks.take("BRAVO")[-1:], 35, 117, 54, 38, 44) == ["35=AJ|117=q|54=1|38=150|44=99"]
    talks.advance(ms)
    talks.answer("BRAVO", kind, "q")
    assert list(map(code, talks.take("ALPHA"))) == [heard]
    assert code(talks.answer("ALPHA", 1, quote)[0]) == then


@pytest.mark.rule("4.5(2)")
@pytest.mark.parametrize(
    ("firms", "ms", "trades"), [("A", 0, 1), ("AA", 0, 1), ("B", 0, 1), ("AB", 4999, 0), ("BA", 0, 0), ("AB", 5000, 1)]
)
def test_withdrawal_needs_both_firms_within_the_wait(talks, firms, ms, trades):
    quote = talks.open().quote()
    talks.answer("ALPHA", 1, quote)
    talks.advance(ms)
    for firm in firms:
        talks.answer(*(("ALPHA", 5, quote) if firm == "A" else ("BRAVO", 5, "q")))
    talks.advance(5000)
    assert len(talks.deals()) == trades


def test_a_repeated_request_keeps_quotes_unless_it_changes(talks):
    talks.open(firms=["BRAVO"]).quote()
    assert shown(talks.request(firms=["EARS"]), 297) == ["297=0"]
    assert (talks.take("BRAVO"), shown(talks.take("EARS"), 131)) == ([], [f"131={talks.name}"])
    assert shown(talks.request(firms=["EARS"], terms="54=1|38=400"), 297) == ["297=6", "297=0"]
    assert shown(talks.take("BRAVO"), 35, 38) == ["35=AI", "35=R|38=400"]


@pytest.mark.parametrize("end", ["replaced", "taken back", "expired"])
def test_a_quote_that_is_gone_cannot_be_accepted(talks, end):
    quote = talks.open().quote(terms="133=101|135=200|62=20221205-09:00:01")
    talks.advance(1000)
    assert talks.take("ALPHA") == []
    if end == "replaced":
        talks.quote(terms="133=105|135=200")
    elif end == "taken back":
        talks.answer("BRAVO", 6, "q")
    else:
        talks.advance(1)
    assert code(talks.answer("ALPHA", 1, quote)[0]) == "ENLIGHT_UNKNOWN"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"terms": "38=99"}, "OFF_BOOK_MINIMUM"),
        ({"terms": "54=1"}, "INVALID_QUANTITY"),
        *(({"firms": [firm]}, "ENLIGHT_RESPONDER") for firm in ("NOBODY", "OLD", "ALPHA")),
    ],
)
def test_refused_requests(talks, options, said):
    assert [(answer[35], code(answer)) for answer in talks.request(**options)] == [("AG", said)]


@pytest.mark.rule("4.1")
@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ("133=120.5|135=100", "OFF_BOOK_PRICE"),
        ("133=101|135=301", "ENLIGHT_QUANTITY"),
        ("132=99|134=100", "ENLIGHT_MISMATCH"),
        ("537=0|133=101|135=100", "ENLIGHT_MISMATCH"),
        ("133=101|135=100|62=20221205-08:59:59", "ENLIGHT_DEADLINE"),
    ],
)
def test_refused_quotes(talks, terms, said):
    assert code(talks.open().offer(terms=terms)[0]) == said


def test_a_session_has_at_most_a_hundred_open(talks):
    answers = [talks.request(name=number)[0] for number in range(101)]
    assert (answers[99][297], code(answers[100])) == ("0", "LIMIT_REACHED")


@pytest.mark.rule("4.9")
def test_the_same_client_code_at_two_firms_is_two_clients(talks):
    client = "448=K|447=D|452=3"
    quote = talks.open(head="528=A|", more=[client]).quote(terms=f"133=101|135=200|528=A|453=1|{client}")
    assert talks.answer("ALPHA", 1, quote)[0][297] == "10"


@pytest.mark.rule("4.2")
@pytest.mark.parametrize("accepted", [False, True])
def test_the_end_of_the_period_deletes_what_is_not_executed(talks, accepted):
    quote = talks.open().quote()
    if accepted:
        talks.answer("ALPHA", 1, quote)
    talks.submit(SetOffBookPeriod("IDX", OffBookPeriod.POST_TRADING))
    assert [code(talks.take(firm)[-1]) for firm in ("ALPHA", "BRAVO")] == ["OFF_BOOK_DELETED"] * 2
    assert code(talks.request(name="late")[0]) == "OFF_BOOK_CLOSED"
    talks.advance(DAY_MS)
    assert talks.deals() == []
    assert Negotiations.of(talks.market) == type(Negotiations.of(talks.market))()


def test_other_requests_and_quotes_stay_on_the_book(talks):
    talks.send("ALPHA", f"35=R|131=r|146=1|{ON}|38=5|453=1|448=BRAVO|447=D|452=17")
    (announced,) = talks.take("EARS")
    talks.send("EARS", f"35=S|131={announced[131]}|117=q|{ON}|133=101|135=5")
    assert shown(talks.order("BRAVO", "b", "buy", 5, "101", on=ON)[-1:], 32) == ["32=5"]


@pytest.mark.rule("4.10.2")
@pytest.mark.parametrize(
    ("price", "firm", "reference", "period", "ms", "said"),
    [
        ("105", "ALPHA", None, "trading", 0, "ENLIGHT_WITHIN_RANGE"),
        ("105.5", "ALPHA", None, "post_trading", 0, None),
        ("94.5", "BRAVO", None, "trading", 0, None),
        ("105", "ALPHA", "99.5", "trading", 0, None),
        ("110", "EARS", None, "trading", 0, "ENLIGHT_NOT_ENTITLED"),
        ("110", "ALPHA", None, "closed", 0, "ENLIGHT_APPLICATION_LATE"),
        # Midnight in Frankfurt is 14 hours after the start, of which the wait took 5 s.
        ("110", "ALPHA", None, "trading", 50_394_999, None),
        ("110", "ALPHA", None, "trading", 50_395_000, "ENLIGHT_APPLICATION_LATE"),
    ],
)
def test_one_party_applies_to_cancel(talks, price, firm, reference, period, ms, said):
    talks.order("OLD", "s", "sell", 1, "100", on="55=IDX|200=202303")
    talks.order("EARS", "b", "buy", 1, "100", on=ON)
    talks.answer("ALPHA", 1, talks.open().quote(terms=f"133={price}|135=100"))
    talks.advance(5000 + ms)
    talks.submit(SetOffBookPeriod("IDX", OffBookPeriod(period)))
    events = talks.submit(ApplyToCancelEnLight(2, firm, reference and parse_price(reference)))
    assert [event.refusal.code for event in events if isinstance(event, Rejected)] == ([said] if said else [])
    assert (2 in RevisedTrades.of(talks.market).ids) is (said is None)
