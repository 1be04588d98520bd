"""Certifying an order router from both ends: we are its FIX client as well as its exchange."""
