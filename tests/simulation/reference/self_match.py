"""Which orders may not trade with each other, and what gives way (3.7, and the instructions of 2026-11)."""

from tests.simulation.reference.allocation import allocate


def is_own(incoming, other):
    if incoming.terms.self_match_id is None or incoming.terms.self_match_id != other.terms.self_match_id:
        return False
    market_wide = [order.terms.self_match_scope == "market" for order in (incoming, other)]
    return all(market_wide) or (not any(market_wide) and incoming.firm == other.firm)


def instruction_of(market, incoming):
    if not market.is_of_2026:
        return "reduce_both"
    return incoming.terms.self_match_instruction or "cancel_passive"


def give_way(market, incoming, other, share):
    instruction = instruction_of(market, incoming)
    market.note("self-match prevented")
    market.note(f"self-match: {instruction}", market.is_of_2026)
    market.note(
        "self-match instruction by time", market.is_of_2026 and incoming.instrument.product.allocation == "time"
    )
    market.note("self-match between firms", incoming.firm != other.firm)
    if instruction == "cancel_aggressive":
        incoming.open = 0
    elif instruction == "cancel_passive":
        other.open = 0
    else:
        incoming.open -= share
        other.open -= share


def clear_level(market, incoming, queues):
    """Under pro rata, before anything at the price is allocated."""
    if not market.is_of_2026 or incoming.instrument.product.allocation == "time":
        return
    for queue in queues:
        own = [other for other in queue if is_own(incoming, other)]
        reduces = instruction_of(market, incoming) == "reduce_both"
        for other, share in allocate(own, incoming.open) if reduces else [(other, other.open) for other in own]:
            give_way(market, incoming, other, share)
            market.note("self-match before a level is allocated")
