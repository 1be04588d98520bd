"""The top level of a settings file, with its `[clock]`, `[tls]` and `[[sessions]]` tables."""

from collections.abc import Callable
from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from venue.reference.dialects import DEFAULT_DIALECT, DIALECTS, DialectName, DialectSpec, names_where
from venue.reference.house import HOUSE_NAMES, HouseSetup
from venue.reference.participants import Session, ThrottleTerms
from venue.reference.products.contracts import ProductKind
from venue.reference.products.off_book import Provider
from venue.reference.rulebook.editions import AUTO, DEFAULT_EDITION, EDITIONS, edition_on
from venue.reference.setup import CrossPolicy, Setup, Tls
from venue.reference.times import frankfurt_date, to_ns
from venue.settings.errors import BadKeyError
from venue.settings.files import File, dictionary_problem
from venue.settings.firms import FirmSettings, check_firms
from venue.settings.house import HouseSettings
from venue.settings.products import ProductSettings
from venue.settings.strategies import build_strategies
from venue.settings.table import Table, refuse_repeats
from venue.settings.values import Count, DailyResetOrFalse, EditionName, Milliseconds, Moment, Name

# Session settings that may also stand at the top level, for guests and for the sessions that do not have them.
_SHARED_KEYS = frozenset({"daily_reset", "ignore_user_defined_tags"})


class ClockSettings(Table):
    mode: Literal["wall", "manual"] = "wall"
    start: Moment | None = None


class TlsSettings(Table):
    certificate: File
    key: File
    client_ca: File | None = None


class ThrottleSettings(Table):
    messages: Count = ThrottleTerms().messages
    window_ns: Milliseconds = Field(default=ThrottleTerms().window_ns, alias="window_ms")
    disconnect_after: Count = ThrottleTerms().disconnect_after


class UserSettings(Table):
    id: Count
    password: Name = Field(repr=False)


class SessionSettings(Table):
    comp_id: Name
    firm: Name
    trader: Name
    dialect: DialectName = DEFAULT_DIALECT.name
    password: Name | None = Field(default=None, repr=False)
    users: list[UserSettings] = Field(default_factory=list)
    announcements: StrictBool = False
    drop_copy: StrictBool = False
    strict: StrictBool = False
    extensions: StrictBool = False
    throttle: ThrottleSettings | None = None
    dictionary: File | None = None
    provider: Provider | None = None
    compressor: StrictBool = False
    market_maker: StrictBool = False
    acts_for: list[Name] = Field(default_factory=list)
    auto_approve: StrictBool = False
    daily_reset: DailyResetOrFalse = None
    ignore_user_defined_tags: StrictBool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_dialect_has("users", lambda spec: spec.users_log_on)
        self._check_dialect_has("extensions", lambda spec: spec.has_extensions)
        if self.dictionary and (problem := dictionary_problem(self.dictionary, self.build().begin_string)):
            raise BadKeyError(("dictionary",), problem)
        ids = ((("users", index, "id"), user.id) for index, user in enumerate(self.users))
        refuse_repeats(ids, "repeats {first}; give each user their own id")
        self._check_off_book_roles()
        return self

    def _check_dialect_has(self, key: str, has: Callable[[DialectSpec], bool]) -> None:
        if getattr(self, key) and not has(DIALECTS[self.dialect]):
            first = next(spec.name for spec in DIALECTS.values() if has(spec))
            raise BadKeyError((key,), f'is for the {names_where(has)} dialect; remove it, or set dialect = "{first}"')

    def _check_off_book_roles(self) -> None:
        for key in ("provider", "compressor"):
            if getattr(self, key) and (self.drop_copy or not DIALECTS[self.dialect].has_services):
                names = names_where(lambda spec: spec.has_services)
                raise BadKeyError((key,), f"needs a {names} session that is no drop copy")
            if getattr(self, key) and not self.acts_for:
                raise BadKeyError(("acts_for",), f'must name the firms that engaged this {key}, such as ["ALPHA"]')
        if self.acts_for and not (self.provider or self.compressor):
            raise BadKeyError(("acts_for",), "is for a provider or a compressor; remove it, or set one of those keys")
        if self.auto_approve and (self.provider or self.drop_copy):
            raise BadKeyError(("auto_approve",), "is not for a provider or a drop copy, which never confirm; remove it")

    def build(self) -> Session:
        throttle = self.throttle or (ThrottleSettings() if DIALECTS[self.dialect].is_throttled else None)
        return Session(
            **self.model_dump(exclude={"users", "throttle", "dictionary", "acts_for", "daily_reset"}),
            daily_reset=self.daily_reset,
            acts_for=tuple(self.acts_for),
            users={str(user.id): user.password for user in self.users},
            throttle=ThrottleTerms(**dict(throttle)) if throttle else None,
            dictionary=self.dictionary,
        )


