"""Recorded FIX logs: reading them, judging them as they stand, and replaying them."""
