from dataclasses import replace

import pytest

from venue.certification.casting.roles import certification_market
from venue.certification.casting.translation import Casting
from venue.certification.scenarios.scenario_files import load_scenarios, read_scenario
from venue.certification.scenarios.selection import select
from venue.reference.products.prices import parse_price
from venue.reference.setup import CrossPolicy
from venue.settings import SettingsError, load_settings

HEAD = '[clock]\nstart = 2027-01-04T09:00:00Z\n[[sessions]]\ncomp_id = "OMS"\nfirm = "ACME"\ntrader = "1"\n'
TERMS = 'asset_class = "equity_index"\nallocation = "time"\nmarket_order_range = "1"\n'
INDEX = f"""[[products]]\nsymbol = "IX"\nkind = "future"\ntick = "0.25"\nmultiplier = 10\n{TERMS}
off_book = {{ minimums = {{ block = 250 }} }}
instruments = [
  {{ id = 70, expiry = 2026-12-18, settlement = "1" }},
  {{ id = 71, expiry = 2027-03-19, settlement = "5000.10" }},
  {{ id = 72, expiry = 2027-06-18, settlement = "5100" }},
]
"""
BOND = f"""[[products]]\nsymbol = "BD"\nkind = "future"\ntick = "0.005"\nmultiplier = 1000\n{TERMS}
instruments = [
  {{ id = 1, expiry = 2027-03-08, settlement = "107" }},
  {{ id = 2, expiry = 2027-06-08, settlement = "106" }},
]
strategies = [{{ id = 3, legs = [{{ instrument = 1, ratio = 1 }}, {{ instrument = 2, ratio = -1 }}] }}]
"""
OPTION = f"""[[products]]\nsymbol = "OX"\nkind = "option"\nmultiplier = 10\n{TERMS}
tick = [{{ below = "25", tick = "0.1" }}, {{ tick = "0.5" }}]
instruments = [{{ id = 9, expiry = 2027-01-15, put_call = "call", strike = "5000", settlement = "24.6" }}]
"""
MARKET = INDEX + BOND + OPTION


@pytest.fixture
def settings(tmp_path):
    def settings(products):
        (tmp_path / "my.toml").write_text(HEAD + products)
        return load_settings(tmp_path / "my.toml")

    return settings


@pytest.fixture
def scenario(tmp_path):
    def scenario(*steps, name="mine"):
        path = tmp_path / f"{name}.toml"
        path.write_text('title = "T"\nrule = "2.4"\nsteps = [\n' + "".join(f"{{ {one} }},\n" for one in steps) + "]\n")
        return read_scenario(path)

    return scenario


@pytest.fixture
def played(settings, scenario):
    """The values of each step on the user's market, or why the scenario does not apply."""

    def played(*steps, products=MARKET):
        written = scenario(*steps)
        result = Casting(settings(products), [written]).translate(written)
        if isinstance(result, str):
            return result
        return [" ; ".join(map(str, step.model_dump(exclude_defaults=True).values())) for step in result.steps]

    return played


def test_on_the_certification_market_nothing_changes():
    scenarios = load_scenarios()
    casting = Casting(certification_market(), scenarios)
    assert [casting.translate(one) for one in scenarios] == scenarios
    assert (casting.market, casting.lines()) == (certification_market(), [])


def test_each_price_keeps_its_distance_in_ticks_from_the_settlement_price(played):
    assert played(
        'oms = "sell 10 FDAX @ 14003 stop 13990 smp 14000 as o1", say = "Not above 14003 in FDAX."',
        'market = "quote FDAX/1002 5@13999 5@14001 contra OMSFIRM"',
        'oms = "replace o1 8 @ 14001"',
        'ask = "average_price", of = "o1", equals = "14003.2"',
        'ask = "position", of = "FDAX/1002", equals = -5',
        'exchange = "products/FDAX/volatility-interruption", body = { instrument = 1002 }',
        'expect = "35=D|55=FDAX|48=1002|44=14004|99=*"',
    ) == [
        "sell 10 IX @ 5000.75 stop 4997.5 smp 14000 as o1 ; Not above 5000.75 in IX.",
        "quote IX/72 5@5099.75 5@5100.25 contra ACME",
        "replace o1 8 @ 5000.25",
        "average_price ; o1 ; 5000.8",
        "position ; IX/72 ; -5",
        "products/IX/volatility-interruption ; {'instrument': 72}",
        "35=D|55=IX|48=72|44=5101|99=*",
    ]


def test_a_scenario_names_roles_and_ticks(played):
    assert played(
        'oms = "buy 1 {back_future} @ {back_future+3}"',
        'exchange = "products/{near_leg.symbol}/volatility-interruption", body = { instrument = "{near_leg.id}" }',
    ) == ["buy 1 IX/72 @ 5100.75", "products/BD/volatility-interruption ; {'instrument': 1}"]


