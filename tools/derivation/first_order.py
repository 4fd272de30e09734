"""The first-order equations, written by hand. The derivation checks them against the exact ones.

Polar fields: ``phi = chi + K``, ``psi``, ``K`` and ``alpha`` are the paper's; ``(P, Q)`` is the
frame's view of ``K_|A - K_AB r^|B / r``; ``g`` is the radial velocity, with ``zeta`` its vortical
part; ``xi`` is the radial displacement and ``D`` the compression of a fluid element; ``H`` is the
pressure perturbation over w, and ``drho`` the density perturbation.

Axial fields: ``delta``, ``lambda``, ``Pi`` and ``beta`` are the paper's. A rotation has no
equation for the rate of delta, which is a gauge. Inside the star its gauge is lambda = 0, and
``G`` names ``delta-dot + mu delta``. Outside it is ``kappa_A`` proportional to ``(dv)_A / r``,
which is regular on the horizon.

A monopole is a change of the background, in the background's own gauge: the coordinates stay
comoving and orthogonal, so that psi, g and xi vanish. ``lapse`` is its ``K_uu``, with the rate
``lapse_rate``. ``P / 2``, ``Q / 2`` and ``stretch`` are the changes of U, W and mu.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from .calculus import Calculus
from .fluid_frame import (
    RING,
    A,
    U,
    W,
    c2,
    dot,
    m,
    make_frame,
    matter_rule,
    mu,
    nu,
    over_r,
    pi,
    prime,
    r,
    rho,
    rho_1,
    simplify,
    theta,
    v_dot,
    vacuum_rule,
    w,
)
from .geometry import Frame
from .polynomial import Poly, replace
from .series import HALF, Jet, Kind, Series, Slot

Rules = dict[Jet, Series]


def dot_of(name: str) -> Jet:
    """Return the jet of a field's rate."""
    return Jet(name, 1, 0)


def prime_of(name: str) -> Jet:
    """Return the jet of a field's radial derivative."""
    return Jet(name, 0, 1)


def _jets(slot: Slot, names: str, second: int = 0) -> list[Series]:
    return [Series.of(RING, slot, Jet(name, 0, second)) for name in names.split()]


def polar_metric(slot: Slot, big_l: Poly) -> Rules:
    """Return the linearised Einstein equations of a polar mode with l >= 2."""
    phi, psi, k, p, q, alpha, g, h, drho = _jets(slot, "phi psi K P Q alpha g H drho")
    phi_1, psi_1 = _jets(slot, "phi psi", 1)
    b_0 = (big_l - 2) * over_r**2 / 2
    b_rho = b_0 + 3 * m * over_r**3 - 4 * pi * rho
    b_p = b_rho + 4 * pi * w
    gamma = g + psi * HALF
    flux = 8 * pi * w
    return {
        dot_of("phi"): phi * (U - 2 * mu) + psi * (W - 2 * nu) - psi_1 - p + alpha * (2 * flux),
        dot_of("psi"): phi * (W - 2 * nu) + psi * (U - 2 * mu) - phi_1 + q,
        dot_of("K"): p - phi * U - psi * W,
        prime_of("K"): q + phi * W + psi * U,
        dot_of("P"): q * nu - p * (3 * U) + phi * b_p - k * b_0 - h * flux,
        prime_of("P"): q * (mu - U) - p * (2 * W) - psi * b_p + (gamma + alpha * (2 * W)) * flux,
        dot_of("Q"): p * (nu - W) - q * (2 * U) - psi * b_rho + gamma * flux,
        prime_of("Q"): p * mu
        - q * (3 * W)
        + phi * b_rho
        + k * b_0
        + alpha * (2 * U * flux)
        - drho * (8 * pi),
    }


