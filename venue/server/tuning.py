"""Settings of the interpreter that make a venue quicker. They hold for the whole process, so only `serve` sets them."""

import enum
import gc

# Most of what outlives its command stays for days, so frequent collections would find nothing.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def tune_interpreter() -> None:
    """Call it once the market is loaded."""
    # What is loaded stays, so the collector need not walk it.
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Python 3.11 sends each `Side.BUY` through this hook, which costs 4 % of the throughput. 3.12 has dropped it.
    if "__getattr__" in vars(enum.EnumType):
        del enum.EnumType.__getattr__  # type: ignore[attr-defined]
