"""What one pass over a log gave. Passes under different settings can be compared with the log, or with each other."""

from collections.abc import Iterator
from typing import NamedTuple

from venue.conformance.replay.meter import COMPARING
from venue.conformance.replay.scratch import DiskList, DiskMap
from venue.conformance.replay.subjects import Subject
from venue.conformance.replay.transcript import Transcript
from venue.fix.codec import FixMessage, parse


class Answer(NamedTuple):
    """A message that the replay gave."""

    message: FixMessage
    # The position of the last entry of the log that had been fed by then.
    cause: int
    # Whether it tells that an order's validity ran out by our own clock.
    is_lapse: bool = False


class Doubt(NamedTuple):
    """From which position in the log on, and why, an order cannot be compared."""

    position: int
    cause: str


class Run:
    def __init__(self, transcript: Transcript, rulebook: str, *, exact: bool = False) -> None:
        self.transcript = transcript
        self.rulebook = rulebook
        # Whether every field must be the same, as for the venue's own wire log.
        self.exact = exact
        # Whether the log lacks the venue's time for its trade requests.
        self.untimed = False
        # Whether some of the log is from a venue that did not yet follow FIX's order state matrices.
        self.before_matrices = False
        # Whether a start line does not say if the venue went on with a state folder.
        self.has_unclear_restart = False
        self.requests = 0
        # Answers to sessions that were away, which never reached the wire.
        self.undelivered = 0
        self.assumptions: list[str] = []
        self.undecidable: DiskMap[Subject, Doubt] = DiskMap(transcript.log.scratch)
        self._answers = DiskList(transcript.log.scratch)

    def add_answer(
        self, subject: Subject, text: str, cause: int, *, is_lapse: bool = False, sorts_last: bool = False
    ) -> None:
        self._answers.append((*subject, text, cause, is_lapse), subject, sorts_last=sorts_last)

    def answers_about(self, subject: Subject) -> Iterator[Answer]:
        return (Answer(parse(text), cause, is_lapse) for _, _, text, cause, is_lapse in self._answers.under(subject))

    def has_answers_about(self, subject: Subject) -> bool:
        return any(self._answers.under(subject))

    def subjects(self) -> Iterator[Subject]:
        """Those of the log in its order, then those that only the replay has."""
        yield from self.transcript.each_subject(COMPARING)
        yield from self.unrecorded_subjects()

    def unrecorded_subjects(self) -> Iterator[Subject]:
        subjects = (Subject(client, name) for _, (client, name, *_) in self._answers.first_of_each_key())
        return (subject for subject in subjects if not self.transcript.has(subject))
