"""A line between the OMS and the venue that can change what the OMS sends, whichever code composed it."""

import re
import socket
import threading
from contextlib import suppress

_MESSAGE = re.compile(rb".*?\x0110=\d{3}\x01", re.DOTALL)


def open_relay(host, port, change):
    """The port on which the OMS now finds the venue. `change` takes each of its messages, and gives what to send."""
    listener = socket.create_server((host, 0))
    _in_thread(_accept, listener, (host, port), change)
    return listener.getsockname()[1]


def _accept(listener, address, change):
    while True:
        oms, _ = listener.accept()
        _in_thread(_connect, oms, address, change)


def _connect(oms, address, change):
    with oms, suppress(OSError), socket.create_connection(address) as venue:
        for end in (oms, venue):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        back = _in_thread(_pass_on, _chunks(venue), oms)
        _pass_on(map(change, _messages(oms)), venue)
        back.join()


def _chunks(source):
    with suppress(OSError):
        while chunk := source.recv(65536):
            yield chunk


def _messages(source):
    unread = b""
    for chunk in _chunks(source):
        unread += chunk
        while message := _MESSAGE.match(unread):
            unread = unread[message.end() :]
            yield message[0]


def _pass_on(parts, target):
    with suppress(OSError):
        for part in parts:
            target.sendall(part)
        target.shutdown(socket.SHUT_WR)


def _in_thread(target, *arguments):
    thread = threading.Thread(target=target, args=arguments, daemon=True)
    thread.start()
    return thread
