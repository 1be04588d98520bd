"""Takes each mutant through the scenarios in which it makes its mistake, and counts what certification catches."""

import json
import random
import re
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tests.certification.proofs import mutant_oms
from tests.certification.proofs.mutants import FieldMutant, mutants_of
from tests.certification.proofs.soundness import exemption
from tests.certification.proofs.trial import certify, objections
from venue.fix.codec import parse

AIM = 0.95
_TIMEOUT_S = 2
_A_WAIT_RAN_OUT = re.compile("timed out|did not answer")


class Traffic(NamedTuple):
    """What the sound OMS sent in one scenario, and the reports that it read."""

    sent: list
    received: list


def run(dialects, *, only, percent, patience, jobs):
    """Prints each mutant's fate. True if the aim is met."""
    with ThreadPoolExecutor(jobs) as pool:
        faulty = {}
        exempt = Counter()
        for dialect, traffic in zip(dialects, pool.map(sound_run, dialects), strict=True):
            sent = [message for one in traffic.values() for message in one.sent]
            received = [message for one in traffic.values() for message in one.received]
            for mutant in mutants_of(dialect, sent, received):
                if re.search(only, str(mutant)) and random.Random(str(mutant)).uniform(0, 100) <= percent:
                    uses = list(_uses(mutant, traffic))
                    if names := list(dict.fromkeys(name for name, excuse in uses if excuse is None)):
                        faulty[mutant] = names[:patience]
                    else:
                        exempt[uses[0][1]] += 1
                        print(f"sound     {mutant}: {uses[0][1]}")
        caught = Counter()
        for mutant, reason in zip(faulty, pool.map(catch, faulty, faulty.values()), strict=True):
            caught[mutant.dialect] += reason is not None
            fate = f"caught    {mutant}: {reason}" if reason else f"SURVIVED  {mutant}: {' '.join(faulty[mutant])}"
            print(fate, flush=True)
    for excuse, count in exempt.most_common():
        print(f"{count} are sound, since {excuse}")
    for dialect, count in Counter(mutant.dialect for mutant in faulty).items():
        print(f"{dialect}: {caught[dialect]} of {count}")
    share = caught.total() / max(len(faulty), 1)
    print(f"Caught {caught.total()} of {len(faulty)} faulty mutants: {share:.1%}")
    return share >= AIM


def sound_run(dialect):
    """The traffic by scenario, the quickest first."""
    with tempfile.TemporaryDirectory() as folder:
        diary = Path(folder, "diary")
        report = certify(partial(mutant_oms.serve, diary=diary), "--dialect", dialect)
        if found := objections(report):
            raise SystemExit(f"The sound OMS does not pass in {dialect}: {found}")
        entries = [json.loads(line) for line in diary.read_text().splitlines()]
    traffic, times = {}, {}
    for scenario, time_s, direction, text in entries:
        # The first Logon comes before any scenario, and every run has it.
        name = scenario or report["scenarios"][0]["name"]
        getattr(traffic.setdefault(name, Traffic([], [])), direction).append(parse(text))
        times.setdefault(name, []).append(time_s)
    return dict(sorted(traffic.items(), key=lambda item: times[item[0]][-1] - times[item[0]][0]))


def _uses(mutant, traffic):
    """For each message that the mutant touches, the scenario, and why that does no harm or None."""
    for name, (sent, received) in traffic.items():
        messages = sent if isinstance(mutant, FieldMutant) else received
        for index, message in enumerate(messages):
            if mutant.touches(message):
                yield name, exemption(mutant, message, messages[:index])


def catch(mutant, names):
    """The scenario and reason of the first failure, or None. Most fail at once, so the batches start small."""
    size = 1
    while names:
        batch, names, size = names[:size], names[size:], size * 2
        for name, reason in _failures(mutant, mutant.dialect, batch, _TIMEOUT_S).items():
            if not _A_WAIT_RAN_OUT.search(reason) or _is_confirmed(mutant, [name] if name else batch):
                return f"{name or 'the run'}: {reason}"
    return None


def _is_confirmed(mutant, names):
    """A busy machine makes waits run out too. So the sound OMS must pass now, and the mutant fail with more time."""
    sound_fails = _failures(None, mutant.dialect, names, _TIMEOUT_S * 2)
    return not sound_fails and bool(_failures(mutant, mutant.dialect, names, _TIMEOUT_S * 2))


def _failures(mutant, dialect, names, timeout_s):
    report = certify(partial(mutant_oms.serve, mutant), "--dialect", dialect, "--timeout", str(timeout_s), *names)
    skipped = {one["name"] for one in report["scenarios"] if one["status"] == "skipped"}
    return {name: reason for name, reason in objections(report).items() if name not in skipped}
