from datetime import date

import pytest

from venue.fix import recording
from venue.reference.products.prices import price_text
from venue.settings import SettingsError

SESSION = '[[sessions]]\ncomp_id = "OMS"\nfirm = "A"\ntrader = "1"\n'
TERMS = 'asset_class = "equity_index"\ntick = "0.5"\nmultiplier = 5\nallocation = "time"\nmarket_order_range = "5"\n'
FUTURE = f'[[products]]\nsymbol = "FX"\nkind = "future"\n{TERMS}'
OPTION = f'[[products]]\nsymbol = "OX"\nkind = "option"\n{TERMS}'
PLAIN = "symbol,id,expiry,settlement,put_call,strike\nFX,1001,2027-03-19,14000.5,,\nOX,7,2027-04-06,97.125,call,4000\n"
LISTED = [("FX", 1001, date(2027, 3, 19), "14000.5", None, None), ("OX", 7, date(2027, 4, 6), "97.125", "call", "4000")]


@pytest.fixture
def market(load, tmp_path):
    def market(content, key='"my.csv"', settings=None):
        (tmp_path / "my.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(settings or f"instruments = {key}\n{SESSION}{FUTURE}{OPTION}")

    return market


def listed(setup):
    return [
        (one.product.symbol, one.id, one.expiry, price_text(one.settlement), one.put_call, price_text(one.strike))
        for one in setup.instruments
    ]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("\n", "\r").replace("FX", "fx").replace("14000.5", "1.40005E+04"),
        "sep=;\nSchlüssel;Strike;Put/Call;SecurityID(48);Product;Expiry Date;SETTLEMENT PRICE\n"
        "für;0;;1.001;FX;19.03.2027;14.000,50\n;;;;;;\n\nx;4.000;C;7;OX;06.04.27;97,125\n".encode("cp1252"),
        'Our contracts\n\n"symbol","id","expiry","settlement","put_call","strike","note"\n'
        '"FX" , 1001.0,3/19/2027 0:00,"14,000.50",-,-,"two\nlines, ""quoted"""\nOX,="7",4/6/2027,97.125,1,"4,000"\n',
    ],
    ids=["plain", "excel", "unicode text", "old mac", "german", "american"],
)
def test_each_way_of_saving_gives_the_same_instruments(market, content):
    assert listed(market(content)) == LISTED


@pytest.mark.parametrize("written", ["20270319", "2027/3/19", "19-Mar-27", "March 19, 2027", "19/03/2027", "19MAR2027"])
def test_the_usual_forms_of_a_date(market, written):
    assert listed(market(PLAIN.replace("2027-03-19", f'"{written}"'))) == LISTED


def test_the_settings_decide_what_the_file_leaves_open(market):
    content = "symbol;id;expiry;settlement;put_call;strike\nFX;1;03/04/2027;14.000;;\nOX;2;03/04/2027;5;P;4.000\n"
    setup = market(content, '{ file = "my.csv", decimals = "comma", dates = "day_first" }')
    assert listed(setup)[0] == ("FX", 1, date(2027, 4, 3), "14000", None, None)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (
            PLAIN.replace("2027-04-06", "04/06/2027"),
            'line 3, column expiry = "04/06/2027" may mean 2027-06-04 or 2027-04-06',
        ),
        (
            PLAIN.replace("14000.5", "14000").replace(",", ";"),
            'line 3, column settlement = "97.125" may mean 97.125 or 97125',
        ),
        (PLAIN.replace("2027-03-19", "202703"), 'line 2, column expiry = "202703" must be the last trading day'),
        (
            PLAIN.replace("1001", "1.23E+11"),
            'line 2, column id = "1.23E+11" must be a whole number, with all its digits',
        ),
        (PLAIN.replace("2027-03-19", "46465"), 'line 2, column expiry = "46465" is a spreadsheet\'s day number'),
        (PLAIN.replace("97.125", "97,125"), "line 3: there are more cells than headings"),
        (PLAIN.replace("97.125", "#N/A"), 'line 3, column settlement = "#N/A" is not a number'),
        (PLAIN.replace("97.125", "-3"), 'line 3, column settlement = "-3" must be above zero'),
        (PLAIN.replace(",4000", ","), "line 3, column strike is missing; an option needs it"),
        (PLAIN.replace("OX,7", "OX,1001"), 'line 3, column id = "1001" takes id 1001, as does line 2 of my.csv'),
        (PLAIN + "FX,9,2027-03-26,1,,\n", "line 4 is the same contract as line 2 of my.csv"),
        (PLAIN + "FY,9,2027-03-26,1,,\n", 'line 4, column symbol = "FY" is not a product of the settings'),
        (PLAIN + 'FX,"9,2027-06-18,1,,\n', "line 4: a quote is not closed"),
        (PLAIN.replace("strike", "Instrument ID"), 'line 1: the columns "id" and "Instrument ID" both give id'),
        (PLAIN.rpartition("OX")[0], "no row is of OX"),
        ("", "no row has the headings id and expiry"),
        (b"PK\x03\x04", "this is a workbook"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_column(market, tmp_path, content, error):
    with pytest.raises(SettingsError) as caught:
        market(content)
    assert str(caught.value).startswith(f"{tmp_path / 'my.csv'}: {error}")


def test_a_missing_file_is_named_with_its_key(refusal):
    assert refusal(f'instruments = "gone.csv"\n{SESSION}{FUTURE}').startswith('instruments = "gone.csv" cannot be read')


def test_a_product_that_names_the_file_takes_only_its_own_rows(market):
    assert listed(market(PLAIN, settings=f'{SESSION}{OPTION}instruments = "my.csv"\n')) == LISTED[1:]


def test_the_wire_log_holds_the_instruments_and_needs_no_file(market, tmp_path):
    line = recording.remark_line(recording.Start(time_ns=0, setup=market(PLAIN)))
    (tmp_path / "my.csv").unlink()
    assert listed(recording.read_remark(line.removeprefix(recording.REMARK)).setup) == LISTED


def test_a_whole_security_master_gives_the_products_of_the_settings_if_they_say_so(market):
    content = PLAIN + "FY,9,soon,n.a.,,\nTotal,3,,,,\n"
    assert listed(market(content, '{ file = "my.csv", skip_other_products = true }')) == LISTED


@pytest.mark.parametrize("for_future", ["F", "Future", "0"])
def test_an_export_has_headings_and_a_mark_for_futures_of_its_own(market, for_future):
    rows = PLAIN.partition("\n")[2].replace("14000.5,", f"14000.5,{for_future}")
    assert listed(market("Product ID,id,expiry,Previous Day Settlement Price,Call Put Flag,strike\n" + rows)) == LISTED


def test_the_settlement_price_goes_before_the_previous_one(market):
    content = PLAIN.replace("symbol", "Previous Settlement Price,symbol").replace("FX", "1,FX").replace("OX", "2,OX")
    assert listed(market(content)) == LISTED
