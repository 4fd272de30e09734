"""The exterior of a daughter that has a parent with polar l = 0 or 1.

Outside the star such a parent is no field. A dipole is a change of coordinates, and a monopole one
of coordinates and of scale, since the mass is the only length. Their effect on the other parent is
therefore known exactly, and the daughter's master function has no source. The strain is in the
frame in which the dipole vanishes, which is that of the centre of mass.
"""

from __future__ import annotations

from functools import cache

from . import exterior
from .geometry import SPIN, Frame, Tensor, symmetric
from .null_frame import (
    RING,
    Components,
    L,
    curl,
    make_frame,
    over,
    parent_metric,
    perturbation,
    r,
    sigma,
)
from .series import HALF, Channel, Jet, Kind, Series, Slot, require_zero

# What the places of a monopole's jets hold; src/linear/monopole.cpp fills them in. With epsilon the
# relative change of the mass, the exterior is (1 + epsilon)**2 times the background's. The first
# four are for the surface, which lies a vector `shift` away, with a v_dot larger by `boost`.
_MONOPOLE_JETS = {
    "boost": Jet("Psi", 3, 0),
    "shift_N": Jet("Psi", 2, 0),
    "shift_l": Jet("Psi", 1, 0),
    "surface_epsilon": Jet("Psi", 0, 2),
    "epsilon": Jet("Psi", 0, 0),
    "epsilon_u": Jet("Psi", 0, 1),  # at null infinity, times the retarded time
}


def _monopole(name: str) -> Series:
    return Series.of(RING, Slot.BAR, _MONOPOLE_JETS[name])


def scale_squared() -> Series:
    """Return the quadratic part of ``(1 + epsilon)**2`` for two monopoles."""
    return Series.of(RING, Slot.HAT, _MONOPOLE_JETS["epsilon"]) * _monopole("epsilon") * 2


def _dipole_generator(frame: Frame, slot: Slot) -> list[Series]:
    """Return the frame components of the vector that makes a dipole from the background."""
    potential = frame.calculus.field(slot, "Psi") * (sigma / 2)
    parts = [frame.along(a, potential) * r**2 for a in (0, 1)] + [potential * -r] * 2
    return [frame.sphere.scalar(slot, part, spin) for part, spin in zip(parts, SPIN, strict=True)]


@cache
def dragged(hat: Kind, bar: Kind) -> tuple[Frame, Tensor]:
    """Return an exact second-order metric for a hatted dipole: the other parent, dragged along."""
    frame = make_frame({Slot.HAT: hat, Slot.BAR: bar})
    generator, first = _dipole_generator(frame, Slot.HAT), perturbation(frame)
    moved = frame.gauge_transform(
        symmetric(lambda a, b: first(a, b).linear(Slot.BAR)), lambda a: generator[a]
    )
    for a in range(4):
        for b in range(a, 4):
            require_zero((moved(a, b) - first(a, b)).linear(Slot.HAT), "the dipole's generator")
    if bar is not Kind.DIPOLE:
        return frame, symmetric(lambda a, b: moved(a, b).quadratic())
    other = _dipole_generator(frame, Slot.BAR)  # neither of the two comes first
    both = frame.gauge_transform(lambda _a, _b: frame.zero, lambda a: generator[a] + other[a])
    return frame, symmetric(lambda a, b: both(a, b).quadratic())


def in_regge_wheeler_gauge(frame: Frame, h: Tensor, kind: Kind) -> Components:
    """Remove from a daughter's metric the parts that its gauge forbids."""
    # The angular part of the generator takes out the trace-free part, and the rest follows.
    angular = h(2, 2) * -HALF
    vector = [h(a, 2) * r + frame.along(a, angular) * r**2 for a in (0, 1)]
    if not kind.polar:
        return {(a, 2): vector[a] * sigma for a in (0, 1)}
    slope = frame.gradient(lambda a: -vector[a] if a < 2 else frame.zero)
    return {
        **{(a, b): h(a, b) + slope(a, b) + slope(b, a) for a, b in ((0, 0), (0, 1), (1, 1))},
        (2, 3): h(2, 3) + slope(2, 3) * 2 - angular * L,
    }


def beside_dipole(channel: Channel) -> dict[str, Series]:
    """Return L n times the outputs of ``exterior.metric``."""
    frame, h = dragged(channel.hat, channel.bar)

    def project(series: Series) -> Series:
        return frame.sphere.project(series, channel.even)

    metric = in_regge_wheeler_gauge(
        frame, symmetric(lambda a, b: project(h(a, b))), channel.daughter
    )
    parts = exterior.surface_parts(frame, channel, metric, frame.zero, project)
    if channel.daughter.polar:
        return parts
    twist = curl(frame, parts["kappa_l"] * sigma**2, parts["kappa_N"] * sigma**2)
    return {"Psi": twist * (2 * r**3), **parts}


def beside_monopole(channel: Channel) -> dict[str, Series]:
    """Return the outputs of ``exterior.metric``.

    Away from the surface they are the parent's own, scaled. At the surface they are what its
    components gain in the frame of the changed background, as in ``junction``.
    """
    frame = make_frame({Slot.HAT: channel.hat})
    parts = exterior.surface_parts(
        frame,
        channel,
        {(0, 1): frame.zero, **parent_metric(frame, Slot.HAT)},
        frame.zero,
        lambda _: frame.zero,
    )
    if not channel.hat.polar:  # r**3 Pi is shifted as Pi is
        parts = {"Psi": frame.calculus.field(Slot.HAT, "Psi") * sigma**3, **parts}
    # The powers of a boost and of a length that each holds.
    weights = {"K_ll": (2, 0), "K_NN": (-2, 0), "J_l": (1, -1), "J_N": (-1, -1)}
    weights |= {"kappa_l": (1, 1), "kappa_N": (-1, 1), "Psi": (0, -2)}
    result = {}
    for name, part in parts.items():
        boosts, lengths = weights.get(name, (0, 0))
        result[name] = (
            frame.along(0, part) * _monopole("shift_l")
            + frame.along(1, part) * _monopole("shift_N")
            + part * (_monopole("boost") * boosts + _monopole("surface_epsilon") * lengths)
            + part * _monopole("epsilon") * 2
        ) * (r**3 if name == "Psi" else 1)
    return result


def metric(channel: Channel) -> dict[str, Series]:
    """Return the quadratic parts of the metric of a daughter with l >= 2."""
    if channel.bar is Kind.MONOPOLE:
        return beside_monopole(channel)
    parts = beside_dipole(channel)
    return {name: over(part, 1, 2 if name == "Psi" else 1) for name, part in parts.items()}


def strain_terms(channel: Channel) -> dict[str, Series]:
    """Return the terms of the strain. The scale turns H(u) into (1 + e) H(u / (1 + e))."""
    zero = Series(RING)
    if channel.bar is not Kind.MONOPOLE:
        return {"local": zero, "memory_rate": zero, "news": zero}
    psi, rate, bend = (Series.of(RING, Slot.HAT, Jet("Psi", 0, k)) / 2**k for k in range(3))
    return {
        "local": psi * _monopole("epsilon") - rate * _monopole("epsilon_u"),
        "memory_rate": zero,
        "news": -bend * _monopole("epsilon_u"),
    }
