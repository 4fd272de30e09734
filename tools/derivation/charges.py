"""The exterior of a daughter with l = 0 or axial l = 1, which holds a mass or a spin.

Its charge at a point is ``C + charge``, where ``charge`` is bilinear in the parents. The gradient
of C is the parents' conserved current, and so C is the Bondi charge at null infinity. With t the
time of any slicing, and k the Killing vector, the metric is

    h_AB = (2 C / r) dv dv + 2 k_(A V_B),    V = (4 C / r) dr + y dt,    K = 0,    or
    kappa_A = (C / r) dv + r**2 y dt,

plus quadratic parts. The one equation that is left makes ``twist`` the curl of ``y dt``.
"""

from __future__ import annotations

from functools import cache, partial

from . import exterior, inert
from .geometry import Frame, symmetric
from .null_frame import (
    RING,
    curl,
    d_sigma,
    f,
    for_neighbours,
    kappa,
    null_jet,
    orders,
    potential,
    r,
    sigma,
    z,
    z_bar,
    z_hat,
)
from .polynomial import Poly, by_power, inverse, power, replace
from .regularise import primitive, product
from .series import (
    Channel,
    DerivationError,
    Factors,
    Jet,
    Kind,
    Series,
    Slot,
    replaced,
    require_zero,
)

Covector = tuple[Series, Series]  # along l and N


@cache
def _quadrupole_fractions(of_sigma: int, of_z: int) -> Poly:
    """Split ``sigma**of_sigma z_hat**of_z`` into partial fractions, for l = 2."""
    if of_z >= 0:
        return power(sigma, of_sigma) * (4 + 3 * sigma) ** of_z
    if of_sigma == 0:
        return power(z_hat, of_z)
    split = _quadrupole_fractions
    if of_sigma > 0:
        return (split(of_sigma - 1, of_z + 1) - 4 * split(of_sigma - 1, of_z)) / 3
    return (split(of_sigma, of_z + 1) - 3 * split(of_sigma + 1, of_z)) / 4


def _by_triangle_rule(channel: Channel, poly: Poly) -> Poly:
    """Bring a coefficient to a normal form, given the l that the parents can have."""
    if channel.hat is channel.bar:
        return replace(poly, z_bar, z_hat)
    if channel.bar is Kind.ROTATION:
        return sum(
            (
                part * _quadrupole_fractions(of_sigma, of_z)
                for of_sigma, rest in by_power(poly, sigma).items()
                for of_z, part in by_power(rest, z_hat).items()
            ),
            RING.zero,
        )
    return for_neighbours(poly)  # a normal form, as an axial z is in no denominator


def _order(jet: Jet | None) -> int:
    assert jet is not None
    return jet.second - jet.first


