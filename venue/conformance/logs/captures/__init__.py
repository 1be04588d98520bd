"""Reads the FIX messages in the TCP connections of a pcap or pcapng file. A message's line is its packet's number."""

from venue.conformance.logs.captures.packets import is_capture
from venue.conformance.logs.captures.reassembly import Capture

__all__ = ["Capture", "is_capture"]
