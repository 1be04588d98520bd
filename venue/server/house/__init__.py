"""House liquidity: firms without a connection that keep depth in the books, by ordinary commands."""

from venue.server.house.keeper import House

__all__ = ["House"]
