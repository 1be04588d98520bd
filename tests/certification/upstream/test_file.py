"""The upstream file, and the requests and the scenarios that follow from it."""

import re

import pytest

from tests.certification.demo import shipped_scenarios
from tests.certification.scripted import SETUP
from tests.certification.upstream.relay import FILE
from venue.certification.upstream import requests
from venue.certification.upstream.applicability import Reach
from venue.certification.upstream.file import UpstreamFile
from venue.certification.upstream.symbols import Symbols
from venue.client.language import parse_action
from venue.reference.resources import resource_path
from venue.settings import SettingsError

LEAST = 'port = 9900\ncomp_id = "CLIENT"\ntarget_comp_id = "ROUTER"\n'


def file_with(**keys):
    return UpstreamFile.model_validate(FILE | keys)


def shown(text):
    return re.sub(r"\|60=[^|]*", "", text.replace("\x01", "|"))


def test_every_line_of_the_commented_file_can_be_switched_on(tmp_path):
    for name in ("ca.pem", "client.pem", "client.key"):
        (tmp_path / name).write_text("")
    text = re.sub(r'(?m)^# (\[\w.*\]$|[\w"/*]+ = )', r"\1", resource_path("sessions/upstream.toml").read_text())
    (tmp_path / "all.toml").write_text(re.sub(r"(?m)^(ca|certificate|key) = .*", "", text))
    file = UpstreamFile.read(tmp_path / "all.toml")
    symbols = Symbols(file, SETUP)
    call = symbols.named("OESX/5003")
    assert symbols.tags_of(call) == {55: "ESX", 200: f"{call.expiry:%Y%m}", 201: "1", 202: "4000"}
    assert symbols.tags_of(symbols.named("FDAX/1001")) == {55: "DAX1"}
    assert (file.password, file.tls.server_name, file.tags[1]) == ("secret", "oms.example", "ACCOUNT1")


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ('host = "oms:9900"', 'host = "oms:9900" must be a host name or address alone'),
        ('pasword = "x"', "did you mean password?"),
        ('password = "\\u0001"', "password must be printable"),
        ('begin_string = "FIX.4.2"\ntakes = ["cross"]', "takes has cross, for which FIX 4.2 has no message"),
        ('[tags]\nAccount = "A"', "tags.Account is no tag number"),
        ('[tags]\n44 = "1"', "tags.44 is a field that the run fills in"),
        ("[tags]\n1 = true", "tags.1 = true must be text in quotes"),
        ('[tags]\n453 = "1|FUND"', "must have TAG=VALUE after each |"),
        ('[tags_by_type.X]\n1 = "A"', "tags_by_type.X must be"),
        ('[tls]\nca = "absent.pem"', "absent.pem, which is no file"),
        ('[tls]\nca = "u.toml"', "holds no certificate"),
        ('[symbols]\nDAX = "FDAX"', "symbols.DAX is no contract of the exchange; the exchange's name goes on the left"),
        ('[symbols]\nOESX = "ESX"', 'write one such as "OESX/5001"'),
        ('[symbols]\n"FDAX/*" = "DAX"', "gives FDAX and FDAX/1002 the same fields"),
        ('[symbols]\nFDAX = "{month}"', "has {month}, which is none of"),
        ('[symbols]\nFDAX = { 48 = "X" }', "needs Symbol(55)"),
    ],
)
def test_a_mistake_is_named(tmp_path, more, said):
    (tmp_path / "u.toml").write_text(LEAST + more)
    with pytest.raises(SettingsError, match=re.escape(said)):
        Symbols(UpstreamFile.read(tmp_path / "u.toml"), SETUP)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (LEAST + '# host = "oms"\nhost = "oms:9900"', "u.toml: line 5: host"),
        (LEAST + 'takes = [\n  "status",\n  "all",\n]', "u.toml: line 4: takes[1]"),
        (LEAST + '[tags_by_type.D]\n1 = "A"\n[tags_by_type.F]\n1 = true', "u.toml: line 7: tags_by_type.F.1"),
        (LEAST + '[symbols]\nFDAX = "DAX"\nDAX = "FDAX"', "u.toml: line 6: symbols.DAX"),
        ('comp_id = "CLIENT"\ntarget_comp_id = "ROUTER"', "u.toml: port is missing"),
    ],
)
def test_a_mistake_has_its_line(tmp_path, text, said):
    (tmp_path / "u.toml").write_text(text)
    with pytest.raises(SettingsError, match=re.escape(said)):
        Symbols(UpstreamFile.read(tmp_path / "u.toml"), SETUP)


def test_fixed_tags_go_where_fix_has_them():
    file = file_with(tags={"1": "ACC", "100": "XEUR", "50": "DESK", "453": "1|448=F|447=D|452=3"})
    order = parse_action("sell 3 FDAX @ 14000 boc close")
    assert shown(requests.with_fixed_tags(requests.new_order(order, "a", {55: "DAX"}), file)) == (
        "35=D|50=DESK|11=a|21=1|55=DAX|54=2|38=3|40=2|44=14000|59=0|18=6|77=C|1=ACC|100=XEUR|453=1|448=F|447=D|452=3|"
    )
    assert shown(requests.with_fixed_tags(requests.cancel_order(order, "b", "a", {55: "DAX"}), file)) == (
        "35=F|50=DESK|11=b|41=a|55=DAX|54=2|38=3|1=ACC|453=1|448=F|447=D|452=3|"
    )


@pytest.mark.parametrize(
    ("name", "keys", "why"),
    [
        ("session-reconnect", {}, None),
        ("session-garbled", {}, None),
        ("order-marking", {}, None),
        ("eurex-closing-only", {"takes": ["auction_only"]}, None),
        ("eurex-closing-only", {"takes": ["auction_only"], "begin_string": "FIX.4.2"}, "this restriction to auctions"),
        ("order-status", {}, "upstream.toml does not list status under takes"),
        ("order-sell", {"symbols": {"FDAX": "DAX"}}, "upstream.toml does not list FGBL/3002 under [symbols]"),
        ("session-logout", {}, "a logout from the exchange"),
        ("order-oco", {}, "a one-cancels-the-other order"),
    ],
)
def test_what_applies(name, keys, why):
    fitted = Reach(file_with(**keys), SETUP).fit(next(one for one in shipped_scenarios() if one.name == name))
    assert fitted.endswith(why) if why else not any(" client " in (step.oms or "") for step in fitted.steps)
