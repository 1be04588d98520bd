"""Pre-trade risk limits, and who is stopped. They are T7's: the Conditions have no clause on either."""
