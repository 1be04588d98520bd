"""The rows under "Messages" and "What is open at one time"."""

import re
from itertools import combinations, repeat

from tests.limits.traffic import FUND, IMPROVE, ON, order
from tests.limits.trial.harness import same, trial
from tests.support import off_book

REACHED = "LIMIT_REACHED"
T7_LOGON = "141=Y|554=x|1408=12.0|1685=1|28790=1000"
MORE_FUTURES = (
    '  { id = 12, expiry = 2028-06-16, settlement = "101" },\n',
    "".join(
        f'  {{ id = {1000 + n}, expiry = {2029 + n // 12}-{n % 12 + 1:02}-15, settlement = "100" }},\n'
        for n in range(150)
    ),
)


def refusal(answers):
    """The first text that starts with a code, or None. A change that is deferred has been taken."""
    assert answers, "no answer"
    return next((one[58] for one in answers if re.match(r"(?!DEFERRED)[A-Z_]{5}", one.get(58, ""))), None)


def edge(client, last_taken, first_refused, words=REACHED):
    same(refusal(client.ask(last_taken)), None)
    text = refusal(client.ask(first_refused))
    assert words in (text or ""), f"expected a refusal with {words!r}, found {text!r}"


def fill_up(client, message, limit):
    same(client.do(repeat(message, limit - 1))[f"58={REACHED}"], 0)
    edge(client, message, message)


def size_row(name, message_of, limit, words=REACHED, edits=()):
    trial(name)(
        lambda bench: edge(bench.start(edits=edits).client("ALPHA"), message_of(limit), message_of(limit + 1), words)
    )


def count_row(name, message, limit, *options, **caps):
    trial(name, **caps)(lambda bench: fill_up(bench.start(*options).client("ALPHA"), message, limit))


def mass_quote(count):
    sets = (f"|302=s|304={size}|295={size}{'|299=e|48=11|132=99|134=1' * size}" for size in (500, count - 500))
    return f"35=i|117=m#|296=2{''.join(sets)}"


def strategy(ids):
    legs = "".join(f"|600=IDX|602={one}|623=1|624={1 + index % 2}" for index, one in enumerate(ids))
    return f"35=c|320=c#|321=1|555={len(ids)}{legs}"


def strip(count):
    return strategy(range(1000, 1000 + count)).replace("624=2", "624=1")


def allocated(count):
    shares = off_book.allocations(*[("ALPHA", 1, 100)] * (count - 1))
    buy = off_book.side(1, "ALPHA", shares)
    sell = off_book.side(2, "BRAVO", off_book.allocations(("BRAVO", 1, 100 * (count - 1))))
    return off_book.entry(reference="e#", buy=buy, sell=sell, quantity=100 * (count - 1))


size_row("Digits before the decimal point", lambda digits: order("o#", 2, 1, "1" * digits), 12, "12 digits")
size_row(
    "Digits after the decimal point",
    lambda digits: order("o#", 2, 1, f"100.{'1' * digits}"),
    8,
    "8 decimals",
    edits=[('tick = "0.5"', 'tick = "0.00000001"')],
)
size_row("Quantity", lambda quantity: order("o#", 1, quantity, 99), 999_999_999, "999")
size_row("Characters in an id", lambda length: order("x" * length, 1, 1, 99), 128, "INVALID_TEXT")
size_row("Entries in a repeating group", lambda count: f"35=Z|117=z#|298=1|295={count}{'|55=IDX' * count}", 1000)
size_row("Entries in a mass quote, over all its sets", mass_quote, 1000)
size_row("Parties in a group", lambda count: f"{order('o#', 1, 1, 99)}|453={count}{'|448=X|447=D|452=3' * count}", 100)
size_row("Legs in a strategy", strip, 20, "2 to 20 legs", edits=[MORE_FUTURES])
size_row("Allocations in an off-book entry", allocated, 99, "99")

count_row("Live orders", order("o#", 1, 1, 99), 2_000_000, seconds=900, megabytes=6144)
count_row("Subscriptions", "35=V|262=m#|263=1|264=0|267=1|269=0|146=1|55=IDX|48=12", 1000)
count_row("Open trade requests", "35=R|131=r#|146=1|55=IDX|54=8|38=10", 1000)
count_row("Improves running or waiting", IMPROVE, 1000)
count_row(
    "Crosses entered as one request that wait",
    f"35=s|548=x#|549=2|550=1|552=2|54=1|11=b#|38=10|528=P|54=2|11=s#|38=10|528=P|{ON}|60=@|40=2|44=100|28771=1",
    1000,
    "--rulebook",
    "2026-11",
)
count_row("Open off-book entries", off_book.entry(reference="e#"), 500)
count_row("Open EnLight negotiations", f"35=R|131=r#|146=1|{ON}|54=1|38=300|453=1|448=BRAVO|447=D|452=35", 100)
count_row(
    "Running block auctions",
    f"35=R|131=r#|146=1|{ON}|537=2|54=1|38=300|453=1|448=ALL|447=D|452=35",
    20,
    "--rulebook",
    "2007-11",
)


