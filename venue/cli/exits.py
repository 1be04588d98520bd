"""How a command ends when it cannot do its job."""

import sys
from typing import NoReturn

COULD_NOT_RUN = 2


def could_not_run(reason: str) -> NoReturn:
    print("venue:", *reason.splitlines(), file=sys.stderr)
    sys.exit(COULD_NOT_RUN)
