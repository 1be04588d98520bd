"""A quote in a block auction is no quote in the book."""

from dataclasses import replace

import pytest

from tests.support.logs import Story
from venue.settings import load_settings


@pytest.mark.parametrize(
    ("rulebook", "marks", "expected"),
    [
        ("2007-11", "131=AUCTION-1|537=2|", ["TRADE_REQUEST_UNUSED"]),
        ("2007-11", "131=AUCTION-1|", ["TRADE_REQUEST_UNUSED"]),
        ("2007-11", "", []),
        ("2022-12", "131=AUCTION-1|", []),
    ],
)
def test_it_does_not_follow_up_a_trade_request(rulebook, marks, expected):
    story = Story().request().at(6).client(f"35=S|{marks}117=q|55=FDAX|132=13999|134=300|133=14001|135=300")
    story.venue(f"35=AI|{marks}117=q|55=FDAX|297=0").at(120).venue("35=0").client("35=0")
    setup = load_settings(None, rulebook=rulebook)
    # No edition has both rules. The breach shows where the quote was taken to belong.
    setup = replace(setup, edition=replace(setup.edition, trade_request_needs_order=True))

    assert [code for code, *_ in story.found(setup=setup)] == expected
