"""Sharing a quantity among the orders at one price (2.5(3))."""

from fractions import Fraction
from math import ceil


def shares(procedure, sizes, quantity):
    """The sizes are oldest first."""
    left = quantity = min(quantity, sum(sizes))
    if procedure == "pro_rata":
        result = [size * quantity // sum(sizes) for size in sizes]
        for index in sorted(range(len(sizes)), key=lambda i: -sizes[i])[: quantity - sum(result)]:
            result[index] += 1
        return result
    result = []
    for index, size in enumerate(sizes):
        due = left if procedure == "time" else ceil(left * (1 - (1 - Fraction(size, sum(sizes[index:]))) ** 2))
        result.append(min(size, due))
        left -= result[-1]
    return result


def allocate(orders, quantity):
    """Each order that gets something, with its share."""
    if not orders:
        return []
    result = shares(orders[0].instrument.product.allocation, [order.open for order in orders], quantity)
    return [(order, share) for order, share in zip(orders, result, strict=True) if share]
