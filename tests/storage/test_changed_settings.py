"""Settings that change between two runs of a kept market."""

import pytest

from tests.storage.running import DAY_MS, bids, refusal, running
from tests.support.floor import SETTINGS
from venue.engine.model.commands import CreateStrategy
from venue.engine.model.events import Rejected, Trade
from venue.engine.model.terms import InstrumentRef, LegRef, Validity
from venue.engine.rules.risk.state import SetRiskLimit
from venue.engine.services.mistrades.commands import CancelExOfficio
from venue.engine.services.positions import ledger
from venue.reference.products.contracts import Phase
from venue.reference.products.prices import parse_price
from venue.reference.risk import Authority, RiskLimit
from venue.settings import load_settings

BACK = '  { id = 12, expiry = 2023-06-16, settlement = "101" },\n'
BRAVO = '  { comp_id = "BRAVO", firm = "BRAVO", trader = "B1" },\n'
SCHEDULE = next(line for line in SETTINGS.read_text().splitlines() if line.startswith("schedule"))
ROLLING = """
[[products]]
symbol = "ROLL"
kind = "future"
asset_class = "equity_index"
tick = "1"
multiplier = 1
allocation = "time"
market_order_range = "5"
path_priority = "direct"
listing = { cycle = "monthly", expiry = "third_friday", count = 2, first_id = 101, settlement = "100" }
strategies = [{ id = 111, legs = [{ instrument = 101, ratio = 1 }, { instrument = 102, ratio = -1 }] }]
"""


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state"


@pytest.fixture
def edited(tmp_path):
    """The usual settings with each old text replaced by the new one after it."""

    def edit(*changes, added=""):
        text = SETTINGS.read_text() + added
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "venue.toml").write_text(text)
        return load_settings(tmp_path / "venue.toml")

    return edit


def trade(run, instrument=12, seller="ALPHA", buyer="BRAVO"):
    run.order(seller, "sell", 1, "100", instrument)
    return [event for event in run.order(buyer, "buy", 1, "100", instrument) if isinstance(event, Trade)]


def listed(run, symbol="ROLL"):
    books = run.market.products[symbol].books
    return {book.instrument.id: book.instrument.name.removeprefix(f"{symbol} ") for book in books if not book.expired}


def test_products_instruments_sessions_and_ranges_may_be_added_and_changed(state, edited):
    with running(state) as run:
        run.order("ALPHA", "buy", 1, "90")
    setup = edited(
        *(BACK, BACK + "{ id = 13, expiry = 2023-09-15 },"),
        *(BRAVO, BRAVO + '{ comp_id = "NEW", firm = "NEW", trader = "N" },'),
        *('mistrade_range = "5"', 'mistrade_range = "7"'),
        *("clock =", 'cross_trades = "flag"\nclock ='),
        added=ROLLING,
    )

    for _ in range(2):
        with running(state, setup) as run:
            assert bids(run.market) == ["o1"]
            assert trade(run, 13, seller="NEW")
            assert trade(run, 101)
            assert run.market.books["11"].product.mistrade_range == parse_price("7")


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ((BACK, ""), "the instrument 12 (IDX 202306) is gone or has changed"),
        (("2023-06-16", "2023-06-15"), "the instrument 12 (IDX 202306) is gone or has changed"),
        (('symbol = "IDX"', 'symbol = "XDI"'), "the product IDX is gone"),
        ((BRAVO, ""), "the session BRAVO is gone"),
        (('firm = "BRAVO"', 'firm = "OTHER"'), "the session BRAVO is no longer of firm BRAVO and dialect fix44"),
        (("multiplier = 25", "multiplier = 5"), "the multiplier of IDX has changed"),
        (('tick = "0.5"', 'tick = "1"'), "the tick of IDX has changed"),
        (("clock =", 'rulebook = "2021-11"\nclock ='), "rulebook was 2022-12 and is now 2021-11"),
        (("clock =", 'comp_id = "XEEE"\nclock ='), "comp_id was XEUR and is now XEEE"),
    ],
)
def test_a_change_is_refused_while_it_contradicts_an_order_and_taken_after(state, edited, changes, says):
    with running(state) as run:
        run.order("BRAVO", "buy", 1, "90.5", 12)

    said = refusal(state, edited(*changes))

    assert says in said
    assert "but order o1 (OrderID 1) of BRAVO in IDX 202306" in said
    with running(state) as run:
        run.advance(DAY_MS)
    for _ in range(2):
        with running(state, edited(*changes)) as run:
            assert trade(run, 11, buyer="EARS")


