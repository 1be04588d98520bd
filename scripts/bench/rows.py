"""One function for each measure. Those that are compared take turns, so that a busy machine slows all alike."""

import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from scripts.bench.driver import BenchmarkError, Cost, Driver, Session, timestamp
from scripts.bench.flow import BATCH, Batch, Flow
from scripts.bench.growth import growth_table
from scripts.bench.servers import IMPROVE_MS, Server, ordermatch, venue

# Batches that are encoded at a time: few enough for their SendingTime to stay fresh.
_TURN = 5
_DEPTH_SESSIONS = 20
_OPTION_DEPTH = "262=m|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=2|55=OPT|48=11|22=8|55=OPT|48=12|22=8|"


@dataclass
class Plan:
    """`port` is that of a running acceptor, which stands in for the venue."""

    quick: bool
    port: int | None

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def subject(self, *, state: bool) -> AbstractContextManager[Server]:
        return nullcontext(Server(self.port)) if self.port else venue(state=state)


@dataclass
class Run:
    server: Server
    driver: Driver
    flow: Flow

    def send(self, make: Callable[[Flow], Batch], batches: int, cost: Cost | None = None) -> None:
        for done in range(0, batches, _TURN):
            self.driver.pipeline([make(self.flow) for _ in range(min(_TURN, batches - done))], cost)


@contextmanager
def _opened(starting: AbstractContextManager[Server], sessions: int = 2) -> Iterator[Run]:
    with starting as server, closing(Driver(server.port, sessions, server.cpu_s)) as driver:
        run = Run(server, driver, Flow(sessions))
        run.send(Flow.opening, 1)
        yield run


def _in_turns(plan: Plan, make: Callable[[Flow], Batch], *runs: Run) -> list[Cost]:
    costs = [Cost() for _ in runs]
    for run in runs:
        run.send(make, 1)
    for _ in range(plan.size(40, 3)):
        for run, cost in zip(runs, costs, strict=True):
            run.send(make, _TURN, cost)
    return costs


def _verdict(title: str, value: float, unit: str, *, least: float = 0, most: float = float("inf")) -> str:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    return f"{title}: {value:.2f} {unit} ({target}: {'met' if least <= value <= most else 'MISSED'})"