@trial("Order ids remembered", seconds=3600, megabytes=8192)
def remembered_ids(bench, limit=10_000_000):
    alpha = bench.start().client("ALPHA")
    alpha.do([order("r0", 1, 1, 99)])
    alpha.do(f"35=G|11=r{n}|41=r{n - 1}|21=1|{ON}|54=1|38={1 + n % 2}|40=2|44=99|60=@" for n in range(1, limit - 1))
    edge(alpha, order("o#", 1, 1, 99), order("o#", 1, 1, 99))


@trial("T7 users logged on")
def users(bench):
    bench.start(edits=[('dialect = "t7" }', 'dialect = "t7", throttle = { messages = 2000 } }')])
    fill_up(bench.client("LF", T7_LOGON), "35=BE|553=#|554=pw|923=u#|924=1", 1000)


@trial("Changes waiting out a deferral")
def deferred_changes(bench):
    alpha = bench.start().client("ALPHA")
    bench.client("BRAVO").do([order("s", 2, 1, 100, "55=SLOW")])
    alpha.do([order("a", 1, 1, 100, "55=SLOW")])
    fill_up(alpha, "35=F|11=c#|41=a|55=SLOW|54=1|60=@", 100)


def bought(bench, quantity, booking=""):
    """ALPHA's client, and the ExecID(17) of its purchase."""
    alpha = bench.start().client("ALPHA")
    bench.client("BRAVO").do([order("s", 2, quantity, 100)])
    return alpha, alpha.ask(order("b", 1, quantity, 100) + booking)[-1][17]


@trial("Parts in a trade separation")
def separation(bench):
    alpha, exec_id = bought(bench, 200, f"|528=A|{FUND}")

    def separate(parts):
        head = f"35=J|70=j#|71=0|626=2|857=0|124=1|32=200|17={exec_id}|54=1|55=IDX|53=200|6=100|75=20221205"
        return f"{head}|78={parts}{'|79=a|80=1' * (parts - 1)}|79=a|80={201 - parts}"

    same([alpha.ask(separate(parts))[0][87] for parts in (101, 100)], ["1", "0"])


@trial("Pending transfers, give-ups or objections")
def pending(bench):
    """Each kind has its own 1,000, so all three are filled on one venue."""
    alpha, _ = bought(bench, 2000)
    transfers(alpha)
    objections(bench)
    give_ups(bench, alpha)


def transfers(alpha):
    parties = "453=2|448=EARS|447=D|452=17|448=P|447=D|452=38"
    transfer = f"35=AL|710=t#|712=1|715=20221205|1=-|{ON}|60=@|709=4|581=3|{parties}|702=1|703=TRF|704=1"
    fill_up(alpha, transfer, 1000)


def objections(bench):
    objection = {"firm": "ALPHA", "trade": 1, "text": "not ours"}
    for _ in range(1000):
        bench.venue.ask("objections", objection)
    same(bench.venue.call("objections", objection)[1]["code"], REACHED)


def give_ups(bench, alpha):
    bench.venue.ask("sessions/BRAVO/actions", {"line": "sell 1001 IDX @ 100"})
    exec_ids = [alpha.ask(order("b#", 1, 1, 100) + f"|528=A|{FUND}")[-1][17] for _ in range(1001)]
    trade = "54=1|55=IDX|53=1|6=100|453=1|448=BRAVO|447=D|452=14|75=20221205"
    offers = [f"35=J|70=g#|71=0|626=2|857=0|124=1|32=1|17={exec_id}|{trade}" for exec_id in exec_ids]
    alpha.do(offers[:999])
    edge(alpha, offers[999], offers[1000])


@trial("Strategies")
def strategies(bench):
    alpha = bench.start(edits=[MORE_FUTURES]).client("ALPHA")
    spreads = [strategy(pair) for pair in combinations(range(1000, 1150), 2)]
    alpha.do(spreads[:9_999])
    edge(alpha, spreads[9_999], spreads[10_000])
