"""Each sound variant passes the scenarios that its habit bears on. scripts/prove_certification runs them in full."""

from concurrent.futures import ThreadPoolExecutor

from tests.certification.proofs.trial import objections
from tests.certification.proofs.variants import VARIANTS, ReconnectsLate, Variant


class ReconnectsAfterTheTimeout(ReconnectsLate):
    """As 30 s are to the usual time-out of 10 s, longer than any other wait."""

    reconnect_s = 4


RUNS = {
    "books-on-a-worker": ["order-replace-after-fill", "trade-bust"],
    "needs-a-moment": ["order-limit", "session-reconnect"],
    "house-self-match-id": ["order-replace-chain", "eurex-cross-in-window", "eurex-self-match"],
    "gap-fills-stale-orders": ["session-resend", "session-reconnect"],
    "recovers-by-789": ["session-fills-while-away"],
    "blocks-in-a-halt": ["eurex-halt"],
    "reconnects-late": ["session-reconnect", "--timeout", "3"],
    "agency-broker": ["order-replace-chain", "quote-fills"],
    "futures-only": ["order-limit", "order-market-option"],
}


def test_no_sound_variant_fails():
    """They run side by side, as each spends its time in certification's pauses."""
    variants = VARIANTS | {"reconnects-late": Variant(ReconnectsAfterTheTimeout)}
    with ThreadPoolExecutor(len(variants)) as pool:
        reports = dict(zip(variants, pool.map(lambda name: variants[name].certify(*RUNS[name]), variants), strict=True))
    assert {name: objections(report) for name, report in reports.items() if report["verdict"] != "passed"} == {}

    def sent(name):
        steps = [step for scenario in reports[name]["scenarios"] for step in scenario["steps"]]
        return " ".join(one["text"] for step in steps for one in step["messages"] if one["from"] == "oms")

    # The habits did show.
    assert "|28744=4711|" in sent("house-self-match-id")
    assert "|123=Y|" in sent("gap-fills-stale-orders")
    assert "|789=" in sent("recovers-by-789")
    assert "|35=2|" not in sent("recovers-by-789")
    assert sent("blocks-in-a-halt").count("|35=D|") == 2
    assert "|528=P|" not in sent("agency-broker")
    assert list(reports["agency-broker"]["not_applicable"]) == ["quote-fills"]
    assert list(reports["futures-only"]["not_applicable"]) == ["order-market-option"]
