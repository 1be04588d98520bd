"""Holding a router's client side against its exchange side. See docs/certification-sides.md."""

from venue.certification.upstream.sides.judge import Sides

__all__ = ["Sides"]
