"""The moves of a session, drawn from a seed.

Each session has only a few features, each in good supply. So two of them meet far more often than in an even mix of
all: this is swarm testing.
"""

from random import Random

from venue.certification.exploration.features import FEATURES, Feature
from venue.certification.exploration.moves import Move
from venue.certification.exploration.oracle import Oracle
from venue.certification.exploration.palette import Draw, choose_palette
from venue.certification.exploration.scope import Scope
from venue.settings import SettingsError

_FEATURES_AT_ONCE = (2, 3, 3, 4)
_ROUNDS = (5, 10)
_TRIES = 50


def generate(seed: int, number: int, scope: Scope) -> list[Move]:
    """The seed's session of this number. Raises SettingsError if the scope leaves room for none."""
    # A text is hashed in the same way by every process.
    random = Random(f"{seed}/{number}")
    for _ in range(_TRIES):
        oracle = _session(random, scope)
        if oracle.scenario("explored"):
            return oracle.moves
    raise SettingsError("there is nothing to explore: the OMS can be told no order in any instrument of the settings")


def _session(random: Random, scope: Scope) -> Oracle:
    features = _choose_features(random)
    oracle = Oracle(scope)
    draw = Draw(random, oracle, choose_palette(random, scope, features))
    for feature in features:
        draw.play(feature.opening(draw))
    draw.play(draw.order())
    for _ in range(random.randint(*_ROUNDS)):
        draw.play(_next_moves(draw, features))
    draw.play(draw.back_to_continuous())
    draw.play(draw.last_looks())
    return oracle


def _choose_features(random: Random) -> list[Feature]:
    features: list[Feature] = []
    for _ in range(random.choice(_FEATURES_AT_ONCE)):
        left = [one for one in FEATURES if one not in features]
        features += random.choices(left, [one.weight for one in left])
    return features


def _next_moves(draw: Draw, features: list[Feature]) -> list[Move]:
    random = draw.random
    if not draw.live() and random.random() < 0.7:
        return draw.order()
    events = [one.event for one in features if one.event and draw.has_turn(one)]
    plain = [Draw.order, Draw.fill, Draw.fill, Draw.replace, Draw.cancel]
    event = random.choice(events) if events and random.random() < 0.55 else random.choice(plain)
    for feature in features:
        draw.turns[feature.name] += feature.event is event
    moves = event(draw)
    spoilers = [one for one in features if one.spoiler and draw.has_turn(one) and random.random() < 0.5]
    for feature in spoilers if moves else ():
        assert feature.spoiler
        moves.insert(-1, feature.spoiler(draw))
    return moves
