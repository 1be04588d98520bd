"""The top level of a settings file, with its `[clock]` and `[[sessions]]` tables."""

from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from venue.reference.editions import DEFAULT_EDITION, EDITIONS
from venue.reference.participants import Session
from venue.reference.setup import CrossPolicy, Setup
from venue.reference.times import frankfurt_date, to_ns
from venue.settings.errors import BadKeyError
from venue.settings.products import ProductSettings
from venue.settings.table import Table, refuse_repeats
from venue.settings.values import Count, EditionName, Moment, Name


class ClockSettings(Table):
    mode: Literal["wall", "manual"] = "wall"
    start: Moment | None = None


class UserSettings(Table):
    id: Count
    password: Name = Field(repr=False)


class SessionSettings(Table):
    comp_id: Name
    firm: Name
    trader: Name
    dialect: Literal["fix44", "fix42", "t7"] = "fix44"
    password: Name | None = Field(default=None, repr=False)
    users: list[UserSettings] = Field(default_factory=list)
    announcements: StrictBool = False
    drop_copy: StrictBool = False
    strict: StrictBool = False
    extensions: StrictBool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.users and self.dialect != "t7":
            raise BadKeyError(("users",), 'is for the t7 dialect; remove it, or set dialect = "t7"')
        ids = ((("users", index, "id"), user.id) for index, user in enumerate(self.users))
        refuse_repeats(ids, "repeats {first}; give each user their own id")
        return self

    def build(self) -> Session:
        return Session(**self.model_dump(exclude={"users"}), users={str(user.id): user.password for user in self.users})


class VenueSettings(Table):
    rulebook: EditionName = DEFAULT_EDITION.name
    comp_id: Name = "XEUR"
    cross_trades: CrossPolicy = CrossPolicy.REJECT
    clock: ClockSettings = ClockSettings()
    sessions: list[SessionSettings] = Field(min_length=1)
    products: list[ProductSettings] = Field(min_length=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        comp_ids = [(("sessions", index, "comp_id"), session.comp_id) for index, session in enumerate(self.sessions)]
        for key, comp_id in comp_ids:
            if comp_id == self.comp_id:
                raise BadKeyError(key, "is the venue's own CompID; write the client's SenderCompID(49) here")
        refuse_repeats(comp_ids, "repeats {first}; give each session its own CompID")
        products = list(enumerate(self.products))
        refuse_repeats(
            ((("products", index, "symbol"), product.symbol) for index, product in products),
            "repeats {first}; give each product its own symbol",
        )
        refuse_repeats(
            ((("products", index, *key), taken) for index, product in products for key, taken in product.ids()),
            "takes id {value}, as does {first}; give each instrument and strategy its own id",
        )
        return self

    def build(self, now_ns: int, rulebook: str | None) -> Setup:
        start_ns = to_ns(self.clock.start) if self.clock.start else None
        today = frankfurt_date(now_ns if start_ns is None else start_ns)
        return Setup(
            sessions=tuple(session.build() for session in self.sessions),
            instruments=tuple(instrument for product in self.products for instrument in product.build(today)),
            edition=EDITIONS[rulebook or self.rulebook],
            comp_id=self.comp_id,
            cross_policy=self.cross_trades,
            manual_clock=self.clock.mode == "manual",
            start_ns=start_ns,
        )