def test_what_a_restart_cancels_anyway_contradicts_nothing(state, edited):
    with running(state) as run:
        run.order("ALPHA", "buy", 1, "90", 12, persistent=False)

    with running(state, edited(BACK, "")) as run:
        assert "12" not in run.market.books
        assert [comp_id for comp_id, text in run.sent if "SESSION_LOST" in text] == ["ALPHA", "COPY", "OLDCOPY"]


def test_an_open_position_keeps_its_instrument_listed(state, edited):
    with running(state) as run:
        trade(run)

    assert "but firm ALPHA has an open position in IDX 202306" in refusal(state, edited(BACK, ""))


def test_the_trades_of_an_instrument_that_is_gone_stay_and_keep_its_id_taken(state, edited):
    with running(state) as run:
        trade(run)
        run.submit(CancelExOfficio(1))
    assert "the id 12 now stands for IDX 202307 of 2023-07-21, but trade 1 is in IDX 202306" in refusal(
        state, edited("2023-06-16", "2023-07-21")
    )

    with running(state, edited(BACK, "")) as run:
        assert [one.instrument.name for one in run.market.trades] == ["IDX 202306"] * 2
        assert ledger.positions(run.market) == []
        run.advance(7 * DAY_MS)
    with running(state, edited("2023-06-16", "2023-07-21")) as run:
        assert listed(run, "IDX") == {11: "202303", 12: "202307"}


def test_a_session_that_changes_firm_hears_nothing_of_the_old_firm(state, edited):
    with running(state) as run:
        trade(run)

    with running(state, edited('firm = "BRAVO"', 'firm = "OTHER"')) as run:
        run.submit(CancelExOfficio(1))
        assert run.rows("SELECT DISTINCT firm FROM fills WHERE comp_id = 'BRAVO'") == [("BRAVO",)]
        assert "BRAVO" not in [comp_id for comp_id, _ in run.sent]
        assert run.rows("SELECT resets FROM next_numbers WHERE comp_id = 'BRAVO'") == [(1,)]


def test_an_id_that_the_venue_has_given_is_not_for_the_settings(state, edited):
    with running(state) as run:
        legs = LegRef(InstrumentRef("11"), 1), LegRef(InstrumentRef("12"), -1)
        run.submit(CreateStrategy(run.market.setup.sessions[0], "c", legs))

    setup = edited(BACK, BACK + "{ id = 900001, expiry = 2023-09-15 },")

    assert "but the venue has given it to IDX calendar spread" in refusal(state, setup)


def test_a_path_priority_may_not_cross_resting_orders(state, edited):
    without = edited('path_priority = "direct"\n', "", added=ROLLING)
    with running(state, without) as run:
        run.order("ALPHA", "sell", 1, "100", 101)
        run.order("ALPHA", "buy", 1, "100", 102)
        run.order("BRAVO", "buy", 1, "1", 111)

    assert "ROLL now has a path_priority, but order o3" in refusal(state, edited(added=ROLLING))


def test_a_new_schedule_applies_at_once(state, edited):
    with running(state) as run:
        assert run.market.products["SLOW"].phase is Phase.CONTINUOUS

    # It is 10:00 in Frankfurt.
    with running(state, edited('continuous = "08:00"', 'continuous = "11:00"')) as run:
        assert run.market.products["SLOW"].phase is Phase.OPENING_AUCTION
        run.advance(3_600_000)
        assert run.market.products["SLOW"].phase is Phase.CONTINUOUS
    with running(state, edited(SCHEDULE, "")) as run:
        run.advance(10 * 3_600_000)
        assert run.market.products["SLOW"].phase is Phase.CONTINUOUS


@pytest.mark.rule("2.1")
def test_a_listing_rolls_with_its_strategies_and_no_id_is_used_twice(state, edited):
    setup = edited(added=ROLLING)
    with running(state, setup) as run:
        run.order("ALPHA", "buy", 1, "90", 102, validity=Validity.GTC)
        run.advance(11 * DAY_MS)  # To 16 December, the last trading day.
        assert list(listed(run)) == [101, 102, 111]
        run.advance(DAY_MS)
    with running(state, setup) as run:
        assert listed(run) == {102: "202301", 900001: "202302", 900002: "calendar spread (+1 202301, -1 202302)"}
        assert bids(run.market, 102) == ["o1"]
        assert "expired on 2022-12-16" in run.order("ALPHA", "buy", 1, "90", 101)[0].refusal.sentence
        run.advance(70 * DAY_MS)  # To 25 February.
    with running(state, setup) as run:
        assert listed(run) == {900003: "202303", 900005: "202304", 900006: "calendar spread (+1 202303, -1 202304)"}
        assert [name for name in ("101", "102", "111", "900001") if name in run.market.books] == ["900001"]
        run.order("ALPHA", "sell", 1, "100", 900003)
        run.order("ALPHA", "buy", 1, "100", 900005)
        assert not any(isinstance(event, Rejected) for event in run.order("BRAVO", "buy", 1, "0", 900006))
        assert [one.kind for one in run.market.trades] == ["synthetic"] * 2


