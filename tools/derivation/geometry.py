"""Exact differential geometry of a perturbed spherical spacetime, in a background frame.

Directions 0 and 1 span the time-radius plane; 2 and 3 are m+/r and m-/r. Tensors are functions of
their frame indices, all down unless said otherwise, and are evaluated on demand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from .calculus import Calculus
from .harmonics import Sphere
from .polynomial import Poly
from .series import HALF, Series, total

Tensor = Callable[..., Series]
AXES = range(4)
SPIN = (0, 0, 1, -1)


def symmetric(component: Callable[[int, int], Series]) -> Tensor:
    """Make a symmetric tensor from its components with ``a <= b``."""
    cached = cache(component)
    return lambda a, b: cached(min(a, b), max(a, b))


@dataclass(frozen=True)
class Frame:
    """A background frame whose metric has the one entry ``signs[a]`` in row a, at ``duals[a]``."""

    calculus: Calculus
    sphere: Sphere
    duals: tuple[int, int, int, int]
    signs: tuple[int, int, int, int]
    # Each frame vector is its scale times d0, d1, m+ or m-.
    scales: tuple[Poly, Poly, Poly, Poly]
    # The derivative of e_a along e_c is the sum over d of connection[c, a][d] e_d.
    connection: Mapping[tuple[int, int], Mapping[int, Poly]]

    @property
    def zero(self) -> Series:
        """The empty series."""
        return Series(self.calculus.ring)

    def sum(self, parts: Iterable[Series]) -> Series:
        """Add up series."""
        return total(self.calculus.ring, parts)

    def metric(self, a: int, b: int) -> int:
        """Return a component of the background metric, which is also its own inverse."""
        return self.signs[a] if b == self.duals[a] else 0

    def trace(self, term: Callable[[int, int], Series]) -> Series:
        """Contract two indices with the background metric."""
        return self.sum(term(a, self.duals[a]) * self.signs[a] for a in AXES)

    def along(self, c: int, scalar: Series) -> Series:
        """Differentiate along a frame vector."""
        if c < 2:
            return self.calculus.derive(scalar, c) * self.scales[c]
        return self.sphere.derive(scalar, SPIN[c]) * self.scales[c]

    def gradient(self, tensor: Tensor) -> Tensor:
        """Return the background covariant derivative; its index comes first."""

        @cache
        def component(c: int, *indices: int) -> Series:
            turning = (
                tensor(*indices[:k], d, *indices[k + 1 :]) * rate
                for k, a in enumerate(indices)
                for d, rate in self.connection.get((c, a), {}).items()
            )
            return self.along(c, tensor(*indices)) - self.sum(turning)

        return component

    def gauge_transform(self, h: Tensor, generator: Tensor) -> Tensor:
        """Return the metric perturbation after the flow ``exp(Lie)`` of a small vector."""
        slope = self.gradient(generator)
        lie_metric = symmetric(lambda a, b: slope(a, b) + slope(b, a))
        # Only the first-order part of this tensor survives the product with the generator.
        midway = symmetric(
            lambda a, b: (h(a, b) + lie_metric(a, b) * HALF).where(
                lambda factors: sum(jet is not None for jet in factors[:2]) == 1
            )
        )
        midway_slope = self.gradient(midway)

        def component(a: int, b: int) -> Series:
            lie = self.trace(
                lambda c, d: (
                    generator(d) * midway_slope(c, a, b)
                    + midway(c, b) * slope(a, d)
                    + midway(a, c) * slope(b, d)
                )
            )
            return h(a, b) + lie_metric(a, b) + lie

        return symmetric(component)


class Spacetime:
    """The metric ``background + h``, exact through second order."""

    def __init__(self, frame: Frame, h: Tensor) -> None:
        """Set up the metric, its inverse and the change of the connection."""
        self.frame = frame
        self.h_squared = symmetric(lambda a, b: frame.trace(lambda c, d: h(a, c) * h(d, b)))
        self.metric = symmetric(lambda a, b: h(a, b) + frame.metric(a, b))

        def inverse(a: int, b: int) -> Series:
            c, d = frame.duals[a], frame.duals[b]
            change = (self.h_squared(c, d) - h(c, d)) * (frame.signs[a] * frame.signs[b])
            return change + frame.metric(a, b)

        self.inverse = symmetric(inverse)
        h_slope = frame.gradient(h)

        @cache
        def first_kind(d: int, a: int, b: int) -> Series:
            return (h_slope(a, d, b) + h_slope(b, d, a) - h_slope(d, a, b)) * HALF

        @cache
        def second_kind(c: int, a: int, b: int) -> Series:
            return frame.sum(self.inverse(c, d) * first_kind(d, a, b) for d in AXES)

        # The full connection minus the background's; the first index is up.
        self.christoffel: Tensor = lambda c, a, b: second_kind(c, min(a, b), max(a, b))
        self.volume_slope: Tensor = cache(
            lambda a: frame.sum(self.christoffel(c, c, a) for c in AXES)
        )
        self.ricci_change = symmetric(self._ricci_change)

    def _ricci_change(self, a: int, b: int) -> Series:
        frame, gamma = self.frame, self.christoffel
        slope = frame.gradient(lambda c, i, j: gamma(frame.duals[c], i, j) * frame.signs[c])
        return (
            frame.trace(lambda c, d: slope(c, d, a, b))
            - frame.gradient(self.volume_slope)(a, b)
            + frame.sum(self.volume_slope(c) * gamma(c, a, b) for c in AXES)
            - frame.sum(gamma(c, a, d) * gamma(d, c, b) for c in AXES for d in AXES)
        )

    def contract(self, term: Callable[[int, int], Series]) -> Series:
        """Contract two indices with the full inverse metric."""
        pairs = ((a, b) for a in AXES for b in AXES if self.inverse(a, b))
        return self.frame.sum(self.inverse(a, b) * term(a, b) for a, b in pairs)

    def raised(self, covector: Tensor) -> Tensor:
        """Raise the index of a covector with the full metric."""
        return cache(lambda a: self.frame.sum(self.inverse(a, b) * covector(b) for b in AXES))

    def einstein(self, background_ricci: Callable[[int, int], Poly]) -> Tensor:
        """Return the full Einstein tensor."""
        ricci = symmetric(lambda a, b: self.ricci_change(a, b) + background_ricci(a, b))
        curvature = self.contract(ricci)
        return symmetric(lambda a, b: ricci(a, b) - self.metric(a, b) * curvature * HALF)
