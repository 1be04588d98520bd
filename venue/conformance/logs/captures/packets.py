"""The TCP segments in a capture file."""

import struct
from collections.abc import Iterator
from ipaddress import ip_address
from typing import Any, NamedTuple

from venue.conformance.logs.entries import LogError, UnreadableError
from venue.conformance.logs.source import Source

MAX_PACKET = 1 << 20
# Times in microseconds, in nanoseconds, and the modified format; each in either byte order.
_PCAP = tuple(magic.to_bytes(4, order) for magic in (0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34) for order in ("big", "little"))
_SECTION = b"\n\r\r\n"
_BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _ENHANCED_PACKET = 1, 2, 3, 6
_ETHERNET, _LINUX_COOKED, _LINUX_COOKED_2 = 1, 113, 276
# The link types with IP behind a header of fixed size: BSD loopback and raw IP.
_IP_OFFSETS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}
_VLAN = 0x8100


class Direction(NamedTuple):
    source: bytes
    source_port: int
    target: bytes
    target_port: int

    def __str__(self) -> str:
        return f"{ip_address(self.source)} port {self.source_port} to {ip_address(self.target)} port {self.target_port}"


class Segment(NamedTuple):
    direction: Direction
    sequence: int
    data: bytes
    opens: bool
    closes: bool


def is_capture(head: bytes) -> bool:
    return head.startswith(_PCAP) or (head.startswith(_SECTION) and head[8:12] in _BYTE_ORDERS)


class Packets:
    def __init__(self, source: Source) -> None:
        self._source = source
        self.count = 0
        self.ends_in_a_packet = False
        self.unknown_links: set[int] = set()

    def segments(self) -> Iterator[Segment]:
        """`count` is the number of the packet that the latest one came in."""
        import dpkt

        try:
            for link, frame in self._pcapng() if self._source.head.startswith(_SECTION) else self._pcap(dpkt):
                self.count += 1
                if link not in (_ETHERNET, _LINUX_COOKED, _LINUX_COOKED_2, *_IP_OFFSETS):
                    self.unknown_links.add(link)
                elif segment := _segment(dpkt, link, frame):
                    yield segment
        except (dpkt.NeedData, EOFError):
            self.ends_in_a_packet = True
        except (ValueError, IndexError, KeyError, struct.error) as error:
            raise UnreadableError(self._source.name, f"corrupt capture after packet {self.count}") from error

    def read(self, size: int, /) -> bytes:
        if size > MAX_PACKET:
            raise LogError(f"{self._source.name}: packet {self.count + 1} is longer than the limit of 1 MB")
        data = self._source.read(size)
        self.ends_in_a_packet |= 0 < len(data) < size
        return data

    def _pcap(self, dpkt: Any) -> Iterator[tuple[int, bytes]]:
        reader = dpkt.pcap.Reader(self)
        # The upper bits tell of a frame check sequence.
        link = reader.datalink() & 0xFFFF
        return ((link, frame) for _, frame in reader)

    def _pcapng(self) -> Iterator[tuple[int, bytes]]:
        """dpkt's own reader knows only the first section and the first interface, so the blocks are walked here."""
        order = "<"
        links: list[int] = []
        while start := self.read(12):
            if len(start) < 12:
                raise EOFError
            if start.startswith(_SECTION):
                order = _BYTE_ORDERS[start[8:]]
                links = []
            kind, size = struct.unpack_from(order + "II", start)
            if size < len(start):
                raise ValueError(size)
            block = start + self.read(size - len(start))
            if len(block) < size:
                raise EOFError
            if kind == _INTERFACE:
                links.append(struct.unpack_from(order + "H", block, 8)[0])
            elif kind == _SIMPLE_PACKET:
                yield links[0], block[12:-4][: struct.unpack_from(order + "I", block, 8)[0]]
            elif kind in (_ENHANCED_PACKET, _OLD_PACKET):
                layout = "I8xI" if kind == _ENHANCED_PACKET else "H10xI"
                interface, captured = struct.unpack_from(order + layout, block, 8)
                yield links[interface], block[28:-4][:captured]


def _segment(dpkt: Any, link: int, frame: bytes) -> Segment | None:
    try:
        layer = _outermost(dpkt, link, frame)
    except (dpkt.Error, IndexError, AttributeError, ValueError, RecursionError, struct.error):
        # dpkt raises all of these on damaged packets. If this one carried FIX, it shows as a loss.
        return None
    # A tunnel has several IP layers, and the innermost counts.
    ip = None
    while isinstance(layer, dpkt.Packet) and not isinstance(layer, dpkt.tcp.TCP):
        ip, layer = layer, layer.data
    if not isinstance(layer, dpkt.tcp.TCP) or not isinstance(ip, dpkt.ip.IP | dpkt.ip6.IP6):
        return None
    if layer.flags & dpkt.tcp.TH_RST:
        return None
    direction = Direction(ip.src, layer.sport, ip.dst, layer.dport)
    opens, closes = bool(layer.flags & dpkt.tcp.TH_SYN), bool(layer.flags & dpkt.tcp.TH_FIN)
    return Segment(direction, layer.seq, bytes(layer.data), opens=opens, closes=closes)


def _outermost(dpkt: Any, link: int, frame: bytes) -> Any:
    if link == _ETHERNET:
        return dpkt.ethernet.Ethernet(frame)
    if link in _IP_OFFSETS:
        return _ip(dpkt, frame[_IP_OFFSETS[link] :])
    cooked = dpkt.sll.SLL(frame) if link == _LINUX_COOKED else dpkt.sll2.SLL2(frame)
    return _ip(dpkt, frame[cooked.__hdr_len__ + 4 :]) if cooked.ethtype == _VLAN else cooked


def _ip(dpkt: Any, packet: bytes) -> Any:
    return dpkt.ip6.IP6(packet) if packet[0] >> 4 == 6 else dpkt.ip.IP(packet)
