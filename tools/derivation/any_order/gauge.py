"""Gauge transformations, given by one generator (a vector with its index up) for each order.

The family T becomes ``exp(eps Lie_1) exp(eps**2 Lie_2 / 2!) exp(eps**3 Lie_3 / 3!) ... T``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from math import perm

from .expansion import Expansion, orders, weighted_partitions
from .tensor import Tensor, total


def _transformed(field: Expansion, generators: Sequence[Tensor], n: int) -> Tensor:
    """Return the n-th perturbation in the new gauge."""

    @cache
    def dragged(order: int, *path: int) -> Tensor:
        if not path:
            return field[order]
        return dragged(order, *path[1:]).lie(generators[path[0] - 1])

    return total(
        dragged(n - m, *path) * (weight * perm(n, m))
        for m in range(n + 1)
        for path, weight in weighted_partitions(m)
    )


def gauge_transform(field: Expansion, generators: Sequence[Tensor]) -> Expansion:
    """Return the expansion in the new gauge. ``generators[0]`` is the first-order generator."""
    if len(generators) < len(field) - 1:
        raise ValueError(f"order {len(field) - 1} needs as many generators, not {len(generators)}")
    return [_transformed(field, generators, n) for n in orders(field)]


def fix_gauge(field: Expansion, linear_generator: Callable[[Tensor], Tensor]) -> list[Tensor]:
    """Return the generators that impose a linear condition on every perturbation of a field.

    The n-th generator enters order n as the first enters order one. So ``linear_generator``, which
    imposes the condition on a first-order perturbation, serves at every order.
    """
    zero = Tensor(field[0].coordinates, "u", ())
    generators: list[Tensor] = []
    for n in orders(field)[1:]:
        generators.append(linear_generator(_transformed(field, [*generators, zero], n)))
    return generators
