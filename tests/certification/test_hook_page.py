"""docs/certification-hook.md names all that a hook can get."""

import asyncio
import re
from dataclasses import fields
from pathlib import Path
from typing import get_args

from tests.certification.scripted import SETUP
from venue.certification.other_sessions import HOOK_WORDS, with_other_sessions
from venue.certification.scenarios.scenario import SESSION_ACTIONS, HookWords, Step
from venue.certification.standalone import connection_request
from venue.client.actions import Action
from venue.client.composers import Composer
from venue.client.language import DEALS, FLAGS
from venue.engine.model.terms import Capacity, PositionEffect, Validity
from venue.server.live import LiveVenue

PAGE = (Path(__file__).parents[2] / "docs/certification-hook.md").read_text(encoding="utf-8")
NAMED = set(re.findall(r"`(\w+)`", PAGE))


def test_every_action_is_named():
    not_actions = {"compose", "instrument", "lacks", "numbered"}
    composed = {name for name in vars(Composer) if not name.startswith("_")} - not_actions
    of_the_session = {line.split()[0] for line in SESSION_ACTIONS}

    assert {"start", "begin", "ask", "cross", *of_the_session, *composed, *DEALS} - NAMED == set()


def test_every_field_and_value_of_a_trading_action_is_named():
    # The trading language has no way to give it.
    sent = {field.name for field in fields(Action)} - {"trade_date"}
    values = {value for terms in FLAGS.values() for value in terms.values() if isinstance(value, str)}

    assert {*sent, *values, *Capacity, *PositionEffect, *Validity} - NAMED == set()


def test_every_question_word_and_session_is_named():
    questions = get_args(get_args(Step.model_fields["ask"].annotation)[0])
    words = get_args(get_args(HookWords)[0])

    assert "position" in questions
    assert {*questions, *words, *HOOK_WORDS} - NAMED == set()


def test_every_field_of_start_is_named():
    async def start_request():
        venue = LiveVenue(with_other_sessions(SETUP), lambda _: None)
        try:
            return connection_request(venue, SETUP.sessions[0], "127.0.0.1", await venue.start("127.0.0.1", 0))
        finally:
            await venue.stop()

    assert asyncio.run(start_request()).keys() - NAMED == set()
