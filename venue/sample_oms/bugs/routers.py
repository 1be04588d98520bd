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
    words: str = ""

    @property
    def router(self) -> type[Router]:
        return router_with(self.mistake)


# The OMS's own mistakes that can show between a client and the exchange.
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
    "passes-fill-twice": RouterBug(routing.PassesFillTwice, "order-limit"),
    "drops-fill": RouterBug(routing.DropsFill, "order-partial-fills"),
    "fills-at-limit": RouterBug(routing.FillsAtLimit, "trade-bust-earlier"),
    "fills-cumulatively": RouterBug(routing.FillsCumulatively, "order-partial-fills"),
    "averages-last-price": RouterBug(routing.AveragesLastPrice, "trade-bust-earlier"),
    "fills-wrong-order": RouterBug(routing.FillsWrongOrder, "order-several-live"),
    "invents-fill": RouterBug(routing.InventsFill, "order-ioc"),
    "reuses-exec-id": RouterBug(routing.ReusesExecId, "order-partial-fills"),
    "confirms-cancel-early": RouterBug(routing.ConfirmsCancelEarly, "order-cancel-race"),
    "confirms-replace-early": RouterBug(routing.ConfirmsReplaceEarly, "order-replace-rejected"),
    "keeps-cancel": RouterBug(routing.KeepsCancel, "order-cancel"),
    "swallows-bust": RouterBug(routing.SwallowsBust, "trade-bust"),
    "swallows-correction": RouterBug(routing.SwallowsCorrection, "trade-correction"),
    "swallows-reject": RouterBug(routing.SwallowsReject, "order-rejected"),
    "swallows-cancel-reject": RouterBug(routing.SwallowsCancelReject, "order-cancel-rejected"),
    "swallows-end": RouterBug(routing.SwallowsEnd, "order-unsolicited-cancel"),
    "leaks-exec-ref-id": RouterBug(routing.LeaksExecRefId, "trade-bust"),
    "corrects-as-fill": RouterBug(routing.CorrectsAsFill, "trade-correction"),
    "rejects-order-for-change": RouterBug(routing.RejectsOrderForChange, "order-replace-rejected"),
    "routes-as-day-order": RouterBug(routing.RoutesAsDayOrder, "order-gtc"),
    "crosses-unannounced": RouterBug(routing.CrossesUnannounced, "eurex-cross-in-window"),
    "announces-too-little": RouterBug(routing.AnnouncesTooLittle, "eurex-cross-in-window"),
} | {name: RouterBug(BUGS[name].mistake, BUGS[name].scenario) for name in _OF_THE_OMS}
