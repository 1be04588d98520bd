"""What each operation costs in CPU time at one size and at ten times that. It runs in this process, without sockets."""

import gc
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from scripts.bench.driver import BenchmarkError
from venue.engine.model.commands import SetPhase
from venue.engine.rules.crosses.timed_cross_state import TimedCrosses
from venue.engine.rules.crosses.trade_requests import TradeRequests
from venue.engine.rules.risk.state import SetRiskLimit
from venue.fix.codec import SOH, parse
from venue.fix.exchange import Exchange
from venue.reference.products.contracts import Phase
from venue.reference.risk import Authority, RiskLimit
from venue.server.session.outbox import Outbox
from venue.settings import load_settings
from venue.storage import schema
from venue.storage.database import Database
from venue.storage.tables.sessions import SequenceTable

# Does the operation some times over, and gives the CPU seconds for each unit of work.
Trial = Callable[[], float]

_TURNS = 5
_REPEATS = 200
_EACH_FIRM = 1000
_MIDDLE = 100_000
_BUY, _SELL = 1, 2
_FRONT, _BACK, _SPREAD, _FIRST_OPTION = 1, 2, 900_001, 11
_TERMS = 'asset_class = "equity_index"\ntick = "1"\nmultiplier = 10\nallocation = "time"\nmarket_order_range = "20"'
_SETTINGS = f"""
clock = {{ mode = "manual", start = 2022-12-05T09:00:00Z }}
sessions = [
  {{ comp_id = "S1", firm = "BUYER", trader = "T1" }},
  {{ comp_id = "S2", firm = "SELLER", trader = "T2" }},
  {{ comp_id = "EARS", firm = "EARS", trader = "T3" }},
{{more_sessions}}
]
[[products]]
symbol = "FUT"
kind = "future"
path_priority = "direct"
instruments = [
  {{ id = {_FRONT}, expiry = 2023-03-17, settlement = "{_MIDDLE}" }},
  {{ id = {_BACK}, expiry = 2023-06-16, settlement = "{_MIDDLE}" }},
]
{_TERMS}
[[products]]
symbol = "OPT"
kind = "option"
{_TERMS}
"""


class _Floor:
    """One firm buys and the other sells. A refusal ends the benchmark, as it would make any operation look cheap."""

    def __init__(self, options: int = 1, *, more_sessions: Iterable[str] = (), rulebook: str | None = None) -> None:
        self.options = range(_FIRST_OPTION, _FIRST_OPTION + options)
        series = (f'{{ id = {n}, expiry = 2023-03-17, put_call = "call", strike = "{n}" }}' for n in self.options)
        with TemporaryDirectory() as folder:
            path = Path(folder, "venue.toml")
            settings = _SETTINGS.replace("{more_sessions}", "".join(f"{{ {one} }},\n" for one in more_sessions))
            path.write_text(f"{settings}instruments = [{', '.join(series)}]")
            setup = load_settings(path, rulebook=rulebook)
        self._now_ns = setup.start_ns or 0
        self._ids = count()
        self.exchange = Exchange(setup, self._now_ns, self._hear)
        self.updates = 0
        # Position reports and trade reports.
        self.lines = 0

    def _hear(self, _comp_id: str, text: str) -> None:
        if text.startswith(("35=Y", "35=9", "35=j")) or f"{SOH}150=8{SOH}" in text:
            raise BenchmarkError("the venue refused: " + text.replace(SOH, "|"))
        self.updates += text.startswith("35=X")
        self.lines += text.startswith(("35=AP", "35=AE"))

    def send(self, comp_id: str, fields: str, *, is_stamped: bool = True) -> None:
        stamp = "60=20221205-09:00:00|" if is_stamped else ""
        self.exchange.receive(comp_id, parse(f"{fields}|{stamp}".replace("|", SOH)), self._now_ns)

    def order(self, side: int, price: int, *, quantity: int = 1, instrument: int = _FRONT) -> int:
        number = next(self._ids)
        self.send(f"S{side}", f"35=D|11={number}|55=FUT|48={instrument}|22=8|54={side}|38={quantity}|40=2|44={price}")
        return number

    def ladder(self, side: int, lowest: int, levels: int, instrument: int = _FRONT) -> None:
        for price in range(lowest, lowest + levels):
            self.order(side, price, instrument=instrument)

    def subscribe(self, entry_types: str, instruments: range = range(_FRONT, _BACK)) -> None:
        types = "".join(f"269={one}|" for one in entry_types)
        books = "|".join(f"55=[N/A]|48={one}|22=8" for one in instruments)
        self.send("EARS", f"35=V|262=m|263=1|264=0|265=1|267={len(entry_types)}|{types}146={len(instruments)}|{books}")

    def orders_and_cancels(self, price: int, *, is_published: bool = False) -> float:
        before, began = self.updates, time.process_time()
        for _ in range(_REPEATS):
            number = self.order(_BUY, price)
            self.send("S1", f"35=F|11=c{number}|41={number}|55=FUT|48={_FRONT}|22=8|54={_BUY}")
        seconds = time.process_time() - began
        _expect("updates", self.updates - before, 2 * _REPEATS if is_published else 0)
        return seconds / (2 * _REPEATS)


