"""The `[[firms]]` tables: a firm's clearer, its pre-trade risk limits and its stop button."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from venue.reference.risk import MAX_RISK_LIMIT, Authority, FirmTerms, RiskLimit
from venue.settings.errors import BadKeyError
from venue.settings.table import Table, refuse_repeats
from venue.settings.values import Name

Contracts = Annotated[int, Field(strict=True, ge=0, le=MAX_RISK_LIMIT)]


class RiskLimitSettings(Table):
    symbol: Name
    long: Contracts | None = None
    short: Contracts | None = None
    by: Authority = Authority.FIRM

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.long is None and self.short is None:
            raise BadKeyError(("symbol",), "has no limit; add long, short or both, in contracts")
        return self


class FirmSettings(Table):
    name: Name
    clearer: Name | None = None
    stopped_by: list[Literal["firm", "clearer"]] = Field(default_factory=list)
    risk_limits: list[RiskLimitSettings] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check(self) -> Self:
        limits = enumerate(self.risk_limits)
        refuse_repeats(
            ((("risk_limits", index, "symbol"), (one.symbol, one.by)) for index, one in limits),
            "repeats {first}, with the same `by`; give long and short in one entry",
        )
        return self

    def build(self) -> FirmTerms:
        return FirmTerms(
            clearer=self.clearer,
            stopped_by=tuple(map(Authority, self.stopped_by)),
            risk_limits=tuple(RiskLimit(**dict(one)) for one in self.risk_limits),
        )


def check_firms(firms: list[FirmSettings], *, trading: list[str] | None, symbols: list[str]) -> None:
    """`trading` are the firms of the file, or None where guests may bring any other."""
    names = [(("firms", index, "name"), firm.name) for index, firm in enumerate(firms)]
    refuse_repeats(names, "repeats {first}; give each firm one table")
    for index, firm in enumerate(firms):
        if trading is not None and firm.name not in trading:
            advice = f"is not a trading firm in this file; the firms are {', '.join(trading)}"
            raise BadKeyError(("firms", index, "name"), advice)
        for place, limit in enumerate(firm.risk_limits):
            if limit.symbol not in symbols:
                advice = f"is not a product in this file; the products are {', '.join(symbols)}"
                raise BadKeyError(("firms", index, "risk_limits", place, "symbol"), advice)