class VenueSettings(Table):
    rulebook: EditionName = DEFAULT_EDITION.name
    comp_id: Name = "XEUR"
    cross_trades: CrossPolicy = CrossPolicy.REJECT
    clock: ClockSettings = ClockSettings()
    tls: TlsSettings | None = None
    house: HouseSettings | None = None
    guests: StrictBool = False
    daily_reset: DailyResetOrFalse = None
    ignore_user_defined_tags: StrictBool = False
    roles: dict[str, Name] = Field(default_factory=dict)
    sessions: list[SessionSettings] = Field(min_length=1)
    firms: list[FirmSettings] = Field(default_factory=list)
    products: list[ProductSettings] = Field(min_length=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        comp_ids = [(("sessions", index, "comp_id"), session.comp_id) for index, session in enumerate(self.sessions)]
        for key, comp_id in comp_ids:
            if comp_id == self.comp_id:
                raise BadKeyError(key, "is the venue's own CompID; write the client's SenderCompID(49) here")
        refuse_repeats(comp_ids, "repeats {first}; give each session its own CompID")
        self._check_house()
        self._check_providers()
        products = list(enumerate(self.products))
        refuse_repeats(
            ((("products", index, "symbol"), product.symbol) for index, product in products),
            "repeats {first}; give each product its own symbol",
        )
        refuse_repeats(
            ((("products", index, "segment_id"), one.segment_id) for index, one in products if one.segment_id),
            "repeats {first}; give each product its own segment_id",
        )
        refuse_repeats(
            ((("products", index, *key), taken) for index, product in products for key, taken in product.ids()),
            "takes id {value}, as does {first}; give each instrument and strategy its own id",
        )
        self._check_underlyings()
        trading = list(dict.fromkeys(session.firm for session in self.sessions if not session.provider))
        check_firms(self.firms, trading=None if self.guests else trading, symbols=[one.symbol for one in self.products])
        return self

    def _check_underlyings(self) -> None:
        futures = {one.symbol: one.asset_class for one in self.products if one.kind is ProductKind.FUTURE}
        for index, product in enumerate(self.products):
            key = ("products", index, "underlying")
            if product.underlying and product.kind is ProductKind.FUTURE:
                raise BadKeyError(key, "is for options; remove it")
            if product.underlying and futures.get(product.underlying) is not product.asset_class:
                raise BadKeyError(key, f"must be the symbol of a future in this file, of class {product.asset_class}")

    def _check_providers(self) -> None:
        firms = dict.fromkeys(session.firm for session in self.sessions if not session.provider)
        providers = {session.firm for session in self.sessions if session.provider}
        for index, session in enumerate(self.sessions):
            if session.provider and session.firm in firms:
                raise BadKeyError(("sessions", index, "firm"), "is a trading firm; give the provider its own name")
            for position, firm in enumerate(session.acts_for):
                # A guest's firm is not known until it logs on.
                if firm in providers or not (firm in firms or self.guests):
                    advice = f"is not a trading firm in this file; the firms are {', '.join(firms)}"
                    raise BadKeyError(("sessions", index, "acts_for", position), advice)

    def _check_house(self) -> None:
        for index, session in enumerate(self.sessions):
            for key in ("comp_id", "firm"):
                if self.house and getattr(session, key) in HOUSE_NAMES:
                    raise BadKeyError(("sessions", index, key), "is the name of a house firm; choose another")

    def _build_house(self) -> HouseSetup | None:
        if self.house is None:
            return None
        terms = {product.symbol: self.house.terms_for(product.house) for product in self.products if product.house}
        return HouseSetup(self.house.seed, terms)

    def _build_session(self, session: SessionSettings) -> Session:
        shared = {key: getattr(self, key) for key in _SHARED_KEYS - session.model_fields_set}
        return session.model_copy(update=shared).build()

    def build(self, now_ns: int, rulebook: str | None) -> Setup:
        start_ns = to_ns(self.clock.start) if self.clock.start else None
        today = frankfurt_date(now_ns if start_ns is None else start_ns)
        contracts = [instrument for product in self.products for instrument in product.build(today)]
        return Setup(
            sessions=tuple(map(self._build_session, self.sessions)),
            instruments=(*contracts, *build_strategies([product.strategies for product in self.products], contracts)),
            edition=edition_on(today) if rulebook == AUTO else EDITIONS[rulebook or self.rulebook],
            comp_id=self.comp_id,
            cross_policy=self.cross_trades,
            manual_clock=self.clock.mode == "manual",
            start_ns=start_ns,
            tls=Tls(**dict(self.tls)) if self.tls else None,
            house=self._build_house(),
            guests=self.guests,
            ignore_user_defined_tags=self.ignore_user_defined_tags,
            daily_reset=self.daily_reset,
            roles=self.roles,
            firms={firm.name: firm.build() for firm in self.firms},
            listings={product.symbol: product.listing.build() for product in self.products if product.listing},
        )
