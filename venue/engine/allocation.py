"""Sharing a volume among orders at one price (Conditions 2.5(3))."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from venue.reference.products import Allocation

T = TypeVar("T")
# Claimants with their quantities, oldest first.
Claims = Iterable[tuple[T, int]]
Shares = list[tuple[T, int]]


def by_time(volume: int, claims: Claims[T]) -> Shares[T]:
    shares = []
    for claimant, quantity in claims:
        if not volume:
            break
        share = min(quantity, volume)
        shares.append((claimant, share))
        volume -= share
    return shares


def pro_rata(volume: int, claims: Claims[T]) -> Shares[T]:
    """Round down; then one contract each, largest first and older first among equals."""
    listed = list(claims)
    total = sum(quantity for _, quantity in listed)
    if volume >= total:
        return listed
    shares = [volume * quantity // total for _, quantity in listed]
    for index in sorted(range(len(listed)), key=lambda index: -listed[index][1])[: volume - sum(shares)]:
        shares[index] += 1
    return [(claimant, share) for (claimant, _), share in zip(listed, shares, strict=True) if share]


def time_pro_rata(volume: int, claims: Claims[T]) -> Shares[T]:
    """Oldest first, each gets ceil(A * (1 - (1 - q/Q)^2)): A is still to allocate, Q is this and all later orders."""
    listed = list(claims)
    total = sum(quantity for _, quantity in listed)
    shares = []
    for claimant, quantity in listed:
        if not volume:
            break
        later = total - quantity
        share = min(quantity, -(-volume * (total**2 - later**2) // total**2))
        shares.append((claimant, share))
        volume, total = volume - share, later
    return shares


def allocate(procedure: Allocation, volume: int, claims: Claims[T]) -> Shares[T]:
    """At most `volume` in all. Those who get nothing are left out."""
    return _PROCEDURES[procedure](volume, claims)


_PROCEDURES: dict[Allocation, Callable[..., Shares]] = {  # type: ignore[type-arg]
    Allocation.TIME: by_time,
    Allocation.PRO_RATA: pro_rata,
    Allocation.TIME_PRO_RATA: time_pro_rata,
}
