"""Variants of the sample router with one mistake each."""

from typing import NamedTuple

from ..router.crosses import Crosses
from ..router.relay import Relay
from ..router.router import Router
from . import BUGS, routing, with_part


def router_with(part: type) -> type[Router]:
    """The router that has this subclass of Router, Relay, Crosses or a part of the OMS in place of the sound one."""
    if issubclass(part, Router):
        return part
    for sound, name in ((Relay, "relay_class"), (Crosses, "crosses_class")):
        if issubclass(part, sound):
            return type(part.__name__, (Router,), {name: part})
    return type(part.__name__, (Router,), {"oms_class": with_part(part)})


class RouterBug(NamedTuple):
    """`scenario` must fail, with `words` in its reason."""

    mistake: type
    scenario: str
    words: str

    @property
    def router(self) -> type[Router]:
        return router_with(self.mistake)


# The OMS's own mistakes that can show between a client and the exchange. They fail the same scenarios as with a hook.
_OF_THE_OMS = (
    "crosses-early",
    "reuses-id",
    "breaks-chain",
    "books-twice",
    "assumes-cancelled",
    "replaces-open-quantity",
    "misses-cancel",
    "ignores-bust",
    "ignores-gap",
    "wrong-test-id",
    "resets-on-reconnect",
    "replace-drops-validity",
    "enters-unasked",
    "retries-late-answer",
    "retries-reject",
    "busts-latest-fill",
    "ignores-correction",
    "trusts-pending",
)

ROUTER_BUGS = {
    "passes-fill-twice": RouterBug(routing.PassesFillTwice, "order-limit", "fill passed on twice"),
    "drops-fill": RouterBug(routing.DropsFill, "order-partial-fills", "fill not passed on"),
    "fills-at-limit": RouterBug(routing.FillsAtLimit, "trade-bust-earlier", "fill passed on wrongly"),
    "fills-cumulatively": RouterBug(routing.FillsCumulatively, "order-partial-fills", "fill passed on wrongly"),
    "averages-last-price": RouterBug(routing.AveragesLastPrice, "trade-bust-earlier", "AVG_PX_MISMATCH"),
    "fills-wrong-order": RouterBug(routing.FillsWrongOrder, "order-several-live", "to the wrong order"),
    "invents-fill": RouterBug(routing.InventsFill, "order-ioc", "fill invented"),
    "reuses-exec-id": RouterBug(routing.ReusesExecId, "order-partial-fills", "DUPLICATE_EXEC_ID"),
    "confirms-cancel-early": RouterBug(routing.ConfirmsCancelEarly, "order-cancel-race", "cancelled too early"),
    "confirms-replace-early": RouterBug(routing.ConfirmsReplaceEarly, "order-replace-rejected", "replaced too early"),
    "keeps-cancel": RouterBug(routing.KeepsCancel, "order-cancel", "cancelled too early"),
    "swallows-bust": RouterBug(routing.SwallowsBust, "trade-bust", "bust not passed on"),
    "swallows-correction": RouterBug(routing.SwallowsCorrection, "trade-correction", "correction not passed on"),
    "swallows-reject": RouterBug(routing.SwallowsReject, "order-rejected", "reject not passed on"),
    "swallows-cancel-reject": RouterBug(routing.SwallowsCancelReject, "order-cancel-rejected", "reject not passed on"),
    "swallows-end": RouterBug(routing.SwallowsEnd, "order-unsolicited-cancel", "end not passed on"),
    "leaks-exec-ref-id": RouterBug(routing.LeaksExecRefId, "trade-bust", "names the wrong fill"),
    "corrects-as-fill": RouterBug(routing.CorrectsAsFill, "trade-correction", "passed on as a fill"),
    "rejects-order-for-change": RouterBug(
        routing.RejectsOrderForChange, "order-replace-rejected", "rejected too early"
    ),
    "routes-as-day-order": RouterBug(routing.RoutesAsDayOrder, "order-gtc", "validity gtc, but got day"),
    "crosses-unannounced": RouterBug(routing.CrossesUnannounced, "eurex-cross-in-window", "CROSS_NO_REQUEST"),
    "announces-too-little": RouterBug(routing.AnnouncesTooLittle, "eurex-cross-in-window", "CROSS_OVER_QUANTITY"),
} | {name: RouterBug(BUGS[name].mistake, BUGS[name].scenario, words="") for name in _OF_THE_OMS}
