"""Angular derivatives of harmonics, and the projection of a product of two on a third.

``Y(s)`` is the trace-free part of the |s|-th covariant derivative of Y on the unit sphere,
contracted with m+ (s > 0) or m- (s < 0), where m+- = (e_theta -+ i e_phi)/sqrt(2). The Leibniz
rule alone reduces the projection of any product to a polynomial in L = l(l+1) of the three modes,
times one angular factor: the paper's E(0,0) if the multipoles have an even sum, else -E(1,-1).
"""

from __future__ import annotations

from collections.abc import Mapping

from .polynomial import Poly
from .series import Jet, Kind, Series, Slot, present, replaced, spinless

_FIXED_L = {Kind.MONOPOLE: 0, Kind.DIPOLE: 1, Kind.ROTATION: 1}


class Sphere:
    """The harmonics of the modes in an expansion."""

    def __init__(self, eigenvalues: Mapping[Slot, Poly], kinds: Mapping[Slot, Kind]) -> None:
        """Take L of each slot. That of a parent with l < 2 follows from its kind."""
        self.ring = eigenvalues[Slot.DAUGHTER].ring
        self.kinds = dict(kinds)
        self._fixed = {slot: _FIXED_L[kind] for slot, kind in kinds.items() if kind in _FIXED_L}
        self.L = dict(eigenvalues)
        if kinds.get(Slot.BAR) is Kind.MONOPOLE:
            self.L[Slot.HAT] = self.L[Slot.DAUGHTER]
        self.L.update({slot: self.ring(l * (l + 1)) for slot, l in self._fixed.items()})
        self._couplings: dict[tuple[int, int, bool], Poly] = {}

    def scalar(self, slot: Slot, amplitude: Series, spin: int = 0) -> Series:
        """Attach ``Y(spin)`` to a mode's amplitude. Axial ones change sign with the spin."""
        flip = spin < 0 and not self.kinds[slot].polar
        spun = amplitude.substitute(
            slot, lambda jet: Series.of(self.ring, slot, jet._replace(spin=spin))
        )
        return -spun if flip else spun

    def derive(self, series: Series, sign: int) -> Series:
        """Differentiate along m+ (``sign = 1``) or m- (``sign = -1``) on the unit sphere."""
        terms = []
        for factors, poly in series.terms.items():
            for slot, jet in present(factors):
                spin = jet.spin + sign
                if abs(spin) > self._fixed.get(slot, abs(spin)):
                    continue
                size = abs(jet.spin)
                raises = abs(spin) > size
                scaled = poly if raises else poly * (size * (size - 1) - self.L[slot]) / 2
                terms.append((replaced(factors, slot, jet._replace(spin=spin)), scaled))
        return Series(self.ring, terms)

    def project(self, series: Series, even: bool) -> Series:
        """Return L(L-2) times the coefficient of the daughter's harmonic in the quadratic terms.

        The series must have spin 0, 1 or 2. The factor L(L-2) keeps the result polynomial.
        """
        big_l = self.L[Slot.DAUGHTER]
        clearing = (big_l * (big_l - 2), big_l - 2, self.ring.one)
        terms = []
        for factors, poly in series.quadratic().terms.items():
            hat, bar = (jet.spin for _, jet in present(factors))
            weight = self._coupling(hat, bar, even) * clearing[hat + bar]
            terms.append((spinless(factors), poly * weight))
        return Series(self.ring, terms)

    def _product(self, hat: int, bar: int) -> Series:
        factors = Jet("Y", spin=hat), Jet("Y", spin=bar), None
        return Series(self.ring, [(factors, self.ring.one)])

    def _couple(self, products: Series, even: bool) -> Poly:
        result = self.ring.zero
        for factors, poly in products.terms.items():
            hat, bar = (jet.spin for _, jet in present(factors))
            result += poly * self._coupling(hat, bar, even)
        return result

    def _coupling(self, hat: int, bar: int, even: bool) -> Poly:
        """Project ``Y(hat) Y(bar)`` on ``Y(hat + bar)``, times 1, L, L(L-2) for spin 0, 1, 2."""
        key = hat, bar, even
        if key in self._couplings:
            return self._couplings[key]
        l_hat, l_bar, big_l = (self.L[slot] for slot in Slot)
        if hat + bar > 0:  # lower the spin of both sides
            result = -2 * self._couple(self.derive(self._product(hat, bar), -1), even)
        elif hat < 0:
            result = self._coupling(-hat, -bar, even) * (1 if even else -1)
        elif hat == 0:
            result = self.ring(int(even))
        elif hat == 1:
            result = (l_hat + l_bar - big_l) / 4 if even else self.ring.one
        else:  # m- m+ is half the Laplacian, and its action on this product holds the wanted one
            lower = self._product(hat - 1, 1 - hat)
            others = self.derive(self.derive(lower, 1), -1) - self._product(hat, bar)
            result = -big_l * self._couple(lower, even) / 2 - self._couple(others, even)
        self._couplings[key] = result
        return result
