"""The exterior of a daughter with polar l = 1.

It is the limit of the general polar daughter as L tends to 2. The poles cancel by the triangle
rule, and leave a fictitious trace-free equation, which fixes eta and so the gauge. Any other eta
will do, and the one that is taken here removes the source of the master function. That function
then only carries the gauge away from the star, and the frame moves with the centre of mass.
"""

from __future__ import annotations

from . import exterior, inert
from .null_frame import (
    RING,
    L,
    for_neighbours,
    make_frame,
    metric_of,
    null_jet,
    sigma,
    wave_operator,
    z,
    z_bar,
)
from .polynomial import Poly, by_power, power, replace
from .series import HALF, PARENTS, Channel, Kind, Series, Slot


def limit(series: Series, of_l: int) -> Series:
    """Divide by ``L**of_l n``, at l = 1."""
    return series.map(lambda poly: replace(poly.diff(z), z, 3 * sigma) / 2**of_l)


def _residue(poly: Poly) -> Poly:
    """Return a coefficient at l = 1, or zero where the triangle rule makes it so."""
    value = replace(poly, z, 3 * sigma)
    lowest = min(by_power(value, z_bar), default=0)
    return value if for_neighbours(value * power(z_bar, -lowest)) else RING.zero


def metric(channel: Channel) -> dict[str, Series]:
    """Return the outputs of ``exterior.metric``, with the sign of ``K_lN`` changed.

    The matching then finds ``K_uu`` where it expects ``K_nn``; see ``junction``.
    """
    general = channel._replace(daughter=Kind.POLAR)
    if channel.bar is Kind.MONOPOLE:
        return inert.beside_monopole(general)
    if channel.hat is Kind.DIPOLE:
        parts, of_l = inert.beside_dipole(general), 1
    else:
        daughter = exterior.daughter_of(general)
        frame, of_l = daughter.frame, 2
        # The regulariser's constants of integration may leave a pole, which Psi would cancel.
        pole = daughter.regulariser.map(_residue)
        linear = metric_of(frame, pole, Slot.DAUGHTER, Kind.POLAR)
        h = {key: part - linear.get(key, 0) for key, part in daughter.metric().items()}
        h[0, 1] += (daughter.source + wave_operator(frame, pole, Kind.POLAR)) * (sigma / 2)
        parts = exterior.surface_parts(
            frame, general, h, frame.zero, lambda series: daughter.project(series) * L
        )
    parts["K_lN"] *= -1
    return {name: limit(part, of_l) for name, part in parts.items()}


def strain_terms(channel: Channel) -> dict[str, Series]:
    """Return the rate of the momentum in the place of the memory's.

    It is this harmonic of the Bondi mass aspect, which loses a quarter of the squared news.
    """
    rate = zero = Series(RING)
    if {channel.hat, channel.bar} <= {Kind.POLAR, Kind.AXIAL}:
        frame = make_frame(dict(zip(PARENTS, channel, strict=False)))
        plus, minus = (
            frame.sum(
                frame.sphere.scalar(slot, Series.of(RING, slot, null_jet(1)) * HALF, spin)
                for slot in PARENTS
            )
            for spin in (2, -2)
        )
        rate = limit(frame.sphere.project(plus * minus / -4, channel.even), 1)
    return {"local": zero, "memory_rate": rate, "news": rate}
