"""A spherical perfect fluid in its own frame (u, n, m+/r, m-/r).

A dot is the derivative along u (direction 0) and a prime that along n (direction 1). The names are
the paper's: U = r-dot/r, W = r'/r, mu = div u, nu = div n, and m is the Misner-Sharp mass. Further,

- ``w = rho + p``, and ``c2`` is the squared sound speed;
- ``e = d c2 / d ln h`` along an adiabat, with h the specific enthalpy;
- ``A = c2 rho'/w + nu`` is the buoyancy, which vanishes in a barotropic star, and ``A_D`` is its
  derivative with respect to the logarithm of a fluid element's density;
- ``v_dot`` is the rate of the advanced time of the exterior along the surface;
- ``n = L - 2``, and a suffix ``_k`` counts primes.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from .calculus import Calculus
from .geometry import Frame, Tensor
from .harmonics import Sphere
from .polynomial import Poly, by_power, inverse, make_ring, power
from .series import Kind, Series, Slot

RING = make_ring(
    "pi L_hat L_bar L n r m U W mu nu rho w c2 e A A_D v_dot "
    "mu_1 mu_2 mu_3 nu_1 nu_2 rho_1 rho_2 e_1 A_1 A_D_1 nu_dot nu_dot_1 nu_ddot "
    "p_s p_rho_rho p_rho_s p_s_s p_rho_rho_rho p_rho_rho_s p_rho_s_s p_s_s_s s_1 s_2"
)
pi, L_hat, L_bar, L, n, r, m, U, W, mu, nu, rho, w, c2, e, A, A_D, v_dot, *_ = RING.gens
GENERATOR = {s.name: g for s, g in zip(RING.symbols, RING.gens, strict=True)}
over_r = inverse(r)
theta = mu + 2 * U
rho_1 = GENERATOR["rho_1"]

_CONSTANTS = ("pi", "L_hat", "L_bar", "L", "n")


def _geometry_rules(density: Poly, pressure: Poly, stretch: Poly) -> dict[str, tuple[Poly, Poly]]:
    """Return the Einstein equations as (dot, prime) of r, m, U and W; ``stretch`` is mu."""
    tide = m * over_r**3
    return {
        "r": (r * U, r * W),
        "m": (-4 * pi * r**3 * pressure * U, 4 * pi * r**3 * density * W),
        "U": (W * nu - U**2 - tide - 4 * pi * pressure, W * (stretch - U)),
        "W": (U * (nu - W), U * stretch - W**2 + tide - 4 * pi * density),
    }


def _advanced_time_rate(stretch: Poly) -> tuple[Poly, Poly]:
    bending = m * over_r**2 * v_dot
    return v_dot * (nu - bending), v_dot * (stretch - bending)


@cache
def matter_rule(name: str, direction: int) -> Poly:
    """Differentiate a generator inside the star."""
    if name in _CONSTANTS:
        return RING.zero
    known = {**_geometry_rules(rho, w - rho, mu), "v_dot": _advanced_time_rate(mu)}
    known["w"] = (-(1 + c2) * w * theta, rho_1 - w * nu)
    known["c2"] = (-e * c2 * theta, e * (A - nu) - A_D - (1 + c2) * A)
    if name in known:
        return known[name][direction]
    stem, _, count = name.rpartition("_")
    stem, primes = (stem, int(count)) if count.isdigit() else (name, 0)
    if direction == 1:
        return GENERATOR[f"{stem}_{primes + 1}"]
    if primes:  # commute the dot through the last prime
        rate = matter_rule(f"{stem}_{primes - 1}" if primes > 1 else stem, 0)
        return prime(rate) + nu * rate - mu * GENERATOR[name]
    if name == "nu":
        return prime(c2 * theta) + (c2 * theta - mu) * nu + theta * A
    return {
        "mu": GENERATOR["nu_1"] + nu**2 - mu**2 + 2 * m * over_r**3 - 4 * pi * w,
        "rho": -w * theta,
        "A": -mu * A - theta * A_D,
    }[name]


@cache
def vacuum_rule(name: str, direction: int) -> Poly:
    """Differentiate a generator outside, where the frame is carried along n, so that mu = 0."""
    zero = RING.zero
    if name in _CONSTANTS:
        return zero
    nu_prime = -(nu**2) - 2 * m * over_r**3
    nu_dot = GENERATOR["nu_dot"]
    return {
        **_geometry_rules(zero, zero, zero),
        "v_dot": _advanced_time_rate(zero),
        "nu": (nu_dot, nu_prime),
        "nu_dot": (GENERATOR["nu_ddot"], 6 * m * U * over_r**3 - 3 * nu * nu_dot),
    }[name][direction]


_MATTER = Calculus(RING, (nu, -mu), matter_rule)


def dot(poly: Poly) -> Poly:
    """Differentiate a background coefficient along u, inside the star."""
    return _MATTER.derive_background(poly, 0)


def prime(poly: Poly) -> Poly:
    """Differentiate a background coefficient along n, inside the star."""
    return _MATTER.derive_background(poly, 1)


def make_frame(kinds: Mapping[Slot, Kind], calculus: Calculus, stretch: Poly = mu) -> Frame:
    """Return the fluid frame for an expansion in the given modes; ``stretch`` is its mu."""
    radial = {0: U, 1: -W}
    connection = {
        (0, 0): {1: nu},
        (0, 1): {0: nu},
        (1, 0): {1: stretch},
        (1, 1): {0: stretch},
        (2, 3): radial,
        (3, 2): radial,
        **{(c, a): {c: rate} for c in (2, 3) for a, rate in enumerate((U, W))},
    }
    sphere = Sphere({Slot.HAT: L_hat, Slot.BAR: L_bar, Slot.DAUGHTER: L}, kinds)
    scales = RING.one, RING.one, over_r, over_r
    return Frame(calculus, sphere, (0, 1, 3, 2), (-1, 1, 1, 1), scales, connection)


def matter_ricci(frame: Frame, a: int, b: int) -> Poly:
    """Return a component of the background's Ricci tensor."""
    return 8 * pi * (w * int(a == b == 0) + (2 * rho - w) * frame.metric(a, b) / 2)


