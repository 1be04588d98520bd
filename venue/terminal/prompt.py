"""The prompt, with completion and history. The session is polled while it waits for a line."""

import asyncio
import re
from collections.abc import Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from venue.terminal import state
from venue.terminal.commands import COMMANDS, ExpectationError, execute
from venue.terminal.desk import POLL_S, Desk, LineError
from venue.terminal.screen import BAD, NOTE, show

_PASSWORD = re.compile(r"\|(96|554|925)=")


class Words(Completer):
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        start = document.get_word_before_cursor(WORD=True)
        before = document.text_before_cursor.removesuffix(start).lower().split()
        for word in self._candidates(before):
            if word.lower().startswith(start.lower()) and word.isprintable():
                yield Completion(word, -len(start))

    def _candidates(self, before: list[str]) -> list[str]:
        match before:
            case [] | ["help"]:
                return list(COMMANDS)
            case ["cancel" | "replace" | "status" as verb]:
                return [*(order.name for order in self._desk.blotter.orders if order.live), *COMMANDS[verb].words]
            case ["book" | "instruments" | "quote" | "rfq"] | ["cancel", "all"] | ["improve", _, _]:
                return self._symbols()
            case ["buy" | "sell" | "request" | "cross", _]:
                return self._symbols()
            case ["buy" | "sell" | "request" | "cross"] | [*_, "@"]:
                return []
        return list(COMMANDS[before[0]].words) if before[0] in COMMANDS else []

    def _symbols(self) -> list[str]:
        traded = {order.terms.symbol for order in self._desk.blotter.orders if order.acknowledged}
        return sorted(filter(None, self._desk.symbols | state.demo_symbols() | traded))


class _History(FileHistory):
    def store_string(self, string: str) -> None:
        if not _PASSWORD.search(string):
            super().store_string(string)


def run_prompt(desk: Desk) -> int:
    session: PromptSession[str] = PromptSession(
        [("bold", f"{desk.connection.comp_id}> ")],
        history=_history(),
        completer=Words(desk),
        complete_while_typing=False,
        reserve_space_for_menu=4,
    )

    async def listen() -> None:
        while True:
            desk.poll()
            await asyncio.sleep(POLL_S)

    def start_listening() -> None:
        session.app.create_background_task(listen())

    show("Try `buy 1 FDAX`, or `help`. Tab completes, and Ctrl-D leaves.", NOTE)
    while True:
        try:
            for line in session.prompt(pre_run=start_listening).splitlines():
                if line.strip() and not line.lstrip().startswith("#"):
                    execute(desk, line.strip())
        except (ValueError, ExpectationError, LineError) as error:
            show(str(error), BAD)
        except KeyboardInterrupt:
            continue
        except EOFError:
            return 0


def _history() -> History:
    try:
        path = state.state_file("client-history")
        path.touch()
    except OSError:
        return InMemoryHistory()
    return _History(path)
