"""Holds what the venue says, beside its reports on orders, against what it was asked and what it said before."""
