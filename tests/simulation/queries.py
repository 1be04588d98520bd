"""Every question that a session can ask over FIX."""

_ON = "55=IDX|48=11|22=8"


def query(world, dice):
    """A session, and the fields of its question."""
    who = dice.choice(("ALPHA", "BRAVO", "THIRD", "OLD"))
    questions = [
        f"35=V|262=q|263=0|264=0|267=3|269=0|269=1|269=2|146=1|{dice.choice((_ON, '55=IDX|48=19', '55=REF'))}",
        f"35=e|324=q|{_ON}|263=0",
        "35=g|335=q|336=IDX|263=0",
    ]
    if world.dialects[who] == "fix44":
        questions += [
            "35=x|320=q|559=0|55=IDX",
            "35=AD|568=q|569=0",
            f"35=AN|710=q|724=0|1=ALL|581=1|715={world.stamp[:8]}|60=@",
        ]
    orders = [order for order in world.market.orders.values() if order.session.comp_id == who and not order.is_quote]
    for order in dice.sample(orders, min(2, len(orders))):
        on = f"55={order.book.product.symbol}|54={1 if order.side > 0 else 2}"
        questions.append(f"35=H|11={order.cl_ord_id}|37={order.id}|{on}")
    return who, dice.choice(questions)
