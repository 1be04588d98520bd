"""Where a step holds instruments, prices and quantities: in lines, questions, control routes and raw FIX."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any, Protocol

from venue.certification.casting.roles import certification_market, models
from venue.certification.scenarios.instrument_questions import INSTRUMENT_QUESTIONS
from venue.certification.scenarios.scenario import Step, action_in
from venue.client.actions import CHANGES, Action, LanguageError
from venue.client.language import DEALS
from venue.fix import tags as tag
from venue.reference.listing.strategies import StrategyError, make_strategy
from venue.reference.products.contracts import Instrument, Leg, Product, PutCall
from venue.reference.products.prices import format_price, parse_price

_WORD = re.compile(r"@|[^\s@]+")
_NUMBER = re.compile(r"(?<![\w.(=/-])-?\d+(?:\.\d+)?(?![\w)=])")
_CREATED = "{strategy}"
# Which word of a line is the instrument, counted from 0.
_INSTRUMENT_AT = {"buy": 2, "sell": 2, "request": 2, "cross": 2, "quote": 1, "rfq": 1, "improve": 3}
_INSTRUMENT_AT |= {"subscribe": 1, "closeout": 2, "timedcross": 3}
_INSTRUMENT_AT |= {verb: 3 for verb in DEALS if verb != "takeup"}
_BEFORE_PRICE = ("@", "stop", "furthest")
_BEFORE_NO_QUANTITY = ("smp", "ref", "multileg", "client", "contra", "with", "as", "gtd", *CHANGES)
_PRICE_TAGS = {tag.AVG_PX, tag.LAST_PX, tag.PRICE, tag.STOP_PX, tag.BID_PX, tag.OFFER_PX, tag.MD_ENTRY_PX}
_LEG_PRICE_TAGS = {tag.LEG_PRICE, tag.LEG_LAST_PX}
_QUANTITY_TAGS = {tag.CUM_QTY, tag.LAST_QTY, tag.ORDER_QTY, tag.BID_SIZE, tag.OFFER_SIZE, tag.LEAVES_QTY}
_COUNTED = ("filled", "open", "quantity", "position")


class Conversion(Protocol):
    """What becomes of each thing that a scenario says of the certification market."""

    def product(self, model: Product) -> Product: ...

    def segment_id(self, model: Product) -> int: ...

    def instrument(self, model: Instrument) -> Instrument: ...

    def is_front(self, model: Instrument) -> bool:
        """Whether the product's symbol alone still names it."""

    def price(self, model: Instrument, price: int, *, is_limit: bool) -> int: ...

    def tolerance(self, model: Instrument, tolerance: Decimal) -> Decimal: ...

    def quantity(self, quantity: int) -> int: ...

    def firms(self) -> dict[str, str]: ...


