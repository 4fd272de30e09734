"""The harmonics of a wave by order, and the strain that they make at a detector."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from . import units
from .angular import Harmonic, spin_weighted_harmonic
from .arrays import Complexes, Reals
from .errors import TartiniError


class Strain(NamedTuple):
    """The polarisations along e_theta and e_phi, against retarded time in seconds."""

    seconds: Reals
    plus: Reals
    cross: Reals


@dataclass(frozen=True, eq=False)
class Waveform:
    """r h_lm at null infinity, as orders[n][l, m], against the retarded time.

    The orders add up, and a harmonic that is not listed is zero. One that is not known holds NaN,
    and gaps[n, (l, m)] says why.
    """

    source: str
    mass: float
    time: Reals = field(repr=False)
    orders: Mapping[int, Mapping[Harmonic, Complexes]] = field(repr=False)
    gaps: Mapping[tuple[int, Harmonic], str] = field(default_factory=dict)

    def select(self, *, order: int | None = None, l: Collection[int] | None = None) -> Self:
        """The part of one order, or of some multipoles."""
        if order is not None and order not in self.orders:
            raise TartiniError(
                f"{self.source}: it has no order {order}; choose from {sorted(self.orders)}"
            )
        orders = {
            n: {key: series for key, series in harmonics.items() if l is None or key[0] in l}
            for n, harmonics in self.orders.items()
            if order in (None, n)
        }
        if not any(orders.values()):
            held = {n: sorted({key[0] for key in own}) for n, own in self.orders.items()}
            listing = " and ".join(f"order {n} has l in {ls}" for n, ls in held.items())
            raise TartiniError(f"{self.source}: no harmonic is selected; {listing}")
        return replace(self, orders=orders)

    def require_known(self) -> None:
        """Refuses a waveform that is empty, or holds a harmonic that is not known."""
        if self.time.size == 0:
            raise TartiniError(
                f"{self.source}: the waveform has not begun; continue the run with --resume"
            )
        for n, harmonics in self.orders.items():
            for key, series in harmonics.items():
                if not np.isfinite(series).all():
                    cause = self.gaps.get((n, key), "it is not finite")
                    raise TartiniError(
                        f"{self.source}: (l, m) = {key} of order {n} is not known: {cause}; "
                        "to do without it, select other multipoles or the other order"
                    )

    def total(self) -> dict[Harmonic, Complexes]:
        """The sum of the orders."""
        self.require_known()
        result: dict[Harmonic, Complexes] = {}
        for harmonics in self.orders.values():
            for key, series in harmonics.items():
                result[key] = result.get(key, 0) + series
        return result

    def strain(self, theta: float, phi: float, distance: str) -> Strain:
        """What is seen from a direction, in radians, and a distance such as "10 kpc"."""
        if not (0 <= theta <= math.pi and abs(phi) <= 2 * math.pi):
            raise TartiniError(
                f"theta = {theta:g}, phi = {phi:g} is no direction; give radians, with theta from "
                "0 to pi and phi from -2 pi to 2 pi"
            )
        h = np.zeros(self.time.size, complex)
        for (l, m), series in self.total().items():
            h += spin_weighted_harmonic(l, m, theta, phi) * series
        h /= units.parse_distance(distance)
        return Strain(self.time * units.SECONDS, h.real, -h.imag)
