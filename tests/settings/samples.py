"""A settings file that uses every key."""

FULL = """\
# Für Zürich
rulebook = "2022-12"
comp_id = "SIM"
cross_trades = "flag"

[clock]
mode = "manual"
start = 2001-09-09T03:46:40+02:00

[[sessions]]
comp_id = "ONE"
firm = "ALPHA"
trader = "T1"

[[sessions]]
comp_id = "TWO"
firm = "BRAVO"
trader = "T2"
dialect = "t7"
password = "secret"
users = [{ id = 7, password = "secret too" }]
announcements = true
drop_copy = true
strict = true

[[products]]
symbol = "FGBL"
kind = "future"
asset_class = "fixed_income"
tick = 0.01
multiplier = 1000
allocation = "time"
market_order_range = "0.10"
mistrade_range = 2
volatility = { range = "0.5", window_s = 10, auction_s = 0.5, whole_product = true }
path_priority = "synthetic"
instruments = [{ id = 1, expiry = 2023-03-08, settlement = 140.07 }, { id = 2, expiry = "2023-06-08" }]
strategies = [{ id = 3, legs = [{ instrument = 1, ratio = 1 }, { instrument = 2, ratio = -1 }] }]

[[products]]
symbol = "ODAX"
kind = "option"
asset_class = "equity_index"
tick = [{ below = "25", tick = "0.1" }, { below = "250", tick = "0.5" }, { tick = "1" }]
multiplier = 5
allocation = "pro_rata"
market_order_range = 0
deferral_ms = 1.5
instruments = [{ id = 4, expiry = 2023-03-17, put_call = "put", strike = "14000" }]

[products.improve]
period_ms = 150
participation_percent = 40
min_quantity = 5
max_quantity = 499
one_firm = false
two_firms = true
arrangement_s = 20

[[products]]
symbol = "OESX"
kind = "option"
asset_class = "equity_index"
tick = "0.1"
multiplier = 10
allocation = "time_pro_rata"
market_order_range = "5"
listing = { cycle = "monthly", expiry = "third_friday", count = 2, first_id = 11, strikes = [3900, 4000] }
"""
