"""The perturbations of products, of functions of scalar fields and of the inverse metric."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from math import comb, factorial, prod
from operator import matmul, mul
from typing import TypeAlias

import sympy
from sympy import Expr
from sympy.utilities.iterables import partitions

from .scalar import Scalar
from .tensor import Tensor, total

Expansion: TypeAlias = Sequence[Tensor]  # entry n is the n-th perturbation, entry 0 the background


def orders(*expansions: Expansion) -> range:
    """Return the orders 0 to n that the expansions share."""
    lengths = {len(expansion) for expansion in expansions}
    if len(lengths) > 1:
        found = ", ".join(str(length - 1) for length in sorted(lengths))
        raise ValueError(f"the expansions must end at the same order, not at {found}")
    return range(lengths.pop())


def weighted_partitions(m: int) -> Iterator[tuple[list[int], Fraction]]:
    """Iterate over the paper's set (K_m), with the weights ``1 / prod(j!**k_j k_j!)``.

    Each tuple is given as the ascending list that holds j as many as k_j times.
    """
    for counts in partitions(m):
        divisor = prod(factorial(j) ** k * factorial(k) for j, k in counts.items())
        yield sorted(Counter(counts).elements()), Fraction(1, divisor)


def _splits(n: int, count: int, smallest: int) -> Iterator[tuple[int, ...]]:
    """Iterate over the ordered ways to write n as a sum of ``count`` integers."""
    return (ks for ks in product(range(smallest, n + 1), repeat=count) if sum(ks) == n)


def leibniz(
    operation: Callable[[Tensor, Tensor], Tensor], left: Expansion, right: Expansion
) -> Expansion:
    """Expand a bilinear operation."""
    return [
        total(operation(left[k], right[n - k]) * comb(n, k) for k in range(n + 1))
        for n in orders(left, right)
    ]


def chain_rule(function: Callable[..., Expr], *arguments: Expansion) -> Expansion:
    """Expand a function of scalar fields by the formula of Faa di Bruno."""
    for argument in arguments:
        argument[0].require("", "the argument of a function")
    background = {sympy.Dummy(): sympy.factor(argument[0].to_sympy()) for argument in arguments}

    @cache
    def derivative(*counts: int) -> Tensor:
        value = sympy.diff(function(*background), *zip(background, counts, strict=True))
        return arguments[0][0].like([((), Scalar.of(value.subs(background)))])

    def terms(n: int) -> Iterator[Tensor]:
        for shares in _splits(n, len(arguments), smallest=0):
            for choice in product(*map(weighted_partitions, shares)):
                parts, weights = zip(*choice, strict=True)
                factors = (x[j] for x, own in zip(arguments, parts, strict=True) for j in own)
                yield reduce(mul, factors, derivative(*map(len, parts)) * prod(weights))

    return [total(terms(n)) * factorial(n) for n in orders(*arguments)]


def inverse_metric(metric: Expansion) -> Expansion:
    """Expand the inverse metric, as a sum over the ordered partitions of each order."""
    inverse = metric[0].inverse()
    mixed = [h @ inverse for h in metric]

    def terms(n: int) -> Iterator[Tensor]:
        for m in range(n + 1):
            for ks in _splits(n, m, smallest=1):
                weight = (-1) ** m * factorial(n) // prod(map(factorial, ks))
                yield reduce(matmul, (mixed[k] for k in ks), inverse * weight)

    return [total(terms(n)) for n in orders(metric)]
