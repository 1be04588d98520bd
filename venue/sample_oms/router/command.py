"""The router's command line. The defaults fit `venue certify --upstream`."""

import argparse
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

from ..instruction import Connection
from .acceptor import Door
from .router import Router
from .service import Service

# As in the market that `venue certify` runs on.
_SEGMENT_IDS = {"FDAX": 589, "FGBL": 688}
_T7_DICTIONARIES = {"12.0": "t7", "15.0": "t7-15.0"}


def main(planted: Mapping[str, type[Router]], sound: type[Router] = Router) -> None:
    parser = _parser(planted)
    options = parser.parse_args()
    if options.bug is not None and options.bug not in planted:
        parser.exit(2, f"the router has no bug {options.bug}; it has {', '.join(planted)}\n")
    if options.dictionaries is None:
        parser.error("give --dictionaries, the folder with fix42.xml, fix44.xml and t7.xml")
    is_over = threading.Event()
    # Only now: the import of QuickFIX has reset the handler of SIGINT.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: is_over.set())
    if options.until_eof:
        threading.Thread(target=_await_eof, args=(is_over,), daemon=True).start()
    with tempfile.TemporaryDirectory(prefix="sample-router-") as store:
        try:
            router_class = planted.get(options.bug, sound)
            service = Service(router_class, _door(options), _exchange(options), dict(options.symbol), Path(store))
        except ValueError as error:
            parser.exit(2, f"{error}\n")
        print(f"The router listens on {options.listen[0]}:{service.acceptor.port}", flush=True)
        with closing(service):
            service.run(is_over.is_set)


def _await_eof(is_over: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 4096):
        pass
    is_over.set()


def _parser(planted: Mapping[str, type[Router]]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"python -m {__package__}", description="A sample router for `venue certify --upstream`."
    )
    add = parser.add_argument
    add("--bug", metavar="NAME", help=f"plant one of: {', '.join(planted)}")
    add("--dictionaries", type=Path, default=_shipped(), metavar="DIR", help="with fix42.xml, fix44.xml and t7.xml")
    add("--until-eof", action="store_true", help="end when standard input ends")
    add = parser.add_argument_group("towards the client").add_argument
    add("--listen", type=_address, default="127.0.0.1:9900", metavar="HOST:PORT", help="default %(default)s")
    add("--router-id", default="ROUTER", metavar="ID", help="the router's CompID; default %(default)s")
    add("--client-id", default="CLIENT", metavar="ID", help="the client's CompID; default %(default)s")
    add("--client-password", metavar="TEXT", help="by default, none is asked for")
    add("--symbol", type=_pair, action="append", default=[], metavar="NAME=FDAX/1002", help="a client's own symbol")
    add = parser.add_argument_group("towards the exchange").add_argument
    add("--exchange", type=_address, default="127.0.0.1:9878", metavar="HOST:PORT", help="default %(default)s")
    add("--dialect", choices=("fix44", "fix42", "t7"), default="fix44", help="default %(default)s")
    add("--dictionary", metavar="FILE", help="by default, the dialect's in --dictionaries")
    add("--comp-id", default="OMS", metavar="ID", help="the router's CompID; default %(default)s")
    add("--exchange-id", default="XEUR", metavar="ID", help="the exchange's CompID; default %(default)s")
    add("--password", metavar="TEXT", help="the session's password")
    add("--user", default="1001", metavar="ID", help="in t7; default %(default)s")
    add("--user-password", metavar="TEXT", help="in t7")
    add("--release", choices=_T7_DICTIONARIES, default="12.0", help="of FIX LF, in t7; default %(default)s")
    add("--segment", type=_segment, action="append", metavar="FDAX=589", help="a product's number in t7")
    add("--rulebook", default="", metavar="EDITION", help="it sets the cross window; by default the latest")
    return parser


def _door(options: argparse.Namespace) -> Door:
    return Door(
        dictionaries=options.dictionaries,
        host=options.listen[0],
        port=options.listen[1],
        comp_id=options.router_id,
        client_comp_id=options.client_id,
        password=options.client_password,
    )


def _exchange(options: argparse.Namespace) -> Connection:
    name = _T7_DICTIONARIES[options.release] if options.dialect == "t7" else options.dialect
    return Connection(
        host=options.exchange[0],
        port=options.exchange[1],
        comp_id=options.comp_id,
        target_comp_id=options.exchange_id,
        dialect=options.dialect,
        dictionary=options.dictionary or str(options.dictionaries / f"{name}.xml"),
        release=options.release,
        rulebook=options.rulebook,
        password=options.password,
        user=options.user,
        user_password=options.user_password,
        segment_ids=dict(options.segment or _SEGMENT_IDS),
    )


def _shipped() -> Path | None:
    """The venue's dictionaries, as long as this folder is inside a wheel or a checkout of the venue."""
    package = Path(__file__).resolve().parents[2]
    return next((one for one in (package / "_data/fix_specs", package.parent / "fix_specs") if one.is_dir()), None)


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise argparse.ArgumentTypeError(f"{text} is no address such as 127.0.0.1:9900")
    return host, int(port)


def _segment(text: str) -> tuple[str, int]:
    symbol, number = _pair(text)
    if not number.isdecimal():
        raise argparse.ArgumentTypeError(f"{text} is not of the form FDAX=589")
    return symbol, int(number)


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"{text} is not of the form NAME=VALUE")
    return name, value
