"""Expansions in two first-order modes (the parents) and one second-order mode (the daughter).

A quantity is expanded as ``background + e1 hat + e2 bar + e1 e2 (daughter + hat x bar)`` with
``e1**2 = e2**2 = 0``. Each term is a background coefficient, which is a Laurent polynomial in a
SymPy ring, times at most one jet of each mode.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, IntEnum
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from sympy import QQ

from .polynomial import Poly, Ring, inverse

HALF = Fraction(1, 2)


class Slot(IntEnum):
    """Which mode a factor belongs to."""

    HAT = 0
    BAR = 1
    DAUGHTER = 2


PARENTS = (Slot.HAT, Slot.BAR)


class Kind(Enum):
    """What a mode is. Axial amplitudes include a factor i, which makes every coefficient real."""

    POLAR = "polar"
    AXIAL = "axial"
    ROTATION = "rotation"  # axial with l = 1
    DIPOLE = "dipole"  # polar with l = 1; inside the star it is one more POLAR mode
    MONOPOLE = "monopole"  # l = 0; as a parent it is the barred one

    @property
    def polar(self) -> bool:
        """Whether the parity is polar."""
        return self not in (Kind.AXIAL, Kind.ROTATION)


class Channel(NamedTuple):
    """The kinds of two parents and of their daughter."""

    hat: Kind
    bar: Kind
    daughter: Kind

    @property
    def even(self) -> bool:
        """Whether the sum of the three multipoles is even."""
        return sum(not kind.polar for kind in self) % 2 == 0


class Jet(NamedTuple):
    """A derivative of a field, times the spin-weighted component of the field's harmonic."""

    field: str
    first: int = 0  # derivatives along the frame's first direction, which act first
    second: int = 0  # derivatives along its second direction
    spin: int = 0


Factors: TypeAlias = tuple[Jet | None, Jet | None, Jet | None]  # indexed by Slot
BACKGROUND: Factors = (None, None, None)


def replaced(factors: Factors, slot: Slot, jet: Jet | None) -> Factors:
    """Return the factors with the one in ``slot`` exchanged for ``jet``."""
    changed = list(factors)
    changed[slot] = jet
    return changed[0], changed[1], changed[2]


def present(factors: Factors) -> Iterator[tuple[Slot, Jet]]:
    """Iterate over the slots that hold a jet."""
    return ((slot, jet) for slot, jet in zip(Slot, factors, strict=True) if jet is not None)


def _grade(factors: Factors) -> int:
    """Bit 0 is the power of e1 and bit 1 that of e2."""
    return 3 if factors[2] else bool(factors[0]) + 2 * bool(factors[1])


class Series:
    """A sum of terms ``coefficient x factors``. Immutable."""

    __slots__ = ("ring", "terms")

    def __init__(self, ring: Ring, terms: Iterable[tuple[Factors, Poly]] = ()) -> None:
        """Add up the given terms."""
        collected: dict[Factors, Poly] = {}
        for factors, poly in terms:
            collected[factors] = collected[factors] + poly if factors in collected else poly
        self.ring = ring
        self.terms = {factors: poly for factors, poly in collected.items() if poly}

    @staticmethod
    def of(ring: Ring, slot: Slot, jet: Jet) -> Series:
        """Return one jet with coefficient 1."""
        return Series(ring, [(replaced(BACKGROUND, slot, jet), ring.one)])

    def _lift(self, other: Operand) -> Series:
        if isinstance(other, Series):
            return other
        if isinstance(other, Fraction):
            other = QQ(other.numerator, other.denominator)
        return Series(self.ring, [(BACKGROUND, self.ring(other))])

    def _by_grade(self) -> dict[int, list[tuple[Factors, Poly]]]:
        graded: dict[int, list[tuple[Factors, Poly]]] = {}
        for term in self.terms.items():
            graded.setdefault(_grade(term[0]), []).append(term)
        return graded

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __repr__(self) -> str:
        return repr(self.terms)

    def __add__(self, other: Operand) -> Series:
        return Series(self.ring, [*self.terms.items(), *self._lift(other).terms.items()])

    def __neg__(self) -> Series:
        return self.map(lambda poly: -poly)

    def __sub__(self, other: Operand) -> Series:
        return self + -self._lift(other)

    def __mul__(self, other: Operand) -> Series:
        right = self._lift(other)._by_grade()
        return Series(
            self.ring,
            (
                ((a[0] or b[0], a[1] or b[1], a[2] or b[2]), p * q)
                for left_grade, left_terms in self._by_grade().items()
                for right_grade, right_terms in right.items()
                if not left_grade & right_grade
                for a, p in left_terms
                for b, q in right_terms
            ),
        )

    def __truediv__(self, monomial: Poly | int) -> Series:
        return self * inverse(self.ring(monomial))

    def map(self, function: Callable[[Poly], Poly]) -> Series:
        """Apply a function to every coefficient."""
        return Series(self.ring, ((f, function(poly)) for f, poly in self.terms.items()))

    def where(self, wanted: Callable[[Factors], bool]) -> Series:
        """Keep the terms whose factors are wanted."""
        return Series(self.ring, (term for term in self.terms.items() if wanted(term[0])))

    def quadratic(self) -> Series:
        """Keep the products of two parents."""
        return self.where(lambda factors: bool(factors[Slot.HAT] and factors[Slot.BAR]))

    def linear(self, slot: Slot) -> Series:
        """Keep the terms that hold this mode and no other."""
        return self.where(lambda factors: [s for s, _ in present(factors)] == [slot])

    def substitute(self, slot: Slot, value: Callable[[Jet], Series | None]) -> Series:
        """Replace the jets of one mode by series; ``None`` leaves a jet as it is."""
        parts = []
        for factors, poly in self.terms.items():
            jet = factors[slot]
            new = None if jet is None else value(jet)
            if new is None:
                parts.append(Series(self.ring, [(factors, poly)]))
            else:
                parts.append(Series(self.ring, [(replaced(factors, slot, None), poly)]) * new)
        return total(self.ring, parts)

    def without_harmonics(self) -> Series:
        """Drop the spin labels, which leaves the coefficient of a linear series' harmonic."""
        return Series(self.ring, ((spinless(f), poly) for f, poly in self.terms.items()))

    def solve_for(self, slot: Slot, jet: Jet) -> Series:
        """Solve ``self = 0`` for a jet whose coefficient is a monomial."""
        unknown = replaced(BACKGROUND, slot, jet)
        return -self.where(lambda factors: factors != unknown) / self.terms[unknown]


Operand: TypeAlias = Series | Poly | Fraction | int


def spinless(factors: Factors) -> Factors:
    """Return the factors without their spin labels."""
    hat, bar, daughter = (jet._replace(spin=0) if jet else None for jet in factors)
    return hat, bar, daughter


def total(ring: Ring, parts: Iterable[Series]) -> Series:
    """Add up many series."""
    return Series(ring, (term for part in parts for term in part.terms.items()))


class DerivationError(Exception):
    """An identity that the derivation relies on does not hold."""


def require_zero(residual: Series | Poly, what: str) -> None:
    """Stop the derivation unless the residual vanishes."""
    if residual:
        raise DerivationError(f"{what} leaves the residual {str(residual)[:2000]}")
