"""Judging what an OMS sends and what it shows."""
