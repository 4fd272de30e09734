"""Second-order conditions at a displaced interface between two layers of a static star.

Each side is matched, as at a surface, to a vacuum with the same fundamental forms. The two vacua
are then the same, so a field plus its jump to that vacuum is continuous. So are the displacement of
the interface and the pressure on it. What is added to each continuous quantity is its offset, and
is read on either side with that side's background and parents.

Elements keep their phase, so the interface moves with the fluid. Where a barotropic fluid only has
a kink, they do not: those within ``c2 D / nu`` of it change sides, and are compressed as the other
side is. The volume that this takes is the offset ``crossing``, which adds to the displacement.
"""

from __future__ import annotations

from functools import cache

from . import interior, junction, radial
from .first_order import mass_change
from .fluid_frame import GENERATOR, RING, c2, e, nu, simplify, w
from .polynomial import Poly, inverse, replace
from .series import HALF, PARENTS, Channel, Kind, Series, Slot, total

_MOTION = ("U", "mu", "mu_1", "mu_2", "mu_3", "nu_dot", "nu_dot_1", "nu_ddot")


def _at_rest(series: Series) -> Series:
    """Use that the star is static, and that a rotation of it is stationary."""

    def static(poly: Poly) -> Poly:
        for name in _MOTION:
            poly = replace(poly, GENERATOR[name], 0)
        return poly

    steady = series.where(lambda factors: all(not jet or jet.field != "G" for jet in factors))
    return simplify(steady).map(static)


def _rate(channel: Channel, series: Series) -> Series:
    """Return the dot of a series whose coefficients do not change."""
    calculus = interior.frame_of(channel).calculus
    terms = _at_rest(series).terms.items()
    return total(
        RING, (calculus.derive(Series(RING, [(jets, RING.one)]), 0) * p for jets, p in terms)
    )


def _compressions(channel: Channel) -> Series:
    """Return the product of the parents' D, with its harmonics."""
    frame = interior.frame_of(channel)
    if not (channel.hat.polar and channel.bar.polar):
        return frame.zero
    hat, bar = (frame.calculus.field(slot, "D") for slot in PARENTS)
    return hat * bar


def _of_fluid(channel: Channel, displacement: Series, compression: Series) -> dict[str, Series]:
    """Return the offsets of xi and of w c2 D, and their rates."""
    both = _compressions(channel)
    found = {
        "xi": displacement,
        "crossing": both * (-c2 * inverse(nu)),
        "pressure": (compression + both * (1 + c2 + e)) * (w * c2),
    }
    return {**found, **{f"{name}_rate": _rate(channel, series) for name, series in found.items()}}


@cache
def _general(channel: Channel) -> dict[str, Series]:
    """Return the offsets of a daughter with l >= 2, and with them that of ``K_uu``."""
    sources = interior.sources(channel)
    if channel.bar is Kind.MONOPOLE:
        found = junction.beside_monopole(channel)
        found = {name: found[name] for name in found if not name.startswith("compression")}
        own = interior.frame_of(channel).calculus.field
        # The monopole changes the proper length in which xi is measured.
        moved = own(Slot.HAT, "xi") * own(Slot.BAR, "phi") * HALF
    else:
        found = junction.against_vacuum(channel, _at_rest)
        moved = found.pop("N", interior.frame_of(channel).zero)
    if channel.daughter is Kind.AXIAL:
        return found
    displacement = sources["surface_displacement"] + moved
    return {**found, **_of_fluid(channel, displacement, sources["surface_compression"])}


def _radial(channel: Channel) -> dict[str, Series]:
    """Return the offsets of K, P, the lapse, the mass and w c2 D, for a daughter with l = 0.

    Each side has a radial gauge of its own, in which the interface lies at a distance N. The
    offsets are those of the quantities at that place. ``xi`` is N, for the caller to add with
    ``crossing``: 2 W times to K, -2 nu times to the lapse, and -4 pi r**3 W p times to the mass.
    """
    sources = radial.sources(channel)
    frame = interior.frame_of(channel)
    fluid = _of_fluid(channel, frame.zero, sources["compression"])
    if channel.hat is Kind.MONOPOLE:
        return {
            "K": frame.zero,
            "K_rate": frame.zero,
            "lapse": frame.zero,
            "mass": frame.zero,
            **fluid,
        }
    general = channel._replace(daughter=Kind.POLAR)
    here = {name: radial.limit(series) for name, series in _general(general).items()}
    at_surface = {name: radial.limit(s) for name, s in junction.jumps(general).items()}
    # The evolved mass has the offset that it needs where the pressure vanishes.
    mass = mass_change(*(here[name] - at_surface[name] for name in ("K", "P", "Q")))
    distance = _at_rest(here["xi"] + sources["xi"])
    k = _at_rest(here["K"] + sources["K_offset"])
    return {
        **fluid,
        "K": k,
        "K_rate": _rate(channel, k),
        "lapse": here["K_uu"],
        "mass": mass,
        "xi": distance,
        "xi_rate": _rate(channel, distance),
    }


def offsets(channel: Channel) -> dict[str, Series]:
    """Return the offsets of a channel, named after their fields.

    That of Q is the offset of ``Q - 8 pi w xi``, and ``pressure`` that of ``w c2 D``. The eta of a
    dipole is a gauge, so its offset of phi makes ``K_uu`` continuous in place of ``K_nn``.
    """
    if channel.daughter is Kind.MONOPOLE:
        found = _radial(channel)
    else:
        general = channel._replace(daughter=Kind.POLAR) if channel.daughter.polar else channel
        found = dict(_general(general))
        k_uu = found.pop("K_uu", None)
        if k_uu is not None and channel.daughter is Kind.DIPOLE:
            found["phi"] = k_uu - interior.sources(general)["eta"] * 2
    return {name: _at_rest(series) for name, series in found.items()}
