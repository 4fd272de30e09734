"""The second-order strain in a Bondi frame at null infinity.

The parents are taken to Bondi gauge by a generator that is found as a series in sigma. No
second-order generator is needed, because the rate of the strain is the limit of a combination of
the second-order metric that is invariant in any asymptotically flat gauge.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from math import factorial

from .geometry import SPIN, Frame, Tensor
from .null_frame import (
    RING,
    L,
    N,
    Z,
    f,
    kappa,
    null_jet,
    orders,
    parent_metric,
    perturbation,
    r,
    sigma,
    truncate,
)
from .polynomial import Poly, by_power, replace
from .series import HALF, DerivationError, Kind, Series, Slot, replaced, require_zero

_SERIES_ORDER = 4  # higher orders give the same strain


def _bondi_generator(frame: Frame, slot: Slot) -> list[Series]:
    """Return the frame components of the vector that takes a parent to Bondi gauge.

    Its angular part is ``r shear / 2``. Starting from ``shear = Psi / r`` fixes the
    supertranslation so that a stationary star has no shear.
    """
    kind, metric = frame.sphere.kinds[slot], parent_metric(frame, slot)
    shear = frame.zero if kind is Kind.ROTATION else frame.calculus.field(slot, "Psi") * sigma
    for order in range(2, _SERIES_ORDER + 1):
        slope = frame.along(0, shear) * r**2
        if kind is Kind.POLAR:
            residual = frame.along(0, slope) - slope * kappa - metric[0, 0]
            shear -= truncate(residual, order) * Fraction(4, order * (order - 1))
        else:
            residual = slope * HALF + metric[0, 2] * r
            shear += truncate(residual, order - 1) * (4 * sigma / order)
    first = second = frame.zero
    if kind is Kind.POLAR:
        first = truncate(frame.along(0, shear) * (-(r**2) / 2), _SERIES_ORDER - 1)
        over_f = sum(sigma**k for k in range(_SERIES_ORDER + 2))
        areal = (metric[2, 3] - shear * (frame.sphere.L[slot] / 2)) * r + first * 2
        second = truncate(areal * over_f, _SERIES_ORDER - 1)
    parts = (first, second, shear * (r / 2), shear * (r / 2))
    return [frame.sphere.scalar(slot, part, spin) for part, spin in zip(parts, SPIN, strict=True)]


def change_to_bondi_gauge(frame: Frame) -> Tensor:
    """Return the quadratic change of the metric when the parents go to Bondi gauge."""
    generators = [_bondi_generator(frame, slot) for slot in frame.sphere.kinds]
    h = frame.gauge_transform(perturbation(frame), lambda a: frame.sum(g[a] for g in generators))
    return lambda a, b: truncate(h(a, b).quadratic(), 2)


def _taylor_coefficient(poly: Poly, order: int) -> Poly:
    """Return the coefficient of ``sigma**order`` at fixed l, with each z at its limit."""
    result = RING.zero
    for k, part in by_power(poly, sigma).items():
        if k <= order:
            derivative = part
            for _ in range(order - k):
                derivative = 3 * sum((derivative.diff(own) for own in Z.values()), RING.zero)
            result += derivative / factorial(order - k)
    return result


def news(frame: Frame, h: Tensor, kind: Kind) -> Series:
    """Return the retarded-time derivative of the strain function of a second-order metric."""
    if kind is Kind.POLAR:
        p = [h(a, 2) * r - frame.along(a, h(2, 2)) * (r**2 / 2) for a in (0, 1)]
        invariant = h(2, 3) + h(2, 2) * (L / 2) - (p[0] - p[1] * (f / 2)) * (2 * sigma)
    else:
        invariant = h(1, 2) - frame.along(1, h(2, 2)) * (r / 2)
    lowest = min((min(by_power(poly, sigma)) for poly in invariant.terms.values()), default=0)
    for order in range(lowest, 0):
        pole = invariant.map(partial(_taylor_coefficient, order=order))
        require_zero(pole, "the limit at null infinity")
    return -invariant.map(lambda poly: _taylor_coefficient(poly, 0))


def integrate(frame: Frame, rate: Series) -> tuple[Series, Series]:
    """Split a rate at null infinity into the rate of a local term, and the rate of the memory."""
    rotation = frame.sphere.kinds[Slot.BAR] is Kind.ROTATION
    local = Series(RING)
    while True:
        terms = zip(rate.terms, orders(rate), strict=True)
        uneven = [
            (abs(hat - bar), factors, hat, bar, poly)
            for factors, (hat, bar, poly) in terms
            if abs(hat - bar) > (0 if rotation else 1)
        ]
        if not uneven:
            return local, rate
        _, factors, hat, bar, poly = max(uneven, key=lambda term: term[0])
        if min(hat, bar) < 0:
            raise DerivationError("the strain depends on an ingoing derivative")
        lowered = replaced(
            factors, Slot.HAT if hat > bar else Slot.BAR, null_jet(max(hat, bar) - 1)
        )
        step = Series(RING, [(lowered, 2 * poly)])  # N is twice the derivative in retarded time
        local += step
        rate -= frame.calculus.derive(step, N).map(lambda p: replace(p, sigma, 0)) * HALF
