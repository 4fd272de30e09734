"""Schwarzschild spacetime in a null frame, and its first-order perturbations.

Units are 2M = 1, with ``sigma = 1/r`` and ``f = 1 - sigma``. The two derivatives are
``D = r**2 (d_t + d_r*)`` and ``N = (d_t - d_r*)/f``, which are regular and independent from null
infinity to the horizon. The frame is ``(sigma**2 D / 2, N, m+/r, m-/r)``. The wave equation removes
mixed derivatives of a master function Psi, so its jets are Psi, ``D**k Psi`` and ``N**k Psi``.

``z = (l-1)(l+2) + 3 sigma`` replaces l as the variable of each mode. Every coefficient is then a
Laurent polynomial. The generators L and ``n = L - 2`` serve only as denominators of final results.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from .calculus import Calculus
from .geometry import SPIN, Frame, Tensor, symmetric
from .harmonics import Sphere
from .polynomial import Poly, by_power, inverse, make_ring, power
from .series import Jet, Kind, Series, Slot, present

RING = make_ring("sigma z_hat z_bar z L n")
sigma, z_hat, z_bar, z, L_SYMBOL, N_SYMBOL = RING.gens
r = inverse(sigma)
f = 1 - sigma
kappa = sigma**2 / 2
Z = {Slot.HAT: z_hat, Slot.BAR: z_bar, Slot.DAUGHTER: z}
L = z - 3 * sigma + 2
n = L - 2
D, N = 0, 1

Components = dict[tuple[int, int], Series]


def potential(slot: Slot, kind: Kind) -> Poly:
    """Return r**2 times the Zerilli or Regge-Wheeler potential, over f."""
    if kind is Kind.DIPOLE:
        return sigma
    own = Z[slot] - 3 * sigma
    if kind is Kind.POLAR:
        cubic = own**2 * (own + 2) + 3 * own**2 * sigma + 9 * own * sigma**2 + 9 * sigma**3
        return cubic * power(Z[slot], -2)
    return own + 2 - 3 * sigma


def d_sigma(poly: Poly) -> Poly:
    """Differentiate with respect to sigma at fixed l."""
    return poly.diff(sigma) + 3 * sum((poly.diff(own) for own in Z.values()), RING.zero)


def _background_rule(name: str, direction: int) -> Poly:
    return (-f, sigma**2)[direction] * (1 if name == "sigma" else 3)


def make_frame(kinds: Mapping[Slot, Kind]) -> Frame:
    """Return the null frame, in which the modes obey their first-order equations."""
    calculus = Calculus(RING, (2 * sigma, -RING.one), _background_rule)
    for slot, kind in kinds.items():
        if kind is Kind.ROTATION:
            calculus.add_rule(slot, Jet("spin", 1, 0), Series(RING))
            calculus.add_rule(slot, Jet("spin", 0, 1), Series(RING))
        elif kind is not Kind.MONOPOLE:
            psi, d_psi = calculus.field(slot, "Psi"), calculus.field(slot, "Psi", 1)
            mixed = -d_psi * (2 * sigma) - psi * potential(slot, kind)
            calculus.add_rule(slot, Jet("Psi", 1, 1), mixed)
    radial = {1: f * sigma / 2, 0: -sigma}
    connection = {
        (0, 0): {0: kappa},
        (0, 1): {1: -kappa},
        (2, 3): radial,
        (3, 2): radial,
        **{(c, a): {c: radial[1 - a]} for c in (2, 3) for a in (0, 1)},
    }
    sphere = Sphere({slot: own - 3 * sigma + 2 for slot, own in Z.items()}, kinds)
    scales = kappa, RING.one, sigma, sigma
    return Frame(calculus, sphere, (1, 0, 3, 2), (-1, -1, 1, 1), scales, connection)


def curl(frame: Frame, along_l: Series, along_n: Series) -> Series:
    """Return the exterior derivative of a covector in the time-radius plane, on (l, N)."""
    return frame.along(0, along_n) + along_n * kappa - frame.along(1, along_l)


def tortoise(frame: Frame, scalar: Series) -> Series:
    """Differentiate with respect to r* at fixed t."""
    return frame.along(0, scalar) - frame.along(1, scalar) * (f / 2)


def wave_operator(frame: Frame, scalar: Series, kind: Kind) -> Series:
    """Return ``r**2 (box - V)`` of the daughter's master function."""
    outgoing = frame.calculus.derive(scalar, N)
    return -frame.calculus.derive(outgoing, D) - outgoing - scalar * potential(Slot.DAUGHTER, kind)


