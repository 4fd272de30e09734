"""Splits a source of the wave equation as ``S + W[Q]``, so that S has the fewest derivatives.

W is ``r**2 (box - V)``. What remains has at most two derivatives in all, and turns out to have no
pole at null infinity or on the horizon. The evolved function is the master function minus Q.
"""

from __future__ import annotations

from .geometry import Frame
from .null_frame import (
    RING,
    Z,
    d_sigma,
    exact_quotient,
    f,
    null_jet,
    orders,
    sigma,
    wave_operator,
)
from .polynomial import Poly, by_power, power
from .series import DerivationError, Jet, Kind, Series, Slot

_IRREDUCIBLE_ORDER = 2


def product(hat: int, bar: int, coefficient: Poly) -> Series:
    """Return a coefficient times the parents' null jets of the given orders."""
    return Series(RING, [((null_jet(hat), null_jet(bar), None), coefficient)])


def primitive(integrand: Poly) -> Poly:
    """Integrate over sigma by removing the highest pole in each variable in turn."""
    result = RING.zero
    for variable, slope in [*((own, 3) for own in Z.values()), (sigma, 1)]:
        while integrand:
            k, part = min(by_power(integrand, variable).items())
            if k >= 0 and variable != sigma:
                break
            if k == -1:
                raise DerivationError("the subtraction would need a logarithm")
            step = part * power(variable, k + 1) / (slope * (k + 1))
            result += step
            integrand -= d_sigma(step)
    return result


def _quadrature(coefficient: Poly, order: int, direction: int) -> Poly:
    """Return the q for which W[q x] holds ``coefficient`` times one more derivative of x.

    x is a product of ``order - 1`` derivatives, all N (``direction = 1``) or all D (-1).
    """
    if direction < 0:
        return -primitive(coefficient * power(sigma, -2 * order)) * sigma ** (2 * order - 2)
    if (integrand := exact_quotient(coefficient, f**order, sigma)) is not None:
        return primitive(integrand) * f ** (order - 1)
    # With a rotation the coefficient is a constant times f.
    constant = exact_quotient(coefficient, f, sigma)
    if constant is None or d_sigma(constant):
        raise DerivationError("the subtraction would be singular on the horizon")
    return coefficient / (order - 2)


def _opposite_directions(source: Series, order: int) -> Series:
    result = Series(RING)
    for hat, bar, coefficient in orders(source):
        if hat * bar < 0 and abs(hat) + abs(bar) == order:
            result -= product(hat - hat // abs(hat), bar - bar // abs(bar), coefficient)
    return result


def _same_direction(source: Series, order: int, direction: int) -> Series:
    coefficients = {(hat, bar): poly for hat, bar, poly in orders(source)}
    result, carried = Series(RING), RING.zero
    for hat in range(1, order - 1):
        carried = (
            coefficients.get((direction * hat, direction * (order - hat)), RING.zero) - carried
        )
        q = _quadrature(carried, order, direction)
        result += product(direction * hat, direction * (order - 1 - hat), q)
    return result


def _beside_rotation(source: Series, order: int) -> Series:
    result = Series(RING)
    for hat, _, coefficient in orders(source):
        if abs(hat) == order:
            direction = hat // order
            factors = null_jet(hat - direction), Jet("spin"), None
            result += Series(RING, [(factors, _quadrature(coefficient, order, direction))])
    return result


def split(frame: Frame, source: Series, kind: Kind) -> tuple[Series, Series]:
    """Return S and Q for the source of a daughter of the given kind."""
    regulariser = Series(RING)

    def subtract(q: Series) -> None:
        nonlocal source, regulariser
        regulariser += q
        source -= wave_operator(frame, q, kind)

    def highest() -> int:
        return max((abs(hat) + abs(bar) for hat, bar, _ in orders(source)), default=0)

    for order in range(highest(), _IRREDUCIBLE_ORDER, -1):
        if frame.sphere.kinds[Slot.BAR] is Kind.ROTATION:
            subtract(_beside_rotation(source, order))
        else:
            subtract(_opposite_directions(source, order))
            for direction in (1, -1):
                subtract(_same_direction(source, order, direction))
    if highest() > _IRREDUCIBLE_ORDER:
        raise DerivationError("high derivatives are left in the source")
    return source, regulariser
