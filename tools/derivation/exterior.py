"""The regular source of the second-order master equation, and the metric that goes with it.

The master function of the Regge-Wheeler gauge is ``Psi + Q``, where Psi is the evolved function and
Q is bilinear in the parents. The second-order metric is the first-order formula applied to Psi,
plus the quadratic parts derived here. The highest derivatives of Q and of the Ricci terms cancel in
them, which they must do symbolically to keep the accuracy of the matching.

Intermediate results carry a factor L n from the projection, and from the master equation onwards a
second factor, L for a polar daughter or n for an axial one.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from . import regularise, strain
from .geometry import Frame, Spacetime, Tensor, symmetric
from .null_frame import (
    L_SYMBOL,
    N_SYMBOL,
    Components,
    L,
    curl,
    divided,
    f,
    kappa,
    make_frame,
    metric_of,
    n,
    orders,
    over,
    perturbation,
    r,
    sigma,
    tortoise,
    wave_operator,
    z,
)
from .polynomial import by_power
from .series import Channel, DerivationError, Kind, Series, Slot, require_zero


@cache
def expansion(hat: Kind, bar: Kind) -> tuple[Frame, Tensor, Tensor]:
    """Return the frame, the change of the Ricci tensor and the change to Bondi gauge."""
    frame = make_frame({Slot.HAT: hat, Slot.BAR: bar})
    ricci = Spacetime(frame, perturbation(frame)).ricci_change
    return frame, ricci, strain.change_to_bondi_gauge(frame)


def _master_source(frame: Frame, ricci: Tensor, kind: Kind) -> Series:
    """Return W of L (polar) or n (axial) times the master function, given the linear Ricci."""
    if kind is Kind.AXIAL:
        return curl(frame, ricci(0, 2) * r, ricci(1, 2) * r) * (-4 * r**3)
    return (
        (ricci(0, 0) * 24 + ricci(1, 1) * (6 * f**2)) * r**2 / z**2
        + (ricci(0, 1) * (8 * f) + ricci(0, 2) * (8 * L) - ricci(1, 2) * (4 * f * L)) * r**3 / z
        - ricci(2, 3) * (4 * r**3 * (z**2 - 2 * z - 6 * sigma * f)) / z**2
        - ricci(2, 2) * (2 * L * r**3)
        + tortoise(frame, ricci(2, 3)) * (8 * r**4) / z
    )


def _ricci_terms_of_metric(frame: Frame, ricci: Tensor, kind: Kind) -> Components:
    """Return L (polar) or n (axial) times what a linear Ricci tensor adds to the metric."""
    if kind is Kind.AXIAL:
        return {(a, 2): ricci(a, 2) * (2 * r**2) for a in (0, 1)}
    along = frame.along
    x = (ricci(0, 0) * 4 + ricci(1, 1) * f**2 + ricci(2, 3) * (4 * f)) * -(r**2) / z
    t = (
        (ricci(0, 1) * (2 * f) + ricci(0, 2) * (2 * L) - ricci(1, 2) * (f * L)) * r**2 / z
        + tortoise(frame, ricci(2, 3)) * (2 * r**3) / z
        + (ricci(0, 0) * 6 + ricci(1, 1) * (3 * f**2 / 2) + ricci(2, 3) * (6 * f + 2 * r * z))
        * r
        / z**2
    )
    # The ingoing Bianchi identity. Beside a rotation it vanishes only for the l that the triangle
    # rule allows; adding it makes the division by f exact for all.
    bianchi = (
        ricci(0, 0) * (2 * sigma)
        - along(1, ricci(0, 0))
        - along(0, ricci(2, 3))
        - (ricci(0, 1) + ricci(2, 3)) * (f * sigma)
        - ricci(0, 2) * (L * sigma)
    )
    if Kind.ROTATION not in frame.sphere.kinds.values():
        require_zero(bianchi, "the Bianchi identity")
    outgoing = divided(t * 4 - along(1, x) * (2 * r) + bianchi * (8 * r**3) / z, f, sigma)
    if outgoing is None:
        raise DerivationError("the second-order metric is singular on the horizon")
    return {
        (2, 3): x,
        (0, 1): ricci(2, 2) * (L * r**2),
        (0, 0): ricci(0, 0) * (2 * r**2) + along(0, x) * r + t * f,
        (1, 1): ricci(1, 1) * (2 * r**2) + outgoing,
    }


class Daughter:
    """The second-order exterior of one channel."""

    def __init__(self, channel: Channel) -> None:
        """Derive the source, the regulariser and the strain."""
        self.channel, self.kind = channel, channel.daughter
        self.frame, ricci, to_bondi = expansion(channel.hat, channel.bar)
        self.weight = L if self.kind is Kind.POLAR else n
        self.ricci = symmetric(lambda a, b: -self.project(ricci(a, b)))
        self.to_bondi = symmetric(lambda a, b: self.project(to_bondi(a, b)))
        self.ricci_terms = _ricci_terms_of_metric(self.frame, self.ricci, self.kind)
        raw = _master_source(self.frame, self.ricci, self.kind)
        # Q has the fewest terms if the weight is taken out first, which a rotation may prevent.
        unweighted = divided(raw, self.weight, z)
        factor, raw = (1, raw) if unweighted is None else (self.weight, unweighted)
        source, regulariser = regularise.split(self.frame, raw, self.kind)
        self.source, self.regulariser = source * factor, regulariser * factor
        self._remove_free_constant()
        if any(min(by_power(poly, sigma)) < 0 for poly in self.source.terms.values()):
            raise DerivationError("the source is singular at null infinity")

    def project(self, series: Series) -> Series:
        """Project on the daughter's harmonic."""
        return self.frame.sphere.project(series, self.channel.even)

    def metric(self) -> Components:
        """Return the quadratic part of the Regge-Wheeler metric."""
        linear = metric_of(self.frame, self.regulariser, Slot.DAUGHTER, self.kind)
        return {key: part + linear.get(key, 0) for key, part in self.ricci_terms.items()}

    def news(self) -> Series:
        """Return the rate of the strain function minus that of the evolved function."""
        metric = self.metric()
        in_bondi_gauge = symmetric(
            lambda a, b: self.to_bondi(a, b) * self.weight + metric.get((a, b), 0)
        )
        return strain.news(self.frame, in_bondi_gauge, self.kind)

    def _remove_free_constant(self) -> None:
        """Use a constant of integration in Q to remove the product of two news from the strain."""
        for hat, bar, constant in orders(self.news()):
            if (hat, bar) == (1, 2):
                # The constant is a number times L; at null infinity z stands for L - 2.
                size = -2 * constant.coeff(z) * self.weight
                q = regularise.product(1, 1, size * f**2) + regularise.product(
                    -1, -1, size * sigma**4
                )
                self.regulariser += q
                self.source -= wave_operator(self.frame, q, self.kind)

    def normalised(self, series: Series) -> Series:
        """Remove the factors that intermediate results carry."""
        return over(series, *((2, 1) if self.kind is Kind.POLAR else (1, 2)))


