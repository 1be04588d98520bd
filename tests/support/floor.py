"""The exchange without sockets, spoken to in FIX. QuickFIX validates every message in both directions."""

import functools
from pathlib import Path

import quickfix

from tests.support.invariants import Invariants
from tests.support.stored import Shadow
from venue.engine.model.commands import SetPhase
from venue.fix.codec import SOH, frame, parse
from venue.fix.exchange import Exchange
from venue.fix.tables.formats import fits
from venue.reference.products.contracts import Phase
from venue.reference.resources import resource_path
from venue.settings import load_settings

SETTINGS = Path(__file__).with_name("venue.toml")
STAMP = "20221205-09:00:00"
FIRST_CUSTOM_TAG = 5000


@functools.cache
def _dictionary(name):
    return quickfix.DataDictionary(str(resource_path(f"fix_specs/{name}.xml")))


def validated(tables, fields):
    kind, _, rest = fields.partition(SOH)
    text = frame(tables.begin_string, f"{kind}|49=S|56=T|34=2|52={STAMP}|".replace("|", SOH) + rest).decode("latin-1")
    if text.isascii():
        dictionary = _dictionary(tables.name)
        try:
            dictionary.validate(quickfix.Message(text, dictionary, True))
        except quickfix.FIXException as error:
            raise AssertionError(f"{error} {getattr(error, 'field', '')}: {text.replace(SOH, '|')}") from None
    return parse(text)


def validated_throughout(tables, fields):
    """QuickFIX checks no value inside a group, and no date."""
    message = validated(tables, fields)
    for number, value in message.pairs:
        field = tables.definitions.fields[number]
        assert fits(field, value), f"{field.name}({number})={value} is not valid {tables.name}: {message}"
    return message


def shown(messages, *tags):
    """Each message as `35=8|150=0`, with just these tags."""
    return ["|".join(f"{tag}={message[tag]}" for tag in tags if tag in message) for message in messages]


def code(message):
    return message[58].split()[0]


class Floor:
    def __init__(self, settings=SETTINGS, rulebook=None, *, is_shadowed=True):
        """`is_shadowed` reads the market back from a database after each step, which is too slow for a long run."""
        self.setup = load_settings(settings, rulebook=rulebook)
        self.now_ns = self.setup.start_ns
        self.exchange = Exchange(self.setup, self.now_ns, self._deliver)
        self._shadow = Shadow(self.setup) if is_shadowed else None
        self._invariants = Invariants()
        self.inboxes = {comp_id: [] for comp_id in self.exchange.dialects}
        for comp_id in self.inboxes:
            self.exchange.log_on(comp_id)

    def _check(self):
        self._invariants.check(self.exchange.engine.market)
        if self._shadow:
            self._shadow.check(self.exchange.engine.market)

    def _deliver(self, comp_id, fields):
        assert fields.isascii()
        tables = self.exchange.dialects[comp_id].sent_tables
        message = validated_throughout(tables, fields)
        assert tables.name not in ("fix44", "fix42") or max(message) < FIRST_CUSTOM_TAG, message
        assert f"=None{SOH}" not in fields, f"a field got no value: {message}"
        assert "None" not in message.get(58, ""), f"a blank in the sentence got no value: {message}"
        self.inboxes[comp_id].append(message)

    def send(self, comp_id, fields):
        """Returns what the session has received since it last looked."""
        tables = self.exchange.dialects[comp_id].tables
        message = validated(tables, fields.replace("@", STAMP).strip("|").replace("|", SOH) + SOH)
        self.exchange.receive(comp_id, message, self.now_ns)
        self._check()
        return self.take(comp_id)

    def take(self, comp_id):
        messages, self.inboxes[comp_id] = self.inboxes[comp_id], []
        return messages

    def order(self, comp_id, cl_ord_id, side, quantity, price, extra="", on="55=IDX"):
        kind = "" if "|40=" in f"|{extra}" else "40=2|" if price else "40=1|"
        limit = f"44={price}|" if price else ""
        side = {"buy": 1, "sell": 2}[side]
        return self.send(comp_id, f"35=D|11={cl_ord_id}|21=1|{on}|54={side}|38={quantity}|60=@|{kind}{limit}{extra}")

    def submit(self, command):
        events = self.exchange.submit(command, self.now_ns)
        self._check()
        return events

    def phase(self, phase, symbol="IDX"):
        self.submit(SetPhase(symbol, Phase(phase)))

    def advance(self, ms):
        self.now_ns += ms * 1_000_000
        self.exchange.advance(self.now_ns)
        self._check()
