"""How the client names a refusal."""

import pytest

from venue.fix.codec import SOH, parse
from venue.terminal.answers import code_of


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("PRICE_OFF_TICK the price 1.5 is not a multiple of the tick 1", "PRICE_OFF_TICK"),
        ("Required tag missing: Side(54)", '"Required tag missing: Side(54)"'),
    ],
)
def test_a_refusal_is_named_by_its_code_or_else_by_its_text(text, named):
    assert code_of(parse(f"35=3{SOH}58={text}{SOH}")) == named
