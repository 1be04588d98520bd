"""Mass quotes, market data and close-outs: what a sound OMS may do, and slips beside the planted bugs."""

from dataclasses import replace

import pytest

from tests.certification.demo import certify_in_process
from venue.certification.scenarios.scenario import Step
from venue.certification.scenarios.scenario_files import read_scenario
from venue.client.actions import LanguageError
from venue.client.language import parse_action
from venue.sample_oms.oms import Oms
from venue.sample_oms.tags import Tag
from venue.settings import SettingsError


def sending(msg_type, changes):
    class Altering(Oms):
        def before_send(self, message):
            return message.changed(changes) if message.type == msg_type else message

    return Altering


def reason(name, oms, **session):
    (scenario,) = certify_in_process(name, oms=oms, timeout_s=2, **session).scenarios
    assert (scenario.status == "passed") == (not scenario.reason)
    return scenario.reason


class ReversesEntries(Oms):
    def trade(self, instruction):
        super().trade(replace(instruction, entries=instruction.entries[::-1]))


class DropsAnEntry(Oms):
    def trade(self, instruction):
        super().trade(replace(instruction, entries=instruction.entries[:-1]))


@pytest.mark.parametrize(
    ("name", "oms"),
    [
        ("quote-mass", ReversesEntries),
        ("market-data-book", sending("V", {Tag.MarketDepth: "1"})),
        ("market-data-book", sending("V", {Tag.MDUpdateType: "0"})),
    ],
)
def test_what_is_the_choice_of_the_oms_passes(name, oms):
    assert reason(name, oms) == ""


@pytest.mark.parametrize(
    ("name", "oms", "words"),
    [
        ("quote-mass", DropsAnEntry, "entry 2 buy quantity 7, but got none"),
        ("market-data-book", sending("V", {Tag.SecurityID: "9"}), "the venue refused it: UNKNOWN_INSTRUMENT"),
        ("quote-mass", sending("i", {Tag.TotNoQuoteEntries: "3"}), "2 entries in TotNoQuoteEntries(304), but got 3"),
        ("trade-close-out", sending("AL", {Tag.ClearingBusinessDate: "20200102"}), "ClearingBusinessDate(715)"),
        ("trade-close-out", sending("AL", {Tag.LongQty: "1", Tag.ShortQty: "1"}), "quantity 2, but got 1"),
    ],
)
def test_a_wrong_request_fails(name, oms, words):
    assert words in reason(name, oms)


@pytest.mark.parametrize(
    ("step", "word"),
    [
        ('oms = "massquote FDAX 1@14000 -"', "mass_quote"),
        ('oms = "subscribe FDAX"', "market_data"),
        ('oms = "closeout 1 FDAX"', "close_out"),
        ('ask = "last_price", of = "FDAX", equals = "1"', "market_data"),
    ],
)
def test_no_scenario_can_send_them_to_a_hook_without_the_word(tmp_path, step, word):
    (tmp_path / "mine.toml").write_text(f'title = "t"\nrule = "FIX: x"\nsteps = [{{ {step} }}]')

    with pytest.raises(SettingsError, match=rf'add hook = \["{word}"\]'):
        read_scenario(tmp_path / "mine.toml")


@pytest.mark.parametrize("line", ["massquote", "massquote FDAX 5@13990", "closeout FDAX", "subscribe"])
def test_an_incomplete_line_shows_how_to_write_it(line):
    with pytest.raises(LanguageError, match=f"write: {line.split()[0]} "):
        parse_action(line)


def test_a_subscription_cannot_be_expected_to_fail():
    with pytest.raises(ValueError, match="subscribe takes no rejected"):
        Step(oms="subscribe FDAX", rejected="UNKNOWN_INSTRUMENT")
