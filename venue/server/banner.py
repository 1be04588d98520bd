"""What a person needs in order to connect, printed at the start."""

from urllib.parse import quote

from venue.server.live import LiveVenue
from venue.storage.kept import KeptMarket

_SHOWN = 12


def banner(venue: LiveVenue, fix_address: str, control_address: str, token: str | None, kept: KeptMarket | None) -> str:
    setup = venue.setup
    sessions = [
        f"  {session.comp_id:<12} firm {session.firm:<10} {session.dialect}"
        + "".join(
            f", {word}"
            for word, applies in (
                ("password", session.password),
                ("announcements", session.announcements),
                ("extensions", session.extensions),
                ("own dictionary", session.dictionary),
                ("drop copy", session.drop_copy),
            )
            if applies
        )
        for session in setup.sessions
    ]
    products = []
    for symbol, state in venue.market.products.items():
        live = [book.instrument for book in state.books if not (book.expired or book.instrument.legs)]
        named = [f"{instrument.id} {instrument.name.removeprefix(symbol).strip()}" for instrument in live]
        listed = ", ".join(named if len(named) <= 4 else [named[0], "...", named[-1]]) or "all instruments have expired"
        strategies = [str(book.instrument.id) for book in state.books if book.instrument.legs and not book.expired]
        if strategies:
            listed += f"; strategies from {strategies[0]}"
        products.append(f"  {symbol:<6} {listed}")
    tls = "" if setup.tls is None else ", TLS with client certificates" if setup.tls.client_ca else ", TLS"
    clock = "manual" if venue.clock.is_manual else "wall"
    return "\n".join(
        [
            f"venue is open: rulebook {setup.edition.name}, {clock} clock",
            *filter(None, [setup.edition.caveat]),
            f"FIX      {fix_address}{tls}, TargetCompID {setup.comp_id}",
            f"Control  http://{control_address}" + (f"/#token={quote(token, safe='')}" if token else ""),
            *([_state(kept)] if kept else []),
            "Sessions (your SenderCompID)",
            *_shortened(sessions),
            *(["  or any other name, as a guest from this machine"] if setup.guests else []),
            "Instruments (55=symbol, or 48=id with 22=8)",
            *_shortened(products),
            "Ctrl-C stops it.",
        ]
    )


def _state(kept: KeptMarket) -> str:
    """A mistyped folder opens an empty market, which should not go unnoticed."""
    return f"State    {kept.path}, {'as it was left' if kept.restored else 'a new market'}"


def _shortened(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _SHOWN else [*lines[:_SHOWN], f"  and {len(lines) - _SHOWN} more"]
