"""Laurent polynomials with rational coefficients, as the elements of a SymPy ring."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping
from typing import Any, Protocol

from sympy import QQ, Symbol
from sympy.polys.rings import PolyRing


class Poly(Protocol):
    """What the derivation uses of SymPy's ``PolyElement``, which has no type annotations.

    It maps tuples of exponents to rational coefficients, and is false if it is zero.
    """

    ring: Ring

    def __add__(self, other: Poly | int) -> Poly: ...
    def __radd__(self, other: int) -> Poly: ...
    def __sub__(self, other: Poly | int) -> Poly: ...
    def __rsub__(self, other: int) -> Poly: ...
    def __mul__(self, other: Poly | int) -> Poly: ...
    def __rmul__(self, other: int) -> Poly: ...
    def __truediv__(self, divisor: int) -> Poly: ...
    def __pow__(self, exponent: int) -> Poly: ...
    def __neg__(self) -> Poly: ...
    def __iter__(self) -> Iterator[tuple[int, ...]]: ...
    def __setitem__(self, exponents: tuple[int, ...], coefficient: Any) -> None: ...
    def items(self) -> ItemsView[tuple[int, ...], Any]: ...
    def coeff(self, monomial: Poly) -> Any: ...
    def diff(self, generator: Poly | int) -> Poly: ...


class Ring(Protocol):
    """What the derivation uses of SymPy's ``PolyRing``."""

    zero: Poly
    one: Poly
    gens: tuple[Poly, ...]
    symbols: tuple[Symbol, ...]

    def __call__(self, value: object) -> Poly: ...
    def from_dict(self, terms: Mapping[tuple[int, ...], Any]) -> Poly: ...


def make_ring(names: str) -> Ring:
    """Return the ring whose generators have the given names, separated by spaces."""
    ring: Ring = PolyRing(names, QQ)
    return ring


def inverse(monomial: Poly) -> Poly:
    """Return the reciprocal of a monomial, as a ring element with negative exponents."""
    ((exponents, coefficient),) = monomial.items()
    return monomial.ring.from_dict({tuple(-e for e in exponents): 1 / coefficient})


def power(base: Poly, exponent: int) -> Poly:
    """Raise to an integer power; only monomials have negative ones."""
    if exponent == 0:
        return base.ring.one
    return (base if exponent > 0 else inverse(base)) ** abs(exponent)


def by_power(poly: Poly, generator: Poly) -> dict[int, Poly]:
    """Split a polynomial into the coefficients of the powers of one generator."""
    index = poly.ring.gens.index(generator)
    parts: dict[int, Poly] = {}
    for exponents, coefficient in poly.items():
        rest = (*exponents[:index], 0, *exponents[index + 1 :])
        parts.setdefault(exponents[index], poly.ring.zero)[rest] = coefficient
    return parts


def replace(poly: Poly, generator: Poly, value: Poly | int) -> Poly:
    """Substitute a value for a generator."""
    parts = by_power(poly, generator).items()
    return sum((part * power(poly.ring(value), k) for k, part in parts), poly.ring.zero)