def metric_of(frame: Frame, psi: Series, slot: Slot, kind: Kind) -> Components:
    """Return the Regge-Wheeler metric of a master function, or of the constant of a rotation."""
    along = frame.along
    if kind is Kind.ROTATION:  # h_A = spin (dv)_A / r
        return {(0, 2): psi * sigma**2}
    if kind is Kind.AXIAL:
        return {(0, 2): along(0, psi * r) * (sigma / 2), (1, 2): along(1, psi * r) * (-sigma / 2)}
    own_z = 3 * sigma if kind is Kind.DIPOLE else Z[slot]
    own = own_z - 3 * sigma
    scaled = psi * (r * own_z)
    ingoing = along(0, scaled)
    weight = sigma * (own * (own + 2) + 3 * own * sigma + 6 * sigma**2) / 2
    return {
        (0, 0): (along(0, ingoing) - ingoing * kappa) / own_z,
        (1, 1): along(1, along(1, scaled)) / own_z,
        (2, 3): tortoise(frame, psi) + psi * weight / own_z,
    }


def parent_metric(frame: Frame, slot: Slot) -> Components:
    """Return the metric of a parent, without its harmonic."""
    kind = frame.sphere.kinds[slot]
    amplitude = frame.calculus.field(slot, "spin" if kind is Kind.ROTATION else "Psi")
    return metric_of(frame, amplitude, slot, kind)


def perturbation(frame: Frame) -> Tensor:
    """Return the metric perturbation of the parents, with their harmonics."""
    metrics = {slot: parent_metric(frame, slot) for slot in frame.sphere.kinds}

    def component(a: int, b: int) -> Series:
        key = (a, 2) if a < 2 <= b else (a, b)
        return frame.sum(
            frame.sphere.scalar(slot, metric[key], SPIN[a] + SPIN[b])
            for slot, metric in metrics.items()
            if key in metric
        )

    return symmetric(component)


def null_jet(order: int) -> Jet:
    """Return ``N**order Psi`` for a positive order, and ``D**-order Psi`` for a negative one."""
    return Jet("Psi", max(-order, 0), max(order, 0))


def orders(series: Series) -> Iterator[tuple[int, int, Poly]]:
    """Iterate over the terms of a bilinear as (order of hat, order of bar, coefficient)."""
    for factors, poly in series.terms.items():
        hat, bar = (jet.second - jet.first for _, jet in present(factors))
        yield hat, bar, poly


def truncate(series: Series, highest: int) -> Series:
    """Drop the powers of sigma above ``highest``."""
    return series.map(
        lambda poly: RING.from_dict({e: c for e, c in poly.items() if e[0] <= highest})
    )


def for_neighbours(poly: Poly) -> Poly:
    """Remove the square of ``z_bar``, for parents whose l differ by one."""
    zero = (z_bar - z_hat) ** 2 - 2 * (z_hat + z_bar - 6 * sigma + 4)
    while (top := max(by_power(poly, z_bar), default=0)) > 1:
        poly -= by_power(poly, z_bar)[top] * z_bar ** (top - 2) * zero
    return poly


def exact_quotient(poly: Poly, divisor: Poly, variable: Poly) -> Poly | None:
    """Divide by a polynomial whose leading coefficient in ``variable`` is a monomial.

    Returns ``None`` if there is a remainder.
    """
    rest, parts = by_power(poly, variable), by_power(divisor, variable)
    top, quotient = max(parts), RING.zero
    lowest = min(rest, default=0) + top - min(parts)
    for k in range(max(rest, default=0), lowest - 1, -1):
        step = rest.pop(k, RING.zero) * inverse(parts[top])
        quotient += step * power(variable, k - top)
        for j, part in parts.items():
            if j != top:
                rest[k - top + j] = rest.get(k - top + j, RING.zero) - step * part
    return None if any(rest.values()) else quotient


def divided(series: Series, divisor: Poly, variable: Poly) -> Series | None:
    """Divide every coefficient exactly, or return ``None``."""
    terms = []
    for factors, poly in series.terms.items():
        quotient = exact_quotient(poly, divisor, variable)
        if quotient is None:
            return None
        terms.append((factors, quotient))
    return Series(RING, terms)


def over(series: Series, of_l: int, of_n: int) -> Series:
    """Divide by ``L**of_l n**of_n``, cancelling what cancels."""
    for factor, symbol in [(L, L_SYMBOL)] * of_l + [(n, N_SYMBOL)] * of_n:
        quotient = divided(series, factor, z)
        series = series / symbol if quotient is None else quotient
    return series