def polar_fluid(slot: Slot, big_l: Poly) -> Rules:
    """Return the linearised fluid equations of a polar mode with l >= 2."""
    phi, psi, p, alpha, g, zeta, xi, d, h = _jets(slot, "phi psi P alpha g zeta xi D H")
    phi_1, psi_1, g_1, h_1 = _jets(slot, "phi psi g H", 1)
    velocity = g + psi
    expansion = (
        g_1
        + (psi_1 + p - phi * U - psi * W) * HALF
        + velocity * (nu + 2 * W)
        + alpha * (8 * pi * w - big_l * over_r**2)
        - phi * mu
        - psi * nu
    )
    return {
        dot_of("alpha"): phi * HALF + alpha * (c2 * theta) - h,
        prime_of("alpha"): g - zeta + alpha * nu,
        dot_of("g"): phi_1 * HALF - h_1 + g * (c2 * theta - mu) - d * A,
        dot_of("zeta"): zeta * (c2 * theta - mu) - (d - alpha * theta) * A,
        dot_of("xi"): xi * mu + velocity,
        dot_of("D"): -expansion - xi * (prime(theta) + nu * theta),
    }


def axial(slot: Slot, big_l: Poly) -> Rules:
    """Return the equations of an axial mode with l >= 2."""
    delta, lam, curl, beta = _jets(slot, "delta lambda Pi beta")
    delta_1, lam_1 = _jets(slot, "delta lambda", 1)
    barrier = (big_l - 2) * over_r**4
    return {
        dot_of("delta"): -lam_1 - delta * mu - lam * nu,
        dot_of("lambda"): lam * (2 * U - mu) + delta * (2 * W - nu) + curl * r**2 - delta_1,
        dot_of("Pi"): -curl * (4 * U) - lam * barrier,
        prime_of("Pi"): delta * barrier - curl * (4 * W) - beta * (16 * pi * w * over_r**2),
        dot_of("beta"): beta * (c2 * theta),
    }


def rotation(slot: Slot) -> Rules:
    """Return the equations of a rotation inside the star."""
    delta, curl, gauge = _jets(slot, "delta Pi G")
    general = axial(slot, RING(2))
    return {
        **{jet: general[jet] for jet in (dot_of("Pi"), prime_of("Pi"), dot_of("beta"))},
        dot_of("delta"): gauge - delta * mu,
        prime_of("delta"): delta * (2 * W - nu) + curl * r**2,
    }


def mass_change(k: Series, p: Series, q: Series) -> Series:
    """Return the linear change of the Misner-Sharp mass, given K, P and Q."""
    return k * ((3 * m - r) / 2) + (p * U - q * W) * (r**3 / 2)


def monopole(slot: Slot, lapse_1: Series | None = None) -> Rules:
    """Return the linearised equations of the background. Euler's gives the default lapse_1."""
    phi, k, p, q, lapse, stretch, d, h, drho = _jets(slot, "phi K P Q lapse stretch D H drho")
    phi_1, d_1, h_1 = _jets(slot, "phi D H", 1)
    (h_2,) = _jets(slot, "H", 2)
    k_1, lapse_1 = q + phi * W, lapse_1 or (h_1 + d * A) * 2
    pull = lapse_1 + phi * nu  # -2 times the change of nu
    pull_1 = (h_2 + d_1 * A + d * prime(A)) * 2 + phi_1 * nu + phi * prime(nu)
    tide = (k * (3 * m) - mass_change(k, p, q) * 2) * over_r**3
    return {
        dot_of("K"): p - lapse * U,
        prime_of("K"): k_1,
        dot_of("phi"): stretch * 2 - lapse * mu,
        dot_of("P"): q * nu - p * (2 * U) - lapse * dot(U) - pull * W + tide - h * (8 * pi * w),
        prime_of("P"): (stretch * 2 - p) * W + k_1 * (mu - U),
        dot_of("Q"): p * (nu - W) - lapse * dot(W) - (pull + q) * U,
        prime_of("Q"): phi * prime(W)
        + p * mu
        + stretch * (2 * U)
        - q * (2 * W)
        - tide
        - drho * (8 * pi),
        dot_of("stretch"): -(pull_1 + phi * prime(nu) + lapse * dot(mu)) * HALF
        - pull * nu
        - stretch * (2 * mu)
        - tide
        - (drho + h * w) * (4 * pi),
        dot_of("D"): lapse * (theta / 2) - stretch - p,
        prime_of("lapse"): lapse_1,
        dot_of("lapse"): Series.of(RING, slot, Jet("lapse_rate")),
    }


