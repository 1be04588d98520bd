"""Carrying out the steps of a scenario."""
