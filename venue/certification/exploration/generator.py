"""The moves of a session, drawn from a seed.

Each session has only a few features, each in good supply. So two of them meet far more often than in an even mix of
all: this is swarm testing. The first sessions take the features in turn, so that even a short run has had them all.
"""

from collections import Counter
from random import Random

from venue.certification.exploration.features import FEATURES, Feature
from venue.certification.exploration.moves import Move
from venue.certification.exploration.oracle import Oracle
from venue.certification.exploration.palette import Draw, choose_palette
from venue.certification.exploration.scope import Scope
from venue.settings import SettingsError

_FEATURES_AT_ONCE = (2, 3, 3, 4)
_ROUNDS = (4, 9)
_PLAIN = (Draw.order, Draw.fill, Draw.fill, Draw.replace, Draw.cancel)
_TRIES_FOR_A_FEATURE = 4
_TRIES_FOR_A_SESSION = 50


def generate(seed: int, number: int, scope: Scope) -> list[Move]:
    """The seed's session of this number. Raises SettingsError if the scope leaves room for none."""
    # Unlike hash(), Random makes the same of a text in every process.
    random = Random(f"{seed}/{number}")
    due = _features_due(seed, number)
    for _ in range(_TRIES_FOR_A_SESSION):
        oracle = Oracle(scope)
        features = _choose_features(random, due)
        _play_session(Draw(random, oracle, choose_palette(random, scope, features)), features)
        if oracle.scenario("explored"):
            return oracle.moves
        due = []
    raise SettingsError("there is nothing to explore: the OMS can be told no order in any instrument of the settings")


def _features_due(seed: int, number: int) -> list[Feature]:
    """In one round of sessions, each feature comes first once, and second half a round away."""
    tour = Random(f"{seed}/tour").sample(FEATURES, len(FEATURES))
    return [tour[(number + ahead) % len(tour)] for ahead in (0, len(tour) // 2) if number <= len(tour)]


def _choose_features(random: Random, due: list[Feature]) -> list[Feature]:
    drawn = random.choices(FEATURES, [one.weight for one in FEATURES], k=len(FEATURES))
    by_group: dict[str, Feature] = {}
    for feature in (*due, *drawn):
        by_group.setdefault(feature.group or feature.name, feature)
    return list(by_group.values())[: random.choice(_FEATURES_AT_ONCE)]


def _play_session(draw: Draw, features: list[Feature]) -> None:
    random = draw.random
    turns: Counter[Feature] = Counter()

    def take_turn(feature: Feature | None) -> None:
        if not draw.live() and random.random() < 0.7:
            draw.play(draw.order())
        moves = feature.event(draw) if feature and feature.event else random.choice(_PLAIN)(draw)
        for other in features:
            if moves and other.spoiler and random.random() < 0.5:
                moves.insert(-1, other.spoiler(draw))
        if draw.play(moves) and feature:
            turns[feature] += 1

    for feature in features:
        draw.play(feature.opening(draw) if feature.opening else [])
    for _ in range(random.randint(*_ROUNDS)):
        left = [one for one in features if one.event and turns[one] < one.most]
        take_turn(random.choice(left) if left and random.random() < 0.55 else None)
    for feature in features:
        for _ in range(_TRIES_FOR_A_FEATURE):
            if feature.event and not turns[feature]:
                draw.play(draw.back_to_continuous())
                take_turn(feature)
                take_turn(None)
    draw.play(draw.back_to_continuous())
    draw.play(draw.last_looks())
