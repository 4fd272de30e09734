"""The quadratic sources in the variables of the paper, for parents and daughters of any l.

No first-order equation is used, and eta is kept, so the sources also hold for l = 0 and 1. Each is
the mixed second derivative, with respect to the two parents' amplitudes, of an exact quantity when
all the paper's second-order variables are zero.
"""

from __future__ import annotations

from functools import cache

from .calculus import Calculus
from .fluid_frame import (
    GENERATOR,
    RING,
    W,
    c2,
    components,
    field,
    make_frame,
    matter_ricci,
    matter_rule,
    mu,
    nu,
    pi,
    project,
    r,
    rho,
    rho_1,
    simplify,
    theta,
    w,
)
from .geometry import AXES, SPIN, Frame, Spacetime, Tensor, symmetric
from .polynomial import Poly
from .series import HALF, Channel, Kind, Series, Slot

_ENTROPY_SLOPE = GENERATOR["s_1"]


def _pressure(by_rho: int, by_s: int) -> Poly:
    """Return a partial derivative of p(rho, s)."""
    return c2 if (by_rho, by_s) == (1, 0) else GENERATOR["p" + "_rho" * by_rho + "_s" * by_s]


@cache
def _rule(name: str, direction: int) -> Poly:
    """Differentiate the background, with the equation of state as partial derivatives of p."""
    if name == "c2" or name.startswith("p_"):
        i, j = (1, 0) if name == "c2" else (name.count("_rho"), name.count("_s"))
        if direction == 0:
            return -_pressure(i + 1, j) * w * theta
        return _pressure(i + 1, j) * rho_1 + _pressure(i, j + 1) * _ENTROPY_SLOPE
    if (name, direction) == ("nu", 0):
        return GENERATOR["nu_dot"]
    if name == "nu_dot":
        return GENERATOR[("nu_ddot", "nu_dot_1")[direction]]
    if (name, direction) == ("nu_1", 0):
        return GENERATOR["nu_dot_1"] + nu * GENERATOR["nu_dot"] - mu * GENERATOR["nu_1"]
    if (name, direction) == ("s_1", 0):
        return -mu * _ENTROPY_SLOPE
    return matter_rule(name, direction)


def _metric_perturbation(frame: Frame) -> Tensor:
    def component(a: int, b: int) -> Series:
        if b < 2:
            k_nn = field(frame, "chi") + field(frame, "K")
            return (k_nn - field(frame, "eta") * 2, -field(frame, "psi"), k_nn)[a + b]
        if a < 2:
            kappa = field(frame, ("delta", "lambda")[a], SPIN[b], Kind.AXIAL)
            return kappa * (2 * a - 1) / r
        return field(frame, "K") if a != b else frame.zero

    return symmetric(component)


def _four_velocity(spacetime: Spacetime, h: Tensor) -> Tensor:
    frame = spacetime.frame
    u = [
        h(0, 0) * HALF - 1,
        field(frame, "gamma") + (h(0, 1) - spacetime.h_squared(0, 1)) * HALF,
        *((field(frame, "alpha", s) + field(frame, "beta", s, Kind.AXIAL)) / r for s in SPIN[2:]),
    ]
    u[0] -= (spacetime.contract(lambda a, b: u[a] * u[b]) + 1) * HALF
    return lambda a: u[a]


@cache
def _expanded(hat: Kind, bar: Kind) -> tuple[Frame, dict[str, Series]]:
    frame = make_frame({Slot.HAT: hat, Slot.BAR: bar}, Calculus(RING, (nu, -mu), _rule))
    h = _metric_perturbation(frame)
    spacetime = Spacetime(frame, h)
    u = _four_velocity(spacetime, h)
    drho, ds = field(frame, "omega") * rho, field(frame, "sigma")
    pressure = (
        drho * (drho * (_pressure(2, 0) / 2) + ds * _pressure(1, 1) + c2)
        + ds * (ds * (_pressure(0, 2) / 2) + _pressure(0, 1))
        + (w - rho)
    )
    stress = symmetric(
        lambda a, b: (drho + pressure + rho) * u(a) * u(b) + pressure * spacetime.metric(a, b)
    )
    slope, gamma = frame.gradient(stress), spacetime.christoffel

    def divergence(b: int) -> Series:
        return spacetime.contract(
            lambda c, a: (
                slope(c, a, b)
                - frame.sum(
                    gamma(d, c, a) * stress(d, b) + gamma(d, c, b) * stress(a, d) for d in AXES
                )
            )
        )

    einstein = spacetime.einstein(lambda a, b: matter_ricci(frame, a, b))
    residual = components(lambda a, b: einstein(a, b) - stress(a, b) * (8 * pi))
    entropy = spacetime.contract(
        lambda a, b: u(a) * (frame.along(b, ds) + _ENTROPY_SLOPE * (b == 1))
    )
    return frame, {
        **{f"einstein_{name}": part for name, part in residual.items()},
        **{f"stress_{name}": part for name, part in components(stress).items()},
        "conservation_along_u": divergence(0),
        "conservation_along_n": divergence(1),
        "conservation_angular": divergence(2) * r,
        "entropy": entropy,
    }


def sources(channel: Channel) -> dict[str, Series]:
    """Return the projections of G - 8 pi t, t and div t, and the paper's sources."""
    frame, expanded = _expanded(channel.hat, channel.bar)
    derive = frame.calculus.derive
    out = {name: project(frame, series, channel.even) for name, series in expanded.items()}
    along_u, along_n = out["einstein_u"], out["einstein_n"]
    if channel.daughter is Kind.AXIAL:
        out = {k: v for k, v in out.items() if k.endswith(("_u", "_n", "_free", "_angular"))}
        del out["conservation_along_u"], out["conservation_along_n"]
        out["beta_rate"] = -out["conservation_angular"] / w
        out["master"] = derive(along_u, 1) + along_u * nu - derive(along_n, 0) - along_n * mu
    else:
        uu, nn = out["einstein_uu"], out["einstein_nn"]
        out.update(
            C_gamma=-out["einstein_un"],
            C_omega=uu,
            C_alpha=along_u * -2,
            S_chi=(nn - out["einstein_trace"]) * 2
            - (derive(along_n, 1) + along_n * (2 * nu - W)) * 4,
            S_K=uu * c2 - nn - along_n * (4 * W),
            S_psi=along_n * 2,
            S_omega=-out["conservation_along_u"] / rho,
            S_gamma=-out["conservation_along_n"] / rho,
            S_alpha=out["conservation_angular"] / w,
            S_sigma=-out["entropy"],
            eta=out["einstein_trace_free"],
        )
    return {name: simplify(series) for name, series in out.items()}