def test_a_misspelt_role_is_named_with_its_line(scenario):
    with pytest.raises(SettingsError, match=r"line 4: \{frnt_future\} is no role; did you mean front_future\?"):
        scenario('oms = "buy 1 {frnt_future}"')


def test_a_spread_stays_around_zero_unless_it_meets_its_legs(played):
    spread = 'oms = "buy 1 FGBL/3101 @ -0.20"'
    assert played(spread) == ["buy 1 BD/3 @ -0.1"]
    assert played(spread, 'market = "buy 1 FGBL/3002 @ 139.9"') == ["buy 1 BD/3 @ 0.9", "buy 1 BD/2 @ 105.95"]


def test_near_a_step_of_a_tick_table_the_coarser_tick_serves_and_a_wrong_price_stays_wrong(played):
    # 50.02 is a fifth of a tick above, and a fifth of 0.5 would be on the tick of 0.1.
    assert played('oms = "buy 1 OESX/5003 @ 50.3"', 'oms = "buy 1 OESX/5003 @ 50.02"') == [
        "buy 1 OX/9 @ 26",
        "buy 1 OX/9 @ 24.65",
    ]


def test_a_cheap_option_is_moved_up_to_leave_room_below(played):
    assert played('oms = "buy 1 OESX/5003 @ 49"', products=OPTION.replace("24.6", "0.1")) == ["buy 1 OX/9 @ 1"]


def test_quantities_grow_to_reach_a_block_minimum_or_the_loss_of_a_late_mistrade(played):
    block = played('oms = "block buy 100 FDAX @ 14000 with OTHER"', 'ask = "position", of = "FDAX", equals = "100"')
    assert block == ["block buy 300 IX @ 5000 with OTHER", "position ; IX ; 300"]
    # A tick is worth 2.50 here, and 25 in FDAX.
    assert played('oms = "buy 30 FDAX @ 14100"', 'exchange = "trades/{trade}/mistrade"')[0] == "buy 300 IX @ 5025"


@pytest.mark.parametrize(
    ("lines", "products", "reason"),
    [
        (["buy 1 OESX/5003"], INDEX, "the settings have no option product to play improve_option"),
        (["buy 1 ODAX/6003"], MARKET, "the settings have no further option product to play deferred_option"),
        (["buy 1 FGBL/3101"], INDEX, "IX lists no instrument to play calendar_spread"),
        (["buy 1 FDAX", "buy 1 FGBL"], BOND, "it needs two futures products, and the settings have one to play both"),
        (
            ["improve buy 100 OESX/5003 @ 50"],
            OPTION + "improve = { period_ms = 1, participation_percent = 1, max_quantity = 50 }",
            "it needs an Improve of 100, and OX allows 50",
        ),
    ],
)
def test_what_the_market_cannot_play_is_not_applicable(played, lines, products, reason):
    assert played(*(f'oms = "{line}"' for line in lines), products=products) == reason


def test_the_products_get_the_ranges_in_their_own_ticks_and_the_other_firms_are_added(settings, scenario):
    market = Casting(settings(MARKET), [scenario('oms = "buy 1 FDAX"')]).market
    index, bond, _ = market.products
    assert (index.market_order_range, index.mistrade_range) == (parse_price("5"), parse_price("10"))
    assert bond.volatility.range == parse_price("0.25")
    assert {"OTHER", "THIRD"} <= {session.comp_id for session in market.sessions}


def test_one_future_plays_both_roles_with_one_set_of_ranges(played):
    # The mistrade range is 40 ticks for the first role, and the second role's scenarios count on 20.
    assert played('oms = "buy 1 FGBL @ 140.20"', products=BOND) == ["buy 1 BD @ 107.2"]


def test_a_scenario_on_the_users_own_instruments_and_the_terms_of_its_product_stay(settings, scenario):
    own = scenario('oms = "buy 1 IX/72 @ 14000"')
    limit = scenario('oms = "buy 1 FDAX @ 14000"', name="limit")
    at_market = scenario('oms = "buy 1 FDAX"', name="market")
    casting = Casting(settings(INDEX), [own, limit, at_market])
    assert casting.translate(own) is own
    assert casting.market.products[0].market_order_range == parse_price("1")
    assert casting.translate(limit).steps[0].oms == "buy 1 IX @ 5000"
    assert "needs another `market_order_range` in IX" in casting.translate(at_market)


def test_every_selection_runs_on_the_same_market(settings, scenario):
    scenarios = [scenario('oms = "buy 1 IX"'), scenario('oms = "buy 1 FDAX @ 14000"', name="limit")]
    assert select(scenarios, settings(INDEX), ["limit"]).market.products[0].market_order_range == parse_price("1")


def test_a_namesake_is_the_users_own_in_their_scenario_and_a_role_in_ours(settings, scenario):
    setup = settings(INDEX.replace("IX", "FDAX"))
    own = scenario('oms = "buy 1 FDAX @ 4990"')
    ours = replace(scenario('oms = "buy 1 FDAX @ 14001"', name="ours"), shipped=True)
    casting = Casting(setup, [own, ours])
    assert [casting.translate(one).steps[0].oms for one in (own, ours)] == ["buy 1 FDAX @ 4990", "buy 1 FDAX @ 5000.25"]


