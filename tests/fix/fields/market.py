"""The market of these tests, with T7's user logged on."""

from pathlib import Path

from tests.support.floor import Floor

T7_USER = "453=1|448=7|447=D|452=36"
T7_ORDER = f"{T7_USER}|1868=1|1869=1|1870=0|1815=5"


def open_floor(rulebook=None, *, is_shadowed=False):
    floor = Floor(Path(__file__).with_name("venue.toml"), rulebook, is_shadowed=is_shadowed)
    for session in ("LF", "LFX"):
        floor.send(session, "35=BE|553=7|554=seven|923=u|924=1")
    return floor