def exterior_rotation(slot: Slot) -> Rules:
    """Return the derivatives of ``delta = -const v_dot / r``; there lambda is ``-delta``."""
    (delta,) = _jets(slot, "delta")
    bending = m * over_r**2 * v_dot
    return {
        dot_of("delta"): delta * (nu - U - bending),
        prime_of("delta"): delta * (-W - bending),
    }


def system(slot: Slot, kind: Kind, big_l: Poly) -> Rules:
    """Return all the equations of a mode inside the star."""
    if kind is Kind.POLAR:
        return {**polar_metric(slot, big_l), **polar_fluid(slot, big_l)}
    if kind is Kind.MONOPOLE:
        return monopole(slot)
    return axial(slot, big_l) if kind is Kind.AXIAL else rotation(slot)


def inside(kinds: Mapping[Slot, Kind]) -> Frame:
    """Return the frame inside the star, in which the parents obey their equations."""
    calculus = Calculus(RING, (nu, -mu), matter_rule)
    frame = make_frame(kinds, calculus)
    for slot, kind in kinds.items():
        if slot is Slot.DAUGHTER:
            continue
        for jet, value in system(slot, kind, frame.sphere.L[slot]).items():
            calculus.add_rule(slot, jet, value)
        if kind.polar:
            xi, d = _jets(slot, "xi D")
            xi *= int(kind is Kind.POLAR)
            calculus.add_rule(slot, dot_of("H"), calculus.derive(d * c2 + xi * nu, 0))
            calculus.add_rule(slot, dot_of("drho"), calculus.derive(d * w - xi * rho_1, 0))
        if kind is Kind.ROTATION:
            calculus.impose(simplify(calculus.integrability(slot, "delta")), slot, prime_of("G"))
        if kind is Kind.MONOPOLE:
            calculus.impose(calculus.integrability(slot, "lapse"), slot, prime_of("lapse_rate"))
    return frame


def in_vacuum(series: Series) -> Series:
    """Remove the matter from an equation, and go to the exterior frame with mu = 0."""
    for generator in (w, rho, mu):
        series = series.map(partial(replace, generator=generator, value=0))
    return series.where(lambda factors: all(not jet or jet.field != "drho" for jet in factors))


def outside(kinds: Mapping[Slot, Kind]) -> Frame:
    """Return the frame just outside, where the parents' equations remove every radial derivative.

    What remains is known along the surface.
    """
    calculus = Calculus(RING, (nu, RING.zero), vacuum_rule)
    frame = make_frame(kinds, calculus, RING.zero)
    partner = {"phi": "psi", "psi": "phi", "delta": "lambda", "lambda": "delta"}
    for slot, kind in kinds.items():
        if slot is Slot.DAUGHTER:
            continue
        big_l = frame.sphere.L[slot]
        if kind is Kind.ROTATION:
            for jet, value in exterior_rotation(slot).items():
                calculus.add_rule(slot, jet, value)
            continue
        rules = polar_metric(slot, big_l) if kind is Kind.POLAR else axial(slot, big_l)
        for jet, value in rules.items():
            if jet.field in partner:
                equation = in_vacuum(value) - Series.of(RING, slot, jet)
                calculus.impose(equation, slot, prime_of(partner[jet.field]))
            elif jet.field != "beta":
                calculus.add_rule(slot, jet, in_vacuum(value))
    return frame
