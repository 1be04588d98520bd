"""`wire-log-1-order-states.log` has each answer that the order state matrices changed, as the first release gave it.

Never renew it.
"""

from pathlib import Path

import pytest

from venue.conformance.replay import replay_logs
from venue.conformance.replay.corrections import corrected_tags, is_told_since
from venue.engine.model.commands import Halt
from venue.engine.services.mistrades.commands import CancelExOfficio
from venue.fix.codec import SOH, parse

SAMPLE = Path(__file__).with_name("wire-log-1-order-states.log")


def test_what_was_corrected_since_is_no_difference():
    result = replay_logs([str(SAMPLE)])

    assert (result.findings, result.not_decidable) == ([], [])


def test_a_log_that_claims_to_follow_the_matrices_is_held_to_them(tmp_path):
    log = tmp_path / "wire.log"
    log.write_bytes(SAMPLE.read_bytes().replace(b'"action":"start",', b'"action":"start","follows_matrices":true,'))

    assert {finding.session for finding in replay_logs([str(log)]).findings} == {"fix44", "fix42", "t7", "COLLEAGUE"}


@pytest.mark.parametrize(
    ("answer", "command", "is_new"),
    [
        ("35=B|148=ACCOUNT_CHANGED", None, True),
        ("35=B|148=FAST_MARKET", None, False),
        ("35=AE|830=GIVE_UP", CancelExOfficio(1), True),
        ("35=AE|830=2", CancelExOfficio(1), True),
        ("35=AE|830=1", CancelExOfficio(1), False),
        ("35=8", CancelExOfficio(1), False),
        ("35=P", CancelExOfficio(1), True),
        ("35=P", None, False),
        ("35=X", Halt("IDX", True), False),
    ],
)
def test_only_what_the_first_release_never_sent_is_left_out_of_its_logs(answer, command, is_new):
    assert is_told_since(parse(answer.replace("|", SOH) + SOH), command) is is_new


@pytest.mark.parametrize(
    ("recorded", "replayed", "corrected"),
    [
        ("35=U31|979=1", "35=U31|979=2", {979}),
        ("35=AE|1003=1|11=5-buy", "35=AE|1003=1", {11}),
        ("35=AE|1003=1|11=a", "35=AE|1003=1|11=b", set()),
        ("35=8|39=4|378=342", "35=8|39=4|378=342|11=c", {11}),
        ("35=8|39=4|378=103", "35=8|39=4|378=103|11=c", set()),
        ("35=UBZ|30018=Q", "35=UBZ|30018=Q|1370=1|1371=4", {1370, 1371}),
        ("35=UBZ|11=m", "35=UBZ|11=m|1370=1|1371=4", set()),
    ],
)
def test_only_what_the_first_release_got_wrong_in_t7_may_differ(recorded, replayed, corrected):
    theirs, ours = (parse(fields.replace("|", SOH) + SOH) for fields in (recorded, replayed))
    differing = {number for number in theirs.keys() | ours.keys() if theirs.get(number) != ours.get(number)}

    assert differing & corrected_tags(theirs, ours) == corrected


def test_an_instruction_that_the_release_took_and_ignored_is_no_difference(tmp_path):
    """Today SettlType(63)=1 is refused, and so is a SecurityType(167) that contradicts the instrument."""
    log = tmp_path / "wire.log"
    recorded = SAMPLE.read_bytes()
    assert b"\x0135=D\x01" in recorded
    log.write_bytes(recorded.replace(b"\x0135=D\x01", b"\x0135=D\x0163=1\x01167=CS\x01"))

    assert replay_logs([str(log)]).findings == []


def test_t7_ids_clearing_data_and_the_price_of_a_mass_cancel_are_replayed_as_first_released():
    """In this log a bid above the mass cancel's price stays and trades, and a spread is traded and reversed."""
    result = replay_logs([str(SAMPLE.with_name("wire-log-1-back-office.log"))])

    assert (result.findings, result.not_decidable, result.by_type["AE"]) == ([], [], 9)