class Rewriter:
    """Takes the steps of one scenario in order, since a step may speak of an earlier one's instrument."""

    def __init__(self, conversion: Conversion) -> None:
        self._to = conversion
        self._products = {product.symbol: product for product in certification_market().products}
        self._orders: dict[str, Instrument | None] = {}
        self._latest: Instrument | None = None
        self._created: Instrument | None = None
        # Each number so far with what it became, for the sentences that repeat it.
        self._numbers: dict[str, str] = {}
        # What the steps called the certification market's instruments: a symbol, an id, or both.
        self.names: set[tuple[str | None, int | None]] = set()
        self.actions: list[Action] = []

    def step(self, step: Step) -> Step:
        changes: dict[str, Any] = {}
        for key in ("oms", "market", "overtaken_by", "send", "expect", "repeat"):
            if text := getattr(step, key):
                changes[key] = self._firms(self._line(text))
        if step.exchange:
            changes["exchange"] = self._firms(self._route(step.exchange))
            changes["body"] = self._body(step.body)
        if step.ask and step.of:
            changes |= self._question(step.ask, step.of, str(step.equals))
            model = self._orders.get(step.of.partition(".")[0])
            if step.ask == "average_price" and model:
                tolerance = self._to.tolerance(model, step.tolerance)
                changes["within"] = step.within if tolerance == step.tolerance else tolerance
        if step.say:
            changes["say"] = self._sentence(step.say)
        changes = {key: value for key, value in changes.items() if str(value) != str(getattr(step, key))}
        return step.model_copy(update=changes) if changes else step

    def _line(self, line: str) -> str:
        if line.lstrip().startswith("35="):
            return self._message(line)
        try:
            action = action_in(line)
        except LanguageError:
            # Such as `logon`.
            return line
        self.actions.append(action)
        words = _WORD.findall(line)
        verb = words[0].lower()
        if action.action in CHANGES:
            self._latest = self._orders.get((action.name or "").partition(".")[0])
        elif verb in _INSTRUMENT_AT:
            self._latest = self._find(words[_INSTRUMENT_AT[verb]])
            self._orders[action.name or ""] = self._latest
        written = iter([self._word(action, words, place) for place in range(len(words))])
        if action.legs:
            self._created = self._strategy(action)
        return _WORD.sub(lambda _: next(written), line)

    def _word(self, action: Action, words: list[str], place: int) -> str:
        word = words[place]
        before = words[place - 1].lower() if place else ""
        if before in _BEFORE_PRICE:
            return self._price(word, self._latest, is_limit=True)
        if place == _INSTRUMENT_AT.get(words[0].lower()):
            return self._name(word)
        if action.legs and before[:1] in ("+", "-"):
            self._latest = self._find(word)
            return self._name(word)
        # Only a size is followed by @.
        if action.entries and place and word not in ("@", "-") and words[place + 1 : place + 2] != ["@"]:
            self._latest = self._find(word)
            return self._name(word)
        if action.action == "mass_cancel":
            return self._symbol(word) if word in self._products else self._name(word)
        return self._quantity(word) if word.isdigit() and before not in _BEFORE_NO_QUANTITY else word

    def _strategy(self, action: Action) -> Instrument | None:
        legs = []
        for leg in action.legs or ():
            model = self._find("/".join(filter(None, [leg.symbol, leg.instrument])))
            if model is None:
                return None
            legs.append(Leg(model, leg.ratio, parse_price(leg.price) if leg.price else None))
        with suppress(StrategyError):
            return make_strategy(0, legs, as_given=True)
        return None

    def _find(self, name: str) -> Instrument | None:
        symbol, _, number = name.rpartition("/")
        if number == _CREATED:
            return self._created
        if number in self._products and not symbol:
            return next(one for one in models().values() if one.product.symbol == number)
        model = models().get(int(number)) if number.isascii() and number.isdigit() else None
        return model if model and symbol in ("", model.product.symbol) else None

    def _name(self, name: str) -> str:
        """In the form in which it was written, where that still names it."""
        symbol, _, number = name.rpartition("/")
        model = self._find(name)
        if model is None or number == _CREATED:
            # An id that is wrong on purpose stays.
            return f"{self._symbol(symbol)}/{number}" if symbol else name
        is_symbol = number in self._products
        self.names.add((number, None) if is_symbol else (symbol or None, model.id))
        one = self._to.instrument(model)
        if is_symbol and self._to.is_front(model):
            return one.product.symbol
        return f"{one.product.symbol}/{one.id}" if symbol or is_symbol else str(one.id)

    def _symbol(self, symbol: str) -> str:
        if symbol not in self._products:
            return symbol
        self.names.add((symbol, None))
        return self._to.product(self._products[symbol]).symbol

    def _price(self, text: str, model: Instrument | None, *, is_limit: bool = False) -> str:
        try:
            price = parse_price(text)
        except ValueError:
            return text
        converted = self._to.price(model, price, is_limit=is_limit) if model else price
        self._numbers[text] = text if converted == price else format_price(converted)
        return self._numbers[text]

    def _quantity(self, text: str) -> str:
        if not re.fullmatch(r"-?[0-9]+", text):
            return text
        self._numbers[text] = str(self._to.quantity(int(text)))
        return self._numbers[text]

    def _firms(self, text: str) -> str:
        firms = self._to.firms()
        return re.sub(r"\w+", lambda word: firms.get(word[0], word[0]), text)

    def _question(self, what: str, of: str, equals: str) -> dict[str, str]:
        if what in INSTRUMENT_QUESTIONS:
            is_price = what.endswith("price")
            equals = self._price(equals, self._find(of), is_limit=True) if is_price else self._quantity(equals)
            return {"of": self._name(of), "equals": equals}
        if what in _COUNTED:
            equals = self._quantity(equals)
        elif what.endswith("price"):
            model = self._orders.get(of.partition(".")[0])
            # An order without a fill has no average, which an OMS shows as 0.
            if what != "average_price" or equals != "0" or (model and model.legs):
                equals = self._price(equals, model, is_limit=what != "average_price")
        return {"of": self._name(of) if what == "position" else of, "equals": equals}

    def _route(self, route: str) -> str:
        route = re.sub(r"(?:(?<=products/)|(?<=risk-limits/))[^/]+", lambda found: self._symbol(found[0]), route)
        return re.sub(r"(?<=instruments/)\d+", lambda found: self._id(found[0]), route)

    def _id(self, number: str) -> str:
        self._latest = self._find(number) or self._latest
        return self._name(number)

    def _body(self, body: dict[str, Any]) -> dict[str, Any]:
        # The instrument first, as the prices are its prices.
        values = {key: self._value(key, body[key]) for key in sorted(body, key=lambda key: key != "instrument")}
        return {key: values[key] for key in body}

    def _value(self, key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return self._body(value)
        if isinstance(value, list):
            return [self._value(key, item) for item in value]
        text = str(value)
        if key == "instrument":
            written = self._id(text)
        elif key == "symbol":
            written = self._symbol(text)
        elif key == "line":
            written = self._firms(self._line(text))
        elif key.endswith("price"):
            written = self._price(text, self._latest)
        elif key in ("quantity", "quantities", "long", "short"):
            written = self._quantity(text)
        else:
            written = self._firms(text)
        if written == text:
            return value
        return int(written) if isinstance(value, int) and not key.endswith("price") else written

    def _message(self, message: str) -> str:
        pairs = [(int(number), value) for number, value in re.findall(r"(\d+)=([^|]*)", message)]
        given = dict(pairs)
        if tag.SECURITY_ID in given or tag.SYMBOL in given:
            self._latest = self._find(given.get(tag.SECURITY_ID, "")) or self._described(given)
        leg = None
        written = []
        for number, value in pairs:
            if number == tag.LEG_SECURITY_ID:
                leg = self._find(value)
            written.append(f"{number}={self._field(number, value, leg)}")
        fields = iter(written)
        return re.sub(r"\d+=[^|]*", lambda _: next(fields), message)

    def _described(self, given: dict[int, str]) -> Instrument | None:
        """The first contract that Symbol(55), and for an option the strike and the right, allow."""
        for model in models().values():
            stated = _contract_fields(model)
            if given.get(tag.SYMBOL) in (model.product.symbol, str(model.product.segment_id)) and all(
                given.get(number, stated.get(number)) == stated.get(number)
                for number in (tag.PUT_OR_CALL, tag.STRIKE_PRICE)
            ):
                return model
        return None

    def _field(self, number: int, value: str, leg: Instrument | None) -> str:
        model = self._latest
        if number in (tag.SECURITY_ID, tag.LEG_SECURITY_ID):
            return self._name(value)
        if model and number in (tag.SYMBOL, tag.MARKET_SEGMENT_ID) and value == str(model.product.segment_id):
            return str(self._to.segment_id(model.product))
        if number in (tag.SYMBOL, tag.LEG_SYMBOL, tag.UNDERLYING_SYMBOL):
            return self._symbol(value)
        if number in _QUANTITY_TAGS:
            return self._quantity(value)
        if number in _LEG_PRICE_TAGS:
            return self._price(value, leg)
        # In a report without a fill, 0 is no price.
        if number in _PRICE_TAGS and (value != "0" or number not in (tag.AVG_PX, tag.LAST_PX)):
            return self._price(value, model, is_limit=number != tag.AVG_PX)
        if model and model.id and _contract_fields(model).get(number) == value:
            return _contract_fields(self._to.instrument(model))[number]
        return value

    def _sentence(self, text: str) -> str:
        text = _NUMBER.sub(lambda found: self._numbers.get(found[0], found[0]), text)
        named = rf"\b(?:{'|'.join(self._products)})(?:/\d+)?\b"
        return self._firms(
            re.sub(named, lambda found: (self._name if "/" in found[0] else self._symbol)(found[0]), text)
        )


def _contract_fields(instrument: Instrument) -> dict[int, str]:
    fields = {tag.MATURITY_MONTH_YEAR: instrument.maturity}
    if instrument.strike is not None:
        fields[tag.STRIKE_PRICE] = format_price(instrument.strike)
        fields[tag.PUT_OR_CALL] = "1" if instrument.put_call is PutCall.CALL else "0"
    return fields