def test_a_listing_may_grow_and_shrink(state, edited):
    with running(state, edited(added=ROLLING)):
        pass
    with running(state, edited("count = 2", "count = 4", added=ROLLING)) as run:
        assert [listed(run)[number] for number in (103, 104)] == ["202302", "202303"]
        run.order("ALPHA", "buy", 1, "90", 103)
    assert "the instrument 103 (ROLL 202302) is gone" in refusal(state, edited(added=ROLLING))

    with running(state, edited("count = 2", "count = 3", added=ROLLING)) as run:
        assert list(listed(run)) == [101, 102, 111, 103]
    with running(state, edited("count = 2", "count = 4", added=ROLLING)) as run:
        assert listed(run)[900001] == "202303"


def test_a_rolled_id_is_not_given_again_after_a_reset(state, edited):
    with running(state, edited(added=ROLLING)) as run:
        run.advance(12 * DAY_MS)
        run.clock.reset()
        run.exchange.reset(run.clock.now_ns())
        run.advance(0)
    with running(state, edited(added=ROLLING)) as run:
        run.advance(12 * DAY_MS)
        assert list(listed(run)) == [102, 900003, 900004]


def test_a_reset_does_not_move_the_first_ids_on_to_later_contracts(state, edited):
    with running(state, edited(added=ROLLING)):
        pass
    # Without a start, the settings give 101 to the front month of the day on which this test runs.
    with running(state, edited(", start = 2022-12-05T09:00:00Z", "", added=ROLLING)) as run:
        run.exchange.reset(run.clock.now_ns())
        assert listed(run)[101] == "202212"


def test_a_strategy_that_is_added_later_has_the_contracts_that_it_names(state, edited):
    three = ("count = 2", "count = 3")
    with running(state, edited(*three, added=ROLLING)) as run:
        run.advance(12 * DAY_MS)
    added = "strategies = [{ id = 112, legs = [{ instrument = 103, ratio = 1 }, { instrument = 102, ratio = 1 }] }, "

    for _ in range(2):
        with running(state, edited(*three, "strategies = [", added, added=ROLLING)) as run:
            assert {leg.instrument.id for leg in run.market.books["112"].instrument.legs} == {102, 103}
            assert list(listed(run)) == [102, 103, 900001, 900002, 112]


def test_a_new_strike_leaves_contracts_and_strategies_as_they_are(state, edited):
    options = (
        'kind = "future"\nasset_class = "equity_index"\ntick = "1"',
        'kind = "option"\nasset_class = "equity_index"\ntick = "1"',
    )
    with running(state, edited(*options, "first_id", 'strikes = ["100"], first_id', added=ROLLING)) as run:
        run.order("ALPHA", "buy", 1, "1", 111)

    with running(state, edited(*options, "first_id", 'strikes = ["90", "100"], first_id', added=ROLLING)) as run:
        assert bids(run.market, 111) == ["o1"]
        assert [listed(run)[number] for number in (101, 900001)] == ["202212 call 100", "202212 call 90"]
        assert len(run.market.strategies) == 1


def test_a_limit_from_a_route_outlasts_a_restart_and_a_stop_in_new_settings_cancels(state, edited):
    with running(state) as run:
        run.order("ALPHA", "buy", 1, "90")
        trade(run)
        run.submit(SetRiskLimit("BRAVO", RiskLimit("IDX", Authority.FIRM, long=3)))
    firms = """
[[firms]]
name = "ALPHA"
stopped_by = ["clearer"]
[[firms]]
name = "BRAVO"
risk_limits = [{ symbol = "IDX", long = 50 }]
"""
    with running(state, edited(added=firms)) as run:
        assert not run.market.books["11"].orders()
        (refused,) = run.order("BRAVO", "buy", 3, "90")
        assert refused.refusal.sentence.endswith("a position of 1 today; the limit set by its administrator is 3")
