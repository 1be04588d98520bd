"""Both sides of a NewOrderCross(s) in another venue's log, whose OrderIDs are not ours."""

import pytest

from venue.conformance.replay import replay_logs
from venue.reference.rulebook.editions import EDITIONS

TERMS = "55=ABC|40=2|44=100|60=20261201-09:00:00"


def acknowledgement(cl_ord_id, order_id, side):
    return f"35=8|37={order_id}|11={cl_ord_id}|17=e{order_id}|150=0|39=0|54={side}|38=5|151=5|14=0|6=0|{TERMS}"


def line(number, body, *, from_client):
    msg_type, _, fields = body.partition("|")
    ends = "49=OMS|56=XEUR" if from_client else "49=XEUR|56=OMS"
    text = f"{msg_type}|{ends}|34={number}|52=20261201-09:00:00|{fields}|".replace("|", "\x01")
    head = f"8=FIX.4.4\x019={len(text)}\x01{text}"
    return f"{head}10={sum(head.encode()) % 256:03}\x01\n"


@pytest.mark.parametrize("order_ids", [(1, 2, 3), (2, 7, 8), (3, 7, 8), (70, 71, 72)])
def test_the_second_side_is_not_taken_for_the_order_that_has_our_id_in_the_log(tmp_path, order_ids):
    resting, buy, sell = order_ids
    sides = "552=2|54=1|11=buy|38=5|54=2|11=sell|38=5"
    log = tmp_path / "other.log"
    log.write_text(
        line(1, f"35=D|11=resting|54=1|38=5|{TERMS}", from_client=True)
        + line(1, acknowledgement("resting", resting, 1), from_client=False)
        + line(2, f"35=s|548=x|549=2|550=1|{sides}|{TERMS}|28771=1", from_client=True)
        + line(2, acknowledgement("buy", buy, 1), from_client=False)
        + line(3, acknowledgement("sell", sell, 2), from_client=False)
    )

    result = replay_logs([str(log)], edition=EDITIONS["2026-11"])

    assert (result.findings, result.not_decidable) == ([], [])
    assert result.facts["answers compared"] == 3
