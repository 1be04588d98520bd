"""A second, naive market, written from the rulebook and the manual. It imports nothing from the engine.

It predicts refusals, violations, fills, phases, last prices, and the place and rank of every order. It covers futures,
options and 1 -1 spreads. It knows nothing of schedules, expiries, withdrawn quotes, busts or off-book trades, nor of
the market orders, interruptions and pro-rata lot of 2007.
`exchange.py` is the way in.
"""