@cache
def daughter_of(channel: Channel) -> Daughter:
    return Daughter(channel)


def source(channel: Channel) -> dict[str, Series]:
    """Return ``r**2 (box - V) Psi``."""
    daughter = daughter_of(channel)
    return {"wave": daughter.normalised(daughter.source)}


def kappa_squared(frame: Frame, a: int, b: int) -> Series:
    """Return ``kappa_A kappa_B / r**2`` of the parents, before it is projected."""
    first = perturbation(frame)
    return first(a, 2) * first(b, 3) + first(a, 3) * first(b, 2)


def surface_parts(
    frame: Frame,
    channel: Channel,
    h: Components,
    wave_source: Series,
    project: Callable[[Series], Series],
) -> dict[str, Series]:
    """Turn a daughter's metric into the outputs of ``metric``, all but Psi."""
    if not channel.daughter.polar:
        return {"kappa_l": h[0, 2] * r, "kappa_N": h[1, 2] * r}
    k_ll, k_ln, k_nn = (
        h[a, b] - project(kappa_squared(frame, a, b)) for a, b in ((0, 0), (0, 1), (1, 1))
    )
    # The derivatives of K hold a mixed derivative of Psi, which brings in the source.
    mixed = wave_source * -kappa
    return {
        "K": h[2, 3],
        "K_ll": k_ll,
        "K_lN": k_ln,
        "K_NN": k_nn,
        "J_l": frame.along(0, h[2, 3]) - mixed * (f / 2) - (k_ll - k_ln * (f / 2)) * sigma,
        "J_N": frame.along(1, h[2, 3]) + mixed - (k_ln - k_nn * (f / 2)) * sigma,
    }


def metric(channel: Channel) -> dict[str, Series]:
    """Return the quadratic parts of the metric, with l for e_0 and N for e_1.

    A polar daughter has K, ``K_AB`` without ``kappa_A kappa_B / r**2``, and the null components of
    ``J_A = K_|A - K_AB r^|B / r``. An axial one has ``kappa_A`` and the master function.
    """
    daughter = daughter_of(channel)
    parts = surface_parts(
        daughter.frame,
        channel,
        daughter.metric(),
        daughter.source,
        lambda series: daughter.project(series) * L,
    )
    if channel.daughter is Kind.AXIAL:
        parts = {"Psi": daughter.regulariser, **parts}
    return {name: daughter.normalised(part) for name, part in parts.items()}


def strain_terms(channel: Channel) -> dict[str, Series]:
    """Return the terms of ``H = Psi + local + integral of memory_rate`` at null infinity.

    The strain is ``sqrt(L n) H / (2 r)``, and ``news`` is the rate of ``H - Psi``.
    """
    daughter = daughter_of(channel)
    news = daughter.news()
    local, memory_rate = strain.integrate(daughter.frame, news)
    parts = {"local": local, "memory_rate": memory_rate, "news": news}
    of_l, of_n = (2, 1) if channel.daughter is Kind.POLAR else (1, 2)
    return {name: part / (L_SYMBOL**of_l * N_SYMBOL**of_n) for name, part in parts.items()}
