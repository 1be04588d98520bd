"""The exchange's contracts, and the fields by which a client names each of them to the OMS."""

import re
import time

from venue.certification.upstream.file import Tags, UpstreamFile
from venue.fix import tags as tag
from venue.reference.products.contracts import Instrument, ProductKind, PutCall
from venue.reference.products.prices import price_text
from venue.reference.setup import Setup
from venue.reference.times import frankfurt_date

_ALL = "*"
# SecurityIDSource(22)
_EXCHANGE_SYMBOL = "8"
_PUT_OR_CALL = {PutCall.PUT: "0", PutCall.CALL: "1", None: ""}
_PLACEHOLDER = re.compile(r"\{(\w*)\}")


class Symbols:
    """Raises SettingsError for an entry of the file that the market has no contract for."""

    def __init__(self, file: UpstreamFile, setup: Setup) -> None:
        self._file = file
        today = frankfurt_date(time.time_ns() if setup.start_ns is None else setup.start_ns)
        self._by_id = {str(one.id): one for one in setup.instruments}
        futures = [one for one in setup.instruments if one.product.kind is ProductKind.FUTURE and not one.legs]
        latest_first = sorted(futures, key=lambda one: one.expiry, reverse=True)
        self._front_months = {one.product.symbol: one for one in latest_first if one.expiry >= today}
        self._listed: dict[int, Tags] = {}
        # An entry for one contract counts before that for its whole product.
        for key, tags in sorted((file.symbols or {}).items(), key=lambda entry: not entry[0].endswith(_ALL)):
            self._listed |= {one.id: self._filled_in(key, tags, one) for one in self._named_by(key)}
        self._refuse_twins()

    def contract(self, symbol: str | None, instrument: str | None) -> Instrument | None:
        """As a line of a scenario names it."""
        found = self._by_id.get(instrument) if instrument else self._front_months.get(symbol or "")
        return found if found and symbol in (None, found.product.symbol) else None

    def named(self, text: str) -> Instrument | None:
        """By `FDAX`, `FDAX/1002` or `1002`."""
        symbol, _, instrument = text.partition("/")
        return self.contract(None, symbol) if symbol.isdecimal() else self.contract(symbol, instrument)

    def key_of(self, contract: Instrument) -> str:
        symbol = contract.product.symbol
        return symbol if self._front_months.get(symbol) is contract else f"{symbol}/{contract.id}"

    def tags_of(self, contract: Instrument) -> Tags | None:
        """None if the OMS's clients do not trade it."""
        if self._file.symbols is not None:
            return self._listed.get(contract.id)
        symbol = contract.product.symbol
        if self.key_of(contract) == symbol:
            return {tag.SYMBOL: symbol}
        return {tag.SYMBOL: symbol, tag.SECURITY_ID: str(contract.id), tag.SECURITY_ID_SOURCE: _EXCHANGE_SYMBOL}

    def product_symbol(self, symbol: str) -> str | None:
        """The Symbol(55) that a client has for all contracts of a product, if there is one."""
        own = (self.tags_of(one) for one in self._by_id.values() if one.product.symbol == symbol)
        names = {tags[tag.SYMBOL] for tags in own if tags}
        return names.pop() if len(names) == 1 else None

    def _named_by(self, key: str) -> list[Instrument]:
        symbol, _, instrument = key.partition("/")
        of_product = [one for one in self._by_id.values() if one.product.symbol == symbol and not one.legs]
        if instrument == _ALL and of_product:
            return of_product
        if contract := self.named(key):
            return [contract]
        products = ", ".join(dict.fromkeys(one.product.symbol for one in self._by_id.values()))
        examples = f'write one such as "{symbol}/{of_product[0].id}", or "{symbol}/*"' if of_product else ""
        advice = examples or f"the exchange's name goes on the left, and its products are {products}"
        raise self._file.error(("symbols", key), f"is no contract of the exchange; {advice}")

    def _filled_in(self, key: str, tags: Tags, contract: Instrument) -> Tags:
        values = {
            "id": str(contract.id),
            "maturity": contract.maturity,
            "expiry": f"{contract.expiry:%Y%m%d}",
            "strike": price_text(contract.strike) or "",
            "put_or_call": _PUT_OR_CALL[contract.put_call],
        }
        for name in _PLACEHOLDER.findall("".join(tags.values())):
            if name not in values:
                known = ", ".join(f"{{{one}}}" for one in values)
                raise self._file.error(("symbols", key), f"has {{{name}}}, which is none of {known}")
        return {number: _PLACEHOLDER.sub(lambda found: values[found[1]], text) for number, text in tags.items()}

    def _refuse_twins(self) -> None:
        seen: dict[frozenset[tuple[int, str]], int] = {}
        for number, tags in self._listed.items():
            if (first := seen.setdefault(frozenset(tags.items()), number)) != number:
                both = " and ".join(self.key_of(self._by_id[str(one)]) for one in (first, number))
                advice = f'gives {both} the same fields; tell them apart, as with 200 = "{{maturity}}" or 48 = "{{id}}"'
                raise self._file.error(("symbols",), advice)
