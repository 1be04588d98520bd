"""What the exchange lists and who may trade it: products, participants, calendar, rulebook editions, reject codes."""
