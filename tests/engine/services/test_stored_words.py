"""State folders and the control API hold the words of the services' enums, so none may change."""

import pytest

from venue.engine.services.block_auction.state import AuctionPhase
from venue.engine.services.enlight.state import Deadline, DealStatus, NegotiationStatus, QuoteStatus
from venue.engine.services.mistrades.commands import Remedy
from venue.engine.services.positions.state import Stage


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        (AuctionPhase, "auction restricted"),
        (Deadline, "validity confirmation entry execution"),
        (DealStatus, "waiting executed withdrawn deleted"),
        (NegotiationStatus, "open accepted ended deleted"),
        (QuoteStatus, "firm indicative awaiting_confirmation confirmed"),
        (Remedy, "cancel correct"),
        (Stage, "pending confirmed done ended"),
    ],
)
def test_each_word_still_names_its_member(kind, words):
    assert [kind(word).name.lower() for word in words.split()] == words.split()
