"""Values inside repeating groups, in each dialect."""

from contextlib import ExitStack

import pytest

from tests.support.floor import STAMP
from tests.support.gateway import RunningGateway
from tests.support.t7 import IDX, ROOT, USER, order

PLAIN = f"35=D|11=a|21=1|55=IDX|54=1|38=1|40=1|60={STAMP}"
T7_ORDER = order("a", 1, 1, 99)
CLIP = f"35=U29|{ROOT}|552=1|{USER}|54=1|1815=1|{IDX}|44=99|38=1|2672=1|28771=2"
MARKET_DATA = "35=V|262=m|263=0|264=0|267=1|269=0|146=1|55=IDX"


@pytest.fixture(scope="module")
def clients():
    with ExitStack() as stack:
        t7 = "1408=15.0|1685=2"
        yield {
            "fix44": stack.enter_context(RunningGateway()).connect("A").log_on(),
            "fix42": stack.enter_context(RunningGateway(dialect="fix42")).connect("A").log_on(),
            "t7": stack.enter_context(RunningGateway(dialect="t7")).connect("A").log_on(t7),
            "t7x": stack.enter_context(RunningGateway(dialect="t7", extensions=True)).connect("A").log_on(t7),
        }


@pytest.mark.parametrize(
    ("dialect", "fields", "ref_tag", "reason"),
    [
        ("t7", T7_ORDER.replace("1870=0", "1870=7"), "1870", "5"),
        ("t7", T7_ORDER.replace("1870=0", "1870=01"), "1870", "5"),
        ("t7", T7_ORDER.replace("447=D", "447=C"), "447", "5"),
        ("t7", f"{T7_ORDER}1624=1|1625=2|28744=x", "28744", "6"),
        ("t7", f"{T7_ORDER}2593=1|2594=2|2595=N", "2595", "5"),
        ("t7", CLIP.replace("452=36|54", "452=2|54"), "452", "5"),
        ("t7x", T7_ORDER.replace("447=D", "447=C"), "447", "5"),
        ("t7x", f"{MARKET_DATA}|167=HOUSE", "167", "5"),
    ],
)
def test_a_wrong_one_gets_a_reject_that_names_it(clients, dialect, fields, ref_tag, reason):
    (reject,) = clients[dialect].ask(fields.strip("|"))

    assert (reject[35], reject[371], reject[373]) == ("3", ref_tag, reason)
    assert f"({ref_tag})=" in reject[58]


@pytest.mark.parametrize(
    ("dialect", "fields", "ref_tag"),
    [
        ("t7", f"{T7_ORDER}1624=1|1625=2", "28744"),
        ("t7x", f"{T7_ORDER}1624=1|1625=2", "28744"),
        ("t7", f"{T7_ORDER}386=1|336=1", "625"),
        ("t7", CLIP.replace("|1815=1", ""), "1815"),
        ("t7", CLIP.replace("|452=36|54", "|54"), "452"),
    ],
)
def test_an_entry_of_an_optional_group_needs_its_required_fields(clients, dialect, fields, ref_tag):
    (reject,) = clients[dialect].ask(fields.strip("|"))

    assert (reject[35], reject[371], reject[373]) == ("3", ref_tag, "1")


@pytest.mark.parametrize(
    ("dialect", "fields"),
    [
        # MiFID II's short code and investment decision maker, and a type that is left to the two sides.
        ("fix44", f"{PLAIN}|453=1|448=7|447=P|452=122|802=1|523=Y|803=4001"),
        # The reader answers with a MarketDataRequestReject(Y).
        ("fix44", MARKET_DATA.replace("269=0", "269=z")),
        ("fix44", f"{PLAIN}|453=1|448=X|447=Z|452=4001"),
        ("fix42", f"{PLAIN}|78=1|79=X|80=many"),
        ("t7", CLIP),
        ("t7", CLIP.replace(f"552=1|{USER}", "552=2|54=2|1815=5|11=b")),
        # Wrong by release 15.0 alone.
        ("t7", CLIP.replace("2672=1", "2672=text")),
        ("t7", f"{T7_ORDER}1031=ALGO"),
        ("t7x", f"{MARKET_DATA}|48=11|22=8"),
    ],
)
def test_these_pass(clients, dialect, fields):
    assert clients[dialect].ask(fields.strip("|")) == []
