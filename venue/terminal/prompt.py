"""The prompt, with completion and history. The session is polled while it waits for a line."""

import asyncio
from collections.abc import Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from venue.fix import tags as tag
from venue.fix.codec import SOH, parse
from venue.terminal import state
from venue.terminal.client import POLL_S, SessionError, TerminalClient
from venue.terminal.commands import COMMANDS, ExpectationError, execute
from venue.terminal.screen import BAD, NOTE, show

_SECRETS = frozenset({tag.RAW_DATA, tag.PASSWORD, tag.NEW_PASSWORD})


class Words(Completer):
    def __init__(self, client: TerminalClient) -> None:
        self._client = client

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
                return [*(order.name for order in self._client.blotter.orders if order.live), *COMMANDS[verb].words]
            case ["book" | "instruments" | "quote" | "rfq"] | ["cancel", "all"] | ["improve" | "timedcross", _, _]:
                return self._symbols()
            case ["buy" | "sell" | "request" | "cross", _]:
                return self._symbols()
            case ["buy" | "sell" | "request" | "cross"] | [*_, "@"]:
                return []
        return list(COMMANDS[before[0]].words) if before[0] in COMMANDS else []

    def _symbols(self) -> list[str]:
        traded = {order.terms.symbol for order in self._client.blotter.orders if order.acknowledged}
        return sorted(filter(None, self._client.symbols | state.demo_symbols() | traded))


class _History(FileHistory):
    def store_string(self, string: str) -> None:
        if _SECRETS.isdisjoint(parse(string.replace("|", SOH))):
            super().store_string(string)


def run_prompt(client: TerminalClient) -> int:
    session: PromptSession[str] = PromptSession(
        [("bold", f"{client.settings.comp_id}> ")],
        history=_history(),
        completer=Words(client),
        complete_while_typing=False,
        reserve_space_for_menu=4,
    )

    async def listen() -> None:
        while True:
            client.poll()
            await asyncio.sleep(POLL_S)

    def start_listening() -> None:
        session.app.create_background_task(listen())

    show("Try `buy 1 FDAX`, or `help`. Tab completes, and Ctrl-D leaves.", NOTE)
    while True:
        try:
            for line in session.prompt(pre_run=start_listening).splitlines():
                if line.strip() and not line.lstrip().startswith("#"):
                    execute(client, line.strip())
        except (ValueError, ExpectationError, SessionError) as error:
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