def _p99(values: list[float]) -> float:
    return sorted(values)[len(values) * 99 // 100]


def _against_ordermatch(plan: Plan, title: str, least: float, *, state: bool) -> Iterator[str]:
    with _opened(plan.subject(state=state)) as subject, _opened(ordermatch()) as peer:
        ours, theirs = _in_turns(plan, Flow.mixed, subject, peer)
    title = f"Throughput, port {plan.port}" if plan.port else title
    yield _verdict(title, ours.rate / theirs.rate, "x ordermatch", least=least)
    yield f"    subject     {ours}\n    ordermatch  {theirs}"


def throughput(plan: Plan) -> Iterator[str]:
    return _against_ordermatch(plan, "Throughput, keeping nothing", 1.2, state=False)


def stored(plan: Plan) -> Iterator[str]:
    return _against_ordermatch(plan, "Throughput, with --state", 1.0, state=True)


def latency(plan: Plan) -> Iterator[str]:
    ours, theirs = [], []
    with _opened(plan.subject(state=True)) as subject, _opened(ordermatch()) as peer:
        for _ in range(plan.size(20, 2)):
            ours += subject.driver.round_trips(subject.flow.mixed())
            theirs += peer.driver.round_trips(peer.flow.mixed())
    title = f"Median round trip, port {plan.port}" if plan.port else "Median round trip, with --state"
    yield _verdict(title, median(ours) / median(theirs), "x ordermatch", most=2)
    for name, times in (("subject", ours), ("ordermatch", theirs)):
        yield f"    {name:<11} median {1e6 * median(times):.0f} us, p99 {1e6 * _p99(times):.0f} us"


def depth(plan: Plan) -> Iterator[str]:
    """Also gives the memory, which includes the bounded stores of recent messages: --quick overstates it."""
    orders = plan.size(1_000_000, 50_000)
    with ExitStack() as stack:
        small, large = (stack.enter_context(_opened(venue(_DEPTH_SESSIONS), _DEPTH_SESSIONS)) for _ in range(2))
        before = large.server.resident_bytes()
        large.send(Flow.resting, orders // BATCH - 1)
        each = (large.server.resident_bytes() - before) / (orders - BATCH)
        few, many = _in_turns(plan, Flow.orders_and_cancels, small, large)
    yield _verdict(f"Order or cancel with {orders:,} resting", few.rate / many.rate, "x with 1,000", most=1.5)
    yield f"    {orders:<11,} {many}\n    1,000       {few}"
    yield _verdict("Memory for each resting order, with kept messages", each / 1000, "KB", most=1)


def sessions(plan: Plan) -> Iterator[str]:
    with _opened(venue(100), 100) as hundred, _opened(venue()) as two:
        many, few = _in_turns(plan, Flow.mixed, hundred, two)
    yield _verdict("Throughput with 100 sessions", many.rate / few.rate, "x with 2", least=0.8)
    yield f"    100         {many}\n    2           {few}"


def subscribers(plan: Plan) -> Iterator[str]:
    with _opened(venue(12)) as watched, _opened(venue(12)) as alone, ExitStack() as stack:
        for number in range(2, 12):
            session = Session(watched.server.port, f"S{number}")
            stack.enter_context(session.socket)
            session.socket.sendall(session.encode("V", _OPTION_DEPTH.replace("|", "\x01"), timestamp()))
            if b"\x0135=W\x01" not in (answer := next(filter(None, iter(session.read, None)))):
                raise BenchmarkError(f"the subscription was not taken: {answer!r}")
        ten, none = _in_turns(plan, Flow.mixed, watched, alone)
    yield _verdict("Throughput with ten subscribers to other products", ten.rate / none.rate, "x without", least=0.9)
    yield f"    ten         {ten}\n    none        {none}"


def growth(plan: Plan) -> Iterator[str]:
    size = plan.size(500, 100)
    for title, small_s, large_s in growth_table(size):
        yield _verdict(f"{title}, at {10 * size:,}", large_s / small_s, f"x at {size:,}", most=1.5)
        yield f"    CPU {1e6 * large_s:.0f} us against {1e6 * small_s:.0f} us"


def timer(plan: Plan) -> Iterator[str]:
    with ThreadPoolExecutor(1) as pool, _opened(venue(state=True)) as run:
        improving = pool.submit(_improve_lateness, run.server.port, plan.size(300, 20))
        while not improving.done():
            run.send(Flow.mixed, 1)
        late = improving.result()
    yield f"Lateness of an Improve's fill under load: p99 {1e3 * _p99(late):.1f} ms, median {1e3 * median(late):.1f} ms"
    yield f"    all {len(late)} traded in full, stamped with the end of their period"


def _improve_lateness(port: int, count: int) -> list[float]:
    session, late = Session(port, "IMPROVER", "FIX.4.4"), []
    with session.socket:
        for n in range(count):
            sides = f"552=2|54=1|11=e{n}|453=1|448=FUND|447=D|452=3|38=10|528=A|54=2|11=p{n}|38=10|528=P"
            fields = f"548=x{n}|549=2|550=1|{sides}|55=OPT|48=11|22=8|60={timestamp()}|40=2|44=50|"
            session.socket.sendall(session.encode("s", fields.replace("|", "\x01"), timestamp()))
            answers = b""
            while answers.count(b"\x0139=2\x01") < 2:
                answers += session.read()
            arrived = time.time()
            began, *_, ended = (
                datetime.strptime(stamp.decode(), "%Y%m%d-%H:%M:%S.%f").replace(tzinfo=UTC).timestamp()
                for stamp in re.findall(rb"\x0160=([^\x01]{19,24})", answers)
            )
            if round(1e3 * (ended - began)) != IMPROVE_MS:
                raise BenchmarkError(f"an Improve of {IMPROVE_MS} ms traded after {1e3 * (ended - began):.0f} ms")
            late.append(arrived - ended)
    return late


def _seconds_to_logon(starting: AbstractContextManager[Server]) -> float:
    began = time.perf_counter()
    with starting as server, Session(server.port, "S0").socket:
        return time.perf_counter() - began


def start(plan: Plan) -> Iterator[str]:
    seconds = median(_seconds_to_logon(venue()) for _ in range(plan.size(5, 1)))
    yield _verdict("Start to first logon", seconds, "s", most=1.5)


def restart(plan: Plan) -> Iterator[str]:
    commands = plan.size(1_000_000, 30_000)
    with TemporaryDirectory() as folder:
        with _opened(venue(state=True, folder=Path(folder))) as run:
            run.send(Flow.mixed, commands // BATCH - 1)
        size_mb = sum(path.stat().st_size for path in Path(folder, "state").iterdir()) / 2**20
        began = time.perf_counter()
        with venue(state=True, folder=Path(folder)) as server, closing(Driver(server.port, 2)) as driver:
            seconds = time.perf_counter() - began
            (first_order_s,) = driver.round_trips(run.flow.resting(1))
    yield _verdict(f"Restart to first logon after {commands:,} commands and kill -9 at full load", seconds, "s", most=3)
    yield f"    the first order was answered {1e3 * first_order_s:.0f} ms later; the folder holds {size_mb:,.0f} MB"


def synced(plan: Plan) -> Iterator[str]:
    with _opened(venue(state=True, sync=True)) as careful, _opened(venue(state=True)) as usual:
        costs = _in_turns(plan, Flow.mixed, careful, usual)
        times = [median(run.driver.round_trips(run.flow.mixed())) for run in (careful, usual)]
    yield f"With --sync: {costs[0].rate / costs[1].rate:.2f} x throughput, {times[0] / times[1]:.1f} x the round trip"
    for name, cost, seconds in zip(("--sync", "without"), costs, times, strict=True):
        yield f"    {name:<11} {cost}, median round trip {1e6 * seconds:.0f} us"


ROWS = {
    row.__name__: row
    for row in (throughput, stored, latency, synced, depth, sessions, subscribers, growth, timer, start, restart)
}
