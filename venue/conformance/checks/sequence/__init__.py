"""The FIX session rules: Logons, numbers, resends, heartbeats and time. And what the shape of a log hides of them."""

from venue.conformance.checks.sequence.direction import Arrival
from venue.conformance.checks.sequence.stream import Stream
from venue.conformance.checks.sequence.streams import Streams

__all__ = ["Arrival", "Stream", "Streams"]
