"""A request names a trade or a transfer by its id. Whatever else it says of it must be true."""

from collections.abc import Iterable

from venue.engine.model.market import Refused
from venue.engine.model.terms import InstrumentRef, Side
from venue.engine.rules.checks.instruments import describe, fits
from venue.engine.services.positions.commands import Stated
from venue.engine.services.positions.state import Booking, Transfer
from venue.reference.codes import positions as catalogue
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import format_price, price_text

# What it is, what the request says (None for nothing), and what is so.
_Fact = tuple[str, object, object]


def check_trade(booking: Booking, stated: Stated | None) -> None:
    if stated is None:
        return
    _, order_id, _, _ = booking.origin
    long, short = (booking.quantity, 0) if booking.side is Side.BUY else (0, booking.quantity)
    facts: list[_Fact] = [
        ("side", stated.side and stated.side.word, booking.side.word),
        ("trade date", stated.day, booking.day),
        ("quantity", stated.quantity, booking.quantity),
        ("quantity", _size(stated.long_and_short), _size((long, short))),
        # A part of a separated trade may be named with the quantity of its fill.
        ("quantity", None if "/" in booking.name else stated.fill_quantity, booking.quantity),
        ("price", price_text(stated.price), format_price(booking.price)),
        ("position effect", stated.effect, booking.effect),
        ("client", stated.client, booking.account.client or "none"),
        *(("order id", one, str(order_id)) for one in stated.order_ids),
    ]
    # A correction is reported under a trade id of its own.
    if not booking.later_names:
        facts.append(("trade id", stated.trade_id, str(booking.trade_id)))
    _check(f"trade {booking.name}", booking.instrument, stated.instrument, facts)


def check_transfer(transfer: Transfer, stated: Stated | None) -> None:
    if stated is not None:
        size = ("quantity", _size(stated.long_and_short), _size((transfer.long, transfer.short)))
        _check(f"transfer {transfer.id}", transfer.instrument, stated.instrument, [size])


def _size(long_and_short: tuple[int, int] | None) -> str | None:
    return None if long_and_short is None else "{} long and {} short".format(*long_and_short)


def _check(subject: str, instrument: Instrument, ref: InstrumentRef | None, facts: Iterable[_Fact]) -> None:
    if ref and not (fits(instrument, ref) and ref.id in (None, str(instrument.id)) and not ref.legs):
        actual = f"{instrument.id} ({instrument.name})"
        raise Refused(catalogue.MISSTATED(subject=subject, what="instrument", actual=actual, stated=describe(ref)))
    for what, said, fact in facts:
        if said is not None and said != fact:
            raise Refused(catalogue.MISSTATED(subject=subject, what=what, actual=fact, stated=said))
