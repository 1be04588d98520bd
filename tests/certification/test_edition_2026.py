"""Certification under the edition 2026-11, and in FIX LF 15.0."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.certification.demo import certify_in_process
from venue.sample_oms.oms import Oms

EDITION = "2026-11"


def failures(report):
    assert report.scenarios
    return {one.name: one.reason for one in report.scenarios if one.status != "passed"}


@pytest.mark.parametrize(
    ("rulebook", "knows_releases", "spoken"),
    [(EDITION, True, ("15.0", "t7-15.0")), (EDITION, False, ("12.0", "t7")), ("2022-12", True, ("12.0", "t7"))],
)
def test_start_names_a_dictionary_that_fits_the_release_which_the_hook_speaks(rulebook, knows_releases, spoken):
    heard = set()

    class Listening(Oms):
        def __init__(self, connection, *others):
            super().__init__(
                connection if knows_releases else replace(connection, release="12.0", dictionaries={}), *others
            )

        def on_message(self, session, message):
            own = self.session(session)
            heard.add((own.dialect.logon().get(1408), Path(own.quickfix_settings()["DataDictionary"]).stem))
            super().on_message(session, message)

    assert failures(certify_in_process("order-limit", oms=Listening, rulebook=rulebook, dialect="t7")) == {}
    assert heard == {spoken}
