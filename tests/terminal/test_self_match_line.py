"""The client says why a `t7` order was cancelled by self-match prevention."""

import pytest

from venue.fix.codec import FixMessage
from venue.terminal.answers import describe

CANCELLED = [(35, "8"), (150, "4"), (39, "4"), (54, "1"), (38, "3"), (55, "IDX"), (44, "100"), (14, "0"), (151, "0")]


@pytest.mark.parametrize(("flag", "reason"), [([(2523, "1")], " SELF_MATCH_PREVENTED"), ([(2523, "0")], ""), ([], "")])
def test_the_crossed_indicator_is_shown_as_the_code(flag, reason):
    line, _ = describe(FixMessage.of([*CANCELLED, *flag]), "o1", "t7")

    assert line == f"o1        cancelled  buy 3 IDX @ 100  (filled 0, open 0){reason}"
