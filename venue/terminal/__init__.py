"""`venue client`: trading by hand or by script, over FIX."""