def _monopole_has(slot: Slot, name: str) -> bool:
    """Return whether a field does not vanish in a monopole's gauge."""
    quadratic = ("g", "xi") if slot is Slot.DAUGHTER else ()
    return name in ("phi", "K", "D", "H", "drho", *quadratic)


def field(frame: Frame, name: str, spin: int = 0, kind: Kind = Kind.POLAR) -> Series:
    """Add up a field, with its harmonic, over the modes of one parity."""
    return frame.sum(
        frame.sphere.scalar(slot, frame.calculus.field(slot, name), spin)
        for slot, own in frame.sphere.kinds.items()
        if own.polar == kind.polar and (own is not Kind.MONOPOLE or _monopole_has(slot, name))
    )


def components(tensor: Tensor) -> dict[str, Series]:
    """Return the parts of a symmetric tensor that multiply one harmonic each."""
    return {
        "uu": tensor(0, 0),
        "un": tensor(0, 1),
        "nn": tensor(1, 1),
        "u": tensor(0, 2) * r,
        "n": tensor(1, 2) * r,
        "trace": tensor(2, 3),
        "trace_free": tensor(2, 2) * r**2,
    }


@cache
def _partial_fractions(of_l: int, of_n: int) -> Poly:
    """Rewrite ``L**of_l n**of_n`` as a sum of powers of L and negative powers of n."""
    if of_n >= 0:
        return power(L, of_l) * (L - 2) ** of_n
    if of_l > 0:
        return _partial_fractions(of_l - 1, of_n + 1) + 2 * _partial_fractions(of_l - 1, of_n)
    if of_l < 0:
        return (_partial_fractions(of_l + 1, of_n) - _partial_fractions(of_l, of_n + 1)) / 2
    return power(n, of_n)


def _simplify(poly: Poly) -> Poly:
    w_squared = U**2 + over_r**2 - 2 * m * over_r**3
    result = RING.zero
    for of_w, part in by_power(poly, W).items():
        reduced = part * power(W, of_w % 2) * power(w_squared, of_w // 2)
        for of_l, rest in by_power(reduced, L).items():
            for of_n, remainder in by_power(rest, n).items():
                result += remainder * _partial_fractions(of_l, of_n)
    return result


def simplify(series: Series) -> Series:
    """Bring coefficients to a normal form, using the definitions of m and n."""
    return series.map(_simplify)


def project(frame: Frame, series: Series, even: bool) -> Series:
    """Return the coefficient of the daughter's harmonic in the quadratic terms of a series."""
    return simplify(frame.sphere.project(series, even) / (L * n))
