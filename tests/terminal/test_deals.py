"""Block trades, EnLight and give-ups between two clients, each typing the line that it was shown."""

import re

import pytest

from tests.support.positions import position
from venue.client.actions import LanguageError
from venue.client.language import parse_action
from venue.client.session.settings import SessionSettings
from venue.reference.resources import resource_path
from venue.terminal.client import TerminalClient
from venue.terminal.commands import execute


@pytest.fixture
def clients(venue, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    common = {"host": venue.host, "port": venue.fix_port, "target_comp_id": venue.target_comp_id, "dialect": "fix44"}
    common["dictionary"] = resource_path("fix_specs/fix44.xml")
    pair = [
        TerminalClient(SessionSettings(comp_id=name, **common), cross_wait_s=1, show_raw=False)
        for name in ("CLIENT1", "CLIENT3")
    ]
    for client in pair:
        client.open(keep_numbers=False)
    yield pair
    for client in pair:
        client.close()


def test_each_offer_shows_the_line_that_answers_it(clients, venue, capsys):
    alpha, bravo = clients

    def answer(client, cue):
        execute(client, "book FDAX")
        execute(client, re.search(f"{cue}: (.*)", capsys.readouterr().out)[1].replace("PRICE", "14001"))
        assert not client.refusals

    def positions():
        for client in clients:
            execute(client, "book FDAX")
        return [position(client.blotter, "1001") for client in clients]

    execute(alpha, "block buy 1 FDAX @ 14000 with BRAVO")
    assert alpha.refusals
    execute(alpha, "block buy 250 FDAX @ 14000 with BRAVO")
    answer(alpha, "by ALPHA; to agree")
    answer(bravo, "by ALPHA; to agree")
    assert positions() == [250, -250]

    execute(alpha, "enlight buy 300 FDAX with BRAVO")
    answer(bravo, "ALPHA asks; to quote")
    answer(alpha, "BRAVO quotes; to trade")
    venue.advance(ms=60_000)
    assert positions() == [550, -550]

    venue.act("CLIENT4", "sell 5 FDAX @ 14000")
    execute(alpha, "buy 5 FDAX @ 14000 client FUND")
    execute(alpha, "giveup buy 5 FDAX @ 14000 with BRAVO")
    answer(bravo, "to take it")
    assert positions() == [550, -545]


def test_a_mass_quote_is_seen_by_a_subscriber_and_its_fills_are_closed_out(clients, capsys):
    alpha, bravo = clients
    execute(alpha, "subscribe FDAX/1002")
    execute(bravo, "massquote FDAX/1001 5@13990 - FDAX/1002 4@13985 6@14015")
    execute(alpha, "buy 3 FDAX/1002 @ 14015")
    execute(alpha, "sell 2 FDAX/1002 @ 13985")
    assert "MDEntryPx=14015 MDEntrySize=6" in capsys.readouterr().out

    execute(alpha, "closeout 3 FDAX/1002")
    execute(alpha, "expect POSITION_TOO_SMALL")
    execute(alpha, "closeout 2 FDAX/1002")
    assert "LongQty=1 ShortQty=0" in capsys.readouterr().out
    execute(bravo, "book FDAX")
    assert position(bravo.blotter, "1002") == -1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("block buy 250 FDAX @ 14000", "`with` is missing"),
        ("block buy 250 FDAX @ 14000 with A,B", "name one firm"),
        ("confirm 250 FDAX @ 14000 ref E1.2", "buy or sell"),
        ("accept buy 250 FDAX @ 14000 ref Q ioc", "ioc is not understood"),
    ],
)
def test_a_wrong_line_says_what_to_change(line, words):
    with pytest.raises(LanguageError, match=words):
        parse_action(line)
