"""The table of commands, which also feeds help and completion."""

import re
from collections.abc import Callable
from typing import NamedTuple

from venue.client.actions import LanguageError
from venue.client.language import FLAGS, SELF_MATCH_FLAGS, USAGE, VALUED
from venue.terminal import views
from venue.terminal.answers import code_of
from venue.terminal.client import TerminalClient
from venue.terminal.screen import NOTE, show, show_table
from venue.terminal.trading import trade

_OPTIONS = (*FLAGS, *VALUED)
_DEAL = ("buy", "sell", "with", "ref", "client")


class ExpectationError(Exception):
    """`expect` found something else."""


class Command(NamedTuple):
    run: Callable[[TerminalClient, str], None]
    summary: str
    example: str
    # The trading language has its own.
    usage: str = ""
    # Fixed words to complete.
    words: tuple[str, ...] = ()


def _wait(client: TerminalClient, line: str) -> None:
    seconds = views.argument(line, "wait SECONDS")
    if not re.fullmatch(r"[0-9]{1,6}|[0-9]{0,6}\.[0-9]+", seconds):
        raise LanguageError("write: wait SECONDS, such as wait 1.5")
    client.wait(float(seconds))


def _expect(client: TerminalClient, line: str) -> None:
    wanted = views.argument(line, "expect CODE").upper()
    codes = [code_of(refusal) for refusal in client.refusals]
    if not wanted:
        raise LanguageError("the code is missing; write: expect CODE")
    if wanted not in codes:
        outcome = f"refused with {codes[0]}" if codes else "not refused"
        raise ExpectationError(f"expected {wanted}, but the request was {outcome}")
    show(f"Refused with {wanted}, as expected.", NOTE)


def _help(_: TerminalClient, line: str) -> None:
    if not (name := views.argument(line, "help [COMMAND]")):
        rows = [(command.example, command.summary) for command in COMMANDS.values()]
        show_table(("Example", "What it does"), [*rows, ("35=D|11=a|55=FDAX|...", "Send any FIX message")], "<<")
        return
    command = command_for(name)
    show(f"{command.summary}: {command.usage or USAGE.get(name.lower(), name)}")
    show(f"Example: {command.example}")
    if command.words == _OPTIONS:
        show(f"Options: {', '.join(FLAGS)}")
        show(f"With a value: {', '.join(VALUED)}")


def _quit(_: TerminalClient, __: str) -> None:
    raise EOFError


COMMANDS = {
    "buy": Command(trade, "Buy; without a price, at market", "buy 10 FDAX @ 14000 ioc", words=_OPTIONS),
    "sell": Command(trade, "Sell; without a price, at market", "sell 5 FDAX @ 14010 as mine", words=_OPTIONS),
    "replace": Command(trade, "Change an order, by default the last", "replace o1 8 @ 14001", words=("stop",)),
    "cancel": Command(trade, "Cancel an order, by default the last", "cancel o1", words=("all", "quotes")),
    "status": Command(trade, "Ask for an order's state", "status o1"),
    "quote": Command(
        trade, "Quote one side or both", "quote FDAX 5@13990 5@14010", words=("smp", *SELF_MATCH_FLAGS, "as")
    ),
    "massquote": Command(trade, "Quote several instruments", "massquote FDAX 5@13990 - FGBL - 5@140.10"),
    "rfq": Command(trade, "Request a quote", "rfq FDAX 50"),
    "request": Command(trade, "Announce a cross", "request 10 FDAX"),
    "cross": Command(trade, "Announce, sell, wait, and buy", "cross 10 FDAX @ 14000", words=("as",)),
    "timedcross": Command(
        trade,
        "Have the venue announce and time a cross",
        "timedcross buy 10 FDAX @ 14000",
        words=("buy", "sell", "rest", "client", "contra", "ref", "second", "as"),
    ),
    "improve": Command(
        trade, "Start a Eurex Improve", "improve buy 100 OESX/5003 @ 50", words=("buy", "sell", "client", "furthest")
    ),
    "strategy": Command(trade, "Create a strategy, and show its id", "strategy +1 FGBL/3001 -1 FGBL/3003"),
    "block": Command(trade, "Enter a block trade", "block buy 250 FDAX @ 14000 with BRAVO", words=_DEAL),
    "confirm": Command(trade, "Confirm a block trade", "confirm sell 250 FDAX @ 14000 ref E1.2", words=_DEAL),
    "enlight": Command(trade, "Ask chosen firms for quotes", "enlight buy 250 FDAX with BRAVO", words=_DEAL),
    "respond": Command(trade, "Quote in EnLight", "respond sell 250 FDAX @ 14001 ref ENLIGHT-1", words=_DEAL),
    "accept": Command(trade, "Accept an EnLight quote", "accept buy 250 FDAX @ 14001 ref ENLIGHT-Q2", words=_DEAL),
    "giveup": Command(trade, "Give up a client's fill", "giveup buy 5 FDAX @ 14000 with BRAVO", words=_DEAL),
    "takeup": Command(trade, "Take up a trade", "takeup ref 1", words=("ref", "client")),
    "closeout": Command(trade, "Close long against short", "closeout 3 FDAX", words=("client",)),
    "subscribe": Command(trade, "Follow the depth and the trades", "subscribe FDAX"),
    "book": Command(views.book, "Show the depth", "book FDAX", "book [INSTRUMENT]"),
    "instruments": Command(views.instruments, "List instruments", "instruments OESX", "instruments [PRODUCT]"),
    "orders": Command(views.orders, "List this run's orders", "orders"),
    "positions": Command(views.positions, "Sum up this run's fills", "positions"),
    "wait": Command(_wait, "Let time pass", "wait 1.5", "wait SECONDS"),
    "expect": Command(_expect, "Check the last request's refusal", "expect PRICE_OFF_TICK", "expect CODE"),
    "help": Command(_help, "Explain a command", "help buy", "help [COMMAND]"),
    "quit": Command(_quit, "Log out and leave", "quit"),
}


def command_for(word: str) -> Command:
    if word.lower() not in COMMANDS:
        raise LanguageError(f"{word} is not a command; `help` lists them")
    return COMMANDS[word.lower()]


def is_expectation(line: str) -> bool:
    return line.lower().split()[:1] == ["expect"]


def execute(client: TerminalClient, line: str) -> None:
    """Raises ValueError for a line that is not understood, ExpectationError, SessionError, and EOFError to quit."""
    if not (line.isascii() and line.isprintable()):
        raise LanguageError("use printable ASCII only")
    if not is_expectation(line):
        client.refusals.clear()
    run = trade if line.startswith("35=") else command_for(line.split()[0]).run
    run(client, line)