def test_a_contract_stands_in_for_a_month_that_is_not_listed_but_never_for_two(played):
    third = 'oms = "buy 1 FDAX/1003 @ 14001"'
    assert played(third, 'oms = "buy 1 FDAX"') == ["buy 1 IX/72 @ 5100.25", "buy 1 IX"]
    assert "IX lists no instrument" in played(third, 'oms = "buy 1 FDAX"', 'oms = "buy 1 FDAX/1002"')


def test_on_a_fine_tick_an_average_may_be_half_a_tick_out_and_no_more(played):
    steps = ('oms = "buy 1 FDAX as o1"', 'ask = "average_price", of = "o1", equals = "14001.5"')
    assert played(*steps, products=BOND)[1] == "average_price ; o1 ; 107.0075 ; 0.0025"


def test_a_product_that_can_play_no_role_is_named_with_the_reason(settings, scenario):
    setup = settings(INDEX.replace('"IX"', '"I X"') + OPTION.replace("2027", "2026"))
    casting = Casting(setup, [scenario('oms = "buy 1 FDAX"')])
    assert casting.lines() == [
        "I X plays no role, as the trading language has no symbols that are numbers, or that hold a space or @",
        "OX plays no role, as all its contracts have expired",
    ]


def test_a_market_that_only_flags_crosses_cannot_show_a_refused_one(settings, scenario):
    refused = scenario('oms = "buy 1 FDAX @ 14000", rejected = "CROSS_TOO_LATE"')
    casting = Casting(replace(settings(INDEX), cross_policy=CrossPolicy.FLAG), [refused])
    assert casting.translate(refused) == 'it needs cross_trades = "reject" in the settings'


def test_the_settings_name_the_casting(played):
    line = 'oms = "buy 1 FDAX @ 14001"'
    assert played(line, products=MARKET + '[roles]\nfront_future = "BD"') == ["buy 1 BD @ 107.005"]
    assert played(line, products=MARKET + '[roles]\nfront_future = "IX/72"') == ["buy 1 IX/72 @ 5100.25"]
    with pytest.raises(SettingsError, match='front_future = "IX/70" must name a listed future that has not expired'):
        played(line, products=MARKET + '[roles]\nfront_future = "IX/70"')


def test_a_large_market_is_thinned_to_what_the_scenarios_can_name(settings, scenario):
    strikes = ", ".join(map(str, range(1, 201)))
    rule = 'cycle = "monthly", expiry = "third_friday", count = 3, first_id = 1'
    listing = f"listing = {{ {rule}, strikes = [{strikes}] }}"
    market = Casting(settings(OPTION.partition("instruments")[0] + listing), [scenario('oms = "rfq OESX/5003"')]).market
    # Calls and puts at the three middle strikes of two expiries, and the first contract.
    assert len(market.instruments) == 13
    assert {one.strike for one in market.instruments} == set(map(parse_price, ["1", "100", "101", "102"]))


@pytest.mark.parametrize(
    ("products", "line", "expected"),
    [
        (INDEX.replace("IX", "FEU3"), "buy 1 FDAX", "buy 1 FEU3"),
        (INDEX.replace("IX", "FEU3") + BOND, "buy 1 FDAX", "buy 1 FEU3"),
        (INDEX.replace("IX", "FDAX") + BOND.replace("BD", "FEU3"), "buy 1 FGBL/3101", "buy 1 FEU3/3"),
        (OPTION.replace("OX", "ODAX"), "buy 1 OESX/5003", "buy 1 ODAX/9"),
        (INDEX.replace("IX", "FGBL") + BOND, "buy 1 FGBL/3101", "buy 1 BD/3"),
    ],
)
def test_a_namesake_gives_way_where_more_scenarios_can_then_run(played, products, line, expected):
    assert played(f'oms = "{line}"', products=products) == [expected]


def test_a_lesser_role_stays_if_the_settings_ask_for_it(played):
    option = OPTION.replace("OX", "ODAX")
    for asking in ("deferral_ms = 1", '[roles]\ndeferred_option = "ODAX"'):
        assert played('oms = "buy 1 ODAX/6003"', products=option + asking) == ["buy 1 ODAX/9"]


def test_a_settlement_price_that_the_run_changes_or_makes_up_is_named(settings, scenario):
    products = INDEX.replace(', settlement = "5100"', "") + OPTION.replace("24.6", "0.1")
    lines = Casting(settings(products), [scenario('oms = "buy 1 FDAX"')]).lines()
    assert [line for line in lines if "settlement" in line] == [
        "IX 202703 takes the settlement price 5000, in place of 5000.1",
        "IX 202706 takes the settlement price 5000, as it has none",
        "OX 202701 call 5000 takes the settlement price 2, in place of 0.1",
    ]