def _lowered(factors: Factors, slot: Slot, poly: Poly) -> Series:
    """Return a term with one derivative less on one parent."""
    order = _order(factors[slot])
    return Series(RING, [(replaced(factors, slot, null_jet(order - order // abs(order))), poly)])


class _Charge:
    """The exterior of one channel whose parents are both true fields."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.frame, ricci, _ = exterior.expansion(channel.hat, channel.bar)
        # What the linear part must supply.
        self.ricci = symmetric(lambda a, b: -self.tidy(_project(self.frame, channel, ricci(a, b))))
        whole, unit = self._gradient_of_charge(), self._unit_current()
        (charge, rest), (unit_charge, unit_rest) = self._integrate(whole), self._integrate(unit)
        size = RING.zero
        for factors, poly in unit_rest[0].terms.items():
            if len(list(poly)) == 1:
                size = rest[0].terms.get(factors, RING.zero) * inverse(poly)
        require_zero(self.tidy(Series(RING) + d_sigma(size)), "the size of the current")
        for own, of_unit in zip(rest, unit_rest, strict=True):
            require_zero(self.tidy(own - of_unit * size), "the conservation of the charge")
        self.current = self.tidy(unit[0] * size), self.tidy(unit[1] * size)
        self.charge = self.tidy(charge - unit_charge * size)

    def tidy(self, series: Series) -> Series:
        return series.map(partial(_by_triangle_rule, self.channel))

    def _gradient_of_charge(self) -> Covector:
        ricci = self.ricci
        if self.channel.daughter is Kind.ROTATION:
            return ricci(0, 2) * (2 * r**3 / 3), ricci(1, 2) * (-2 * r**3 / 3)
        return (
            (ricci(0, 0) + ricci(2, 3) * (f / 2)) * (r**2 / 2),
            (ricci(2, 3) + ricci(1, 1) * (f / 2)) * (-(r**2) / 2),
        )

    def _unit_current(self) -> Covector:
        """Return the Noether current of the master equation: its energy, or its Wronskian."""
        hat, bar = self.channel[:2]
        if hat is not bar or hat is Kind.ROTATION:
            return self.frame.zero, self.frame.zero
        if self.channel.daughter is Kind.ROTATION:
            return (
                product(0, -1, kappa) - product(-1, 0, kappa),
                product(1, 0, RING.one) - product(0, 1, RING.one),
            )
        barrier = product(0, 0, kappa * potential(Slot.HAT, hat))
        return product(-1, -1, kappa**2) + barrier * (f / 2), -barrier - product(1, 1, f / 2)

    def _integrate(self, gradient: Covector) -> tuple[Series, Covector]:
        """Integrate by parts, from hat to bar. Return the primitive and what is left."""
        found, (along_l, along_n) = self.frame.zero, gradient
        while True:
            steps = [
                _lowered(factors, Slot.HAT, poly)
                for factors, poly in along_n.terms.items()
                if _order(factors[Slot.HAT]) > 0
            ] or [
                _lowered(factors, Slot.HAT, poly * inverse(kappa))
                for factors, poly in along_l.terms.items()
                if _order(factors[Slot.HAT]) < (-1 if self.channel.hat is self.channel.bar else 0)
            ]
            if self.channel.hat is Kind.ROTATION and along_n:  # constants have no jets to lower
                steps = [along_n.map(lambda poly: primitive(poly * r**2))]
            if not steps:
                return found, (along_l, along_n)
            step = self.frame.sum(steps)
            found += step
            along_l = self.tidy(along_l - self.frame.along(0, step))
            along_n = self.tidy(along_n - self.frame.along(1, step))

    def _raw_twist(self) -> Series:
        along_l, along_n = self.current
        if self.channel.daughter is Kind.ROTATION:
            return along_n * sigma**3 - self.charge * (3 * sigma**4)
        return self.ricci(1, 1) * (r / 2) + (along_l + along_n * (f / 2)) * (4 * sigma)

    def twist(self) -> tuple[Series, Series]:
        """Return a twist that can be integrated to null infinity, and the V_l that this takes."""
        twist, along_l = self.tidy(self._raw_twist()), self.frame.zero
        while self.channel.daughter is Kind.MONOPOLE:
            uneven = [
                (abs(hat - bar), factors, Slot.HAT if hat > bar else Slot.BAR)
                for factors, (hat, bar, _) in zip(twist.terms, orders(twist), strict=True)
                if max(hat, bar) > 0 and abs(hat - bar) > 0
            ]
            if not uneven:
                break
            widest = max(gap for gap, _, _ in uneven)
            # Where the two differ by one derivative, the term and its mirror image make one step.
            step = self.frame.sum(
                _lowered(factors, slot, -twist.terms[factors])
                for gap, factors, slot in uneven
                if gap == widest and (gap > 1 or slot is Slot.HAT)
            )
            along_l += step
            twist = self.tidy(twist + self.frame.along(1, step))
        return twist, along_l


def _project(frame: Frame, channel: Channel, series: Series) -> Series:
    """Project on the daughter. The general projection holds a factor L n, which vanishes."""
    is_mass = channel.daughter is Kind.MONOPOLE
    at, slope = (3 * sigma - 2, -2) if is_mass else (3 * sigma, 2)
    general = frame.sphere.project(series, channel.even)
    return general.map(lambda poly: replace(poly.diff(z), z, at) / slope)


@cache
def _charge(channel: Channel) -> _Charge:
    return _Charge(channel)


def currents(channel: Channel) -> dict[str, Series]:
    """Return D(C), N(C) and ``r**2 twist``, which are regular at null infinity."""
    if channel.hat is Kind.DIPOLE or channel.bar is Kind.MONOPOLE:
        return dict.fromkeys(("current_D", "current_N", "twist"), Series(RING))
    own = _charge(channel)
    parts = {
        "current_D": own.current[0] / kappa,
        "current_N": own.current[1],
        "twist": own.tidy(own.twist()[0] * r**2),
    }
    for part in parts.values():
        if any(min(by_power(poly, sigma)) < 0 for poly in part.terms.values()):
            raise DerivationError("a current is singular at null infinity")
    return parts


def metric(channel: Channel) -> dict[str, Series]:
    """Return ``charge`` and the outputs of ``exterior.metric``; there is no master function."""
    zero = Series(RING)
    h = dict.fromkeys(((0, 0), (0, 1), (1, 1), (2, 3), (0, 2), (1, 2)), zero)
    if channel.bar is Kind.MONOPOLE:
        # The surface's own mass and spin are known exactly inside, and the scale leaves J as it is.
        scale = inert.scale_squared() if channel.hat is Kind.MONOPOLE else zero
        polar = {"K": scale, "K_ll": zero, "K_lN": -scale, "K_NN": zero, "J_l": zero, "J_N": zero}
        axial = dict.fromkeys(("Psi", "kappa_l", "kappa_N"), zero)
        return {**(polar if channel.daughter.polar else axial), "charge": zero}
    if channel.hat is Kind.DIPOLE:
        frame, dragged = inert.dragged(channel.hat, channel.bar)
        wanted = ((0, 0), (0, 1), (1, 1), (2, 3)) if channel.daughter.polar else ((0, 2), (1, 2))
        h.update({key: _project(frame, channel, dragged(*key)) for key in wanted})
    else:
        own = _charge(channel)
        frame, along_l = own.frame, own.twist()[1]
        if channel.daughter.polar:
            h.update({(0, 0): own.charge * (2 * sigma) - along_l * f, (0, 1): -along_l})
    parts = exterior.surface_parts(frame, channel, h, zero, partial(_project, frame, channel))
    if channel.daughter.polar:
        outwards = parts["J_l"] - parts["J_N"] * (f / 2)
        return {**parts, "charge": parts["K"] * ((3 - 2 * r) / 4) - outwards * (r**2 / 2)}
    if channel.hat is Kind.DIPOLE:
        twist = curl(frame, parts["kappa_l"] * sigma**2, parts["kappa_N"] * sigma**2)
        return {"Psi": zero, **parts, "charge": twist * (-(r**4) / 3)}
    return {"Psi": zero, **parts, "charge": _charge(channel).charge}