def _expect(what: str, found: int, expected: int) -> None:
    if found != expected:
        raise BenchmarkError(f"there were {found} {what}, and not {expected}")


def _plain(levels: int) -> Trial:
    floor = _Floor()
    floor.ladder(_BUY, _MIDDLE - levels, levels)
    return partial(floor.orders_and_cancels, _MIDDLE)


def _beside_idle_subscriber(books: int) -> Trial:
    floor = _Floor(options=books // 10)
    floor.subscribe("012", floor.options)
    return partial(floor.orders_and_cancels, _MIDDLE)


def _beside_full_depth(levels: int) -> Trial:
    floor = _Floor()
    floor.ladder(_BUY, _MIDDLE - levels, levels)
    floor.subscribe("012")
    return partial(floor.orders_and_cancels, _MIDDLE, is_published=True)


def _beside_indicative_price(levels: int) -> Trial:
    floor = _Floor()
    floor.exchange.submit(SetPhase("FUT", Phase.OPENING_AUCTION), 0)
    floor.ladder(_BUY, _MIDDLE - levels, levels)
    floor.ladder(_SELL, _MIDDLE - levels, levels)
    floor.subscribe("4")
    return partial(floor.orders_and_cancels, _MIDDLE, is_published=True)


def _under_risk_limit(orders: int) -> Trial:
    floor = _Floor()
    floor.ladder(_BUY, _MIDDLE - orders, orders)
    floor.exchange.submit(SetRiskLimit("BUYER", RiskLimit(symbol="FUT", by=Authority.FIRM, long=2 * orders)), 0)
    floor.order(_BUY, _MIDDLE)
    return partial(floor.orders_and_cancels, _MIDDLE)


def _with_drop_copy(levels: int) -> Trial:
    floor = _Floor(more_sessions=['comp_id = "COPY", firm = "BUYER", trader = "T4", drop_copy = true'])
    floor.ladder(_BUY, _MIDDLE - levels, levels)
    return partial(floor.orders_and_cancels, _MIDDLE)


def _crowded(size: int, request: str, rulebook: str | None = None) -> _Floor:
    """Other firms have sent the request so often, each as often as its limits allow. In it, # counts up."""
    firms = [f"F{number}" for number in range(size // _EACH_FIRM + 1)]
    floor = _Floor(
        more_sessions=[f'comp_id = "{one}", firm = "{one}", trader = "T"' for one in firms], rulebook=rulebook
    )
    for number in range(size):
        floor.send(firms[number // _EACH_FIRM], request.replace("#", str(number)))
    return floor


def _beside_trade_requests(requests: int) -> Trial:
    floor = _crowded(requests, f"35=R|131=#|146=1|55=FUT|48={_FRONT}|22=8|54=8|38=1")
    _expect("trade requests", len(TradeRequests.of(floor.exchange.engine.market).todays(_FRONT)), requests)
    return partial(floor.orders_and_cancels, _MIDDLE)


def _cross(waiting: int) -> Trial:
    sides = "552=2|54=1|11=b#|38=1|528=P|54=2|11=s#|38=1|528=P"
    request = f"35=s|548=#|549=2|550=1|{sides}|55=FUT|48={_FRONT}|22=8|40=2|44={_MIDDLE}|28771=1"
    floor = _crowded(waiting, request, rulebook="2026-11")
    numbers = count()

    def trial() -> float:
        began = time.process_time()
        for number in islice(numbers, _REPEATS):
            floor.send("S1", request.replace("#", str(number)))
            floor.send("S1", f"35=F|11=c{number}|41=b{number}|55=FUT|48={_FRONT}|22=8|54={_BUY}")
        seconds = time.process_time() - began
        _expect("crosses waiting", len(TimedCrosses.of(floor.exchange.engine.market).waiting), waiting)
        return seconds / _REPEATS

    return trial


def _query(trades: int, request: str) -> Trial:
    """Each of the others' trades is for a client of its own, and so makes a position."""
    floor = _Floor()
    floor.order(_SELL, _MIDDLE, quantity=trades + 1)
    buy = f"55=FUT|48={_FRONT}|22=8|54={_BUY}|38=1|40=2|44={_MIDDLE}"
    for number in range(trades):
        floor.send("S1", f"35=D|11=t{number}|453=1|448=C{number}|447=D|452=3|528=A|{buy}")
    floor.send("EARS", f"35=D|11=t|{buy}")
    floor.send("EARS", request, is_stamped=False)

    def trial() -> float:
        before, began = floor.lines, time.process_time()
        for _ in range(_REPEATS):
            floor.send("EARS", request, is_stamped=False)
        seconds = time.process_time() - began
        _expect("positions or trades reported", floor.lines - before, _REPEATS)
        return seconds / _REPEATS

    return trial


def _sweep(levels: int, *, is_synthetic: bool) -> Trial:
    floor = _Floor()
    legs = f"600=FUT|602={_FRONT}|603=8|623=1|624=1|600=FUT|602={_BACK}|603=8|623=1|624=2"
    floor.send("S1", f"35=c|320=s|321=1|55=FUT|555=2|{legs}")

    def trial() -> float:
        floor.ladder(_SELL, _MIDDLE, levels, _BACK if is_synthetic else _FRONT)
        for _ in range(levels if is_synthetic else 0):
            floor.order(_SELL, 1, instrument=_SPREAD)
        began = time.process_time()
        floor.order(_BUY, 2 * _MIDDLE, quantity=levels)
        seconds = time.process_time() - began
        _expect("orders left", sum(len(own.live) for own in floor.exchange.engine.market.sessions.values()), 0)
        return seconds / levels

    return trial


def _resend(messages: int, *, is_stored: bool = False) -> Trial:
    """The database is that of `--state`, but in memory."""
    database = Database.in_memory()
    schema.upgrade(database.connection)
    sequences = SequenceTable(database)
    sequences.open("S1", session_id=1)
    outbox = Outbox("FIX.4.4", "XEUR", "S1", read_stored=partial(sequences.sent, "S1") if is_stored else None)
    for number in range(messages):
        outbox.add(f"35=8{SOH}11={number}{SOH}", transmit=False)
        sequences.write(outbox.settle(next_inbound=1))
    database.commit()

    def trial() -> float:
        began = time.process_time()
        for number in (1 + turn * messages // _REPEATS for turn in range(_REPEATS)):
            outbox.resend(number, number)
            _expect("reports resent", outbox.take_outgoing().count(b"\x0135=8\x01"), 1)
        return (time.process_time() - began) / _REPEATS

    return trial


_OPERATIONS: dict[str, Callable[[int], Trial]] = {
    "Order or cancel, by levels in the book": _plain,
    "The same beside a subscriber to a tenth as many other books": _beside_idle_subscriber,
    "The same beside a subscriber to full depth": _beside_full_depth,
    "The same beside a subscriber to the indicative price": _beside_indicative_price,
    "The same under a risk limit, by live orders": _under_risk_limit,
    "The same with a drop copy, by levels in the book": _with_drop_copy,
    "The same, by open trade requests": _beside_trade_requests,
    "Cross in one request and its cancel, by crosses waiting": _cross,
    "Request for positions, by those of other firms": partial(_query, request="35=AN|710=p|724=0|1=ALL|581=1"),
    "Request for trade reports, by trades of other firms": partial(_query, request="35=AD|568=t|569=0"),
    "Each level of a sweep beside a spread": partial(_sweep, is_synthetic=False),
    "Each level of a sweep through a spread": partial(_sweep, is_synthetic=True),
    "Resend of one message, by messages kept": _resend,
    "The same with --state": partial(_resend, is_stored=True),
}


def growth_table(size: int) -> Iterator[tuple[str, float, float]]:
    """Each operation's title, and its seconds at this size and at ten times that. The two take turns."""
    for title, prepare in _OPERATIONS.items():
        trials = prepare(size), prepare(10 * size)
        # Or a collection over the larger market's objects would be charged to whichever trial it falls in.
        gc.disable()
        try:
            small, large = zip(*([trial() for trial in trials] for _ in range(_TURNS)), strict=True)
        finally:
            gc.enable()
        yield title, median(small), median(large)
