"""FIX LF messages for tests."""

from pathlib import Path

from tests.support.floor import Floor, shown

SETTINGS = Path(__file__).parents[1] / "fix" / "t7.toml"
USER = "453=1|448=7|447=D|452=36"
ROOT = "1116=1|1117=7|1118=D|1119=36"
IDX = "55=IDX|48=11|22=M"
LOG_ON = "35=BE|553=7|554=pw|923=u|924=1"


def order(cl_ord_id, side, quantity, price, extra="", *, kind="D", on=IDX, check=0, parties=USER, capacity=5):
    order_type = "" if "|40=" in f"|{extra}" else "40=2|" if price else "40=1|"
    terms = f"54={side}|38={quantity}|{order_type}{f'44={price}|' if price else ''}77=O|1815={capacity}"
    return f"35={kind}|{parties}|{on}|1868=1|1869=1|1870={check}|11={cl_ord_id}|{terms}|{extra}"


def flow(messages):
    """Each report as `OrdStatus ExecType ExecRestatementReason`; any other message as its type."""
    return [f"{m[39]} {m[150]} {m[378]}" if m[35] == "8" else shown([m], 35)[0] for m in messages]


def t7_floor(release="12.0"):
    floor = Floor(SETTINGS)
    for comp_id in ("LF", "LF2", "LFX", "OFFICE"):
        floor.exchange.log_on(comp_id, release=release)
        floor.send(comp_id, LOG_ON)
    return floor
