"""A fingerprint of what a run tested: the same on any day and machine, and telling nothing about passwords."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Set
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path

from pydantic import BaseModel

from venue.certification.scenarios.scenario import Scenario
from venue.reference.listing.listings import rolls
from venue.reference.products.contracts import Instrument
from venue.reference.setup import Setup

_LEFT_OUT = frozenset({"password", "tls", "shipped", "replaces_shipped"})


def digest_of(setup: Setup, scenarios: Iterable[Scenario]) -> str:
    settings = {one.name: getattr(setup, one.name) for one in fields(setup) if one.name not in _LEFT_OUT}
    settings |= {
        "edition": setup.edition.name,
        "products": setup.products,
        "instruments": [_instrument(one, setup) for one in setup.instruments],
    }
    text = json.dumps(_plain([settings, list(scenarios)]), sort_keys=True)
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def _instrument(instrument: Instrument, setup: Setup) -> list[object]:
    """An expiry that rolls with the date is left out. Its rule is among the listings."""
    expiry = None if rolls(instrument, setup.listings) else instrument.expiry
    legs = [(leg.instrument.id, leg.ratio, leg.price) for leg in instrument.legs]
    terms = (instrument.settlement, instrument.put_call, instrument.strike)
    return [instrument.id, instrument.product.symbol, expiry, *terms, legs]


def _plain(value: object) -> object:
    match value:
        case Enum():
            return value.name
        case None | str() | int():
            return value
        case Path():
            # A session's dictionary counts by its content, wherever it lies.
            return hashlib.sha256(value.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
        case BaseModel():
            return _plain(value.model_dump(exclude_defaults=True))
        case Mapping():
            return {str(key): _plain(item) for key, item in value.items()}
        case Set():
            return sorted(map(_plain, value), key=str)
        case list() | tuple():
            return [_plain(item) for item in value]
    if not is_dataclass(value):
        return str(value)
    content = {one.name: getattr(value, one.name) for one in fields(value) if one.name not in _LEFT_OUT}
    if "users" in content:
        # The ids, without their passwords.
        content["users"] = sorted(content["users"])
    return _plain(content)
