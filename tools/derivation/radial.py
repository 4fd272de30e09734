"""The sources of a daughter with l = 0 inside the star.

Its gauge is that of a monopole parent, with psi = 0, except that xi is ``-3 W / 2`` times the
square of the parents'. A dipole moves the centre of the labels, and needs that pole for the rest to
be regular. Its g follows from xi. The evolved K and mass differ from the plain ones by the terms
that are least smooth at the surface, so that these are not differentiated numerically:

    K of the metric = K + K_offset,      mass = mass_change(K, P, Q) + mass_offset.
"""

from __future__ import annotations

from functools import cache, partial

from . import first_order, interior, junction
from .first_order import dot_of, mass_change, prime_of
from .fluid_frame import (
    GENERATOR,
    RING,
    L,
    L_bar,
    L_hat,
    W,
    field,
    mu,
    n,
    nu,
    pi,
    project,
    r,
    rho_1,
    simplify,
    w,
)
from .geometry import Frame, Spacetime
from .interior import DAUGHTER
from .polynomial import Poly, by_power, replace
from .series import HALF, Channel, Jet, Kind, Series, Slot, require_zero


def _at_l_zero(poly: Poly) -> Poly:
    """Take the limit. The parents have the same l, and so the poles cancel."""
    finite = by_power(replace(poly, L_bar, L_hat), L).get(0, RING.zero)
    parts = by_power(finite, n).items()
    return sum((part * (-1) ** -k / 2**-k for k, part in parts), RING.zero)


def limit(series: Series) -> Series:
    """Return the value at l = 0 of what was derived for a general daughter."""
    return simplify(series.map(_at_l_zero))


@cache
def _recipes() -> dict[str, Series]:
    """Express each source by quadratic parts, which appear as fields."""
    frame = first_order.inside({DAUGHTER: Kind.MONOPOLE})
    calculus = frame.calculus
    own = partial(calculus.field, DAUGHTER)
    # The operator differentiates the whole lapse, and so its prime has no rule here.
    linear = first_order.monopole(DAUGHTER, own("lapse", 0, 1))
    exact = interior.exact_equations(frame)[0]
    for jet in (dot_of("K"), prime_of("K"), dot_of("phi")):
        calculus.add_rule(DAUGHTER, jet, linear[jet])
    solved_for = {
        "un": prime_of("P"),
        "nn": dot_of("P"),
        "uu": prime_of("Q"),
        "continuity": dot_of("D"),
    }
    for name, jet in solved_for.items():
        equation = exact[name].linear(DAUGHTER).without_harmonics()
        offset = equation.where(lambda f: f[2] is not None and f[2].field == "K")
        equation += calculus.insert(offset, DAUGHTER, {"K": own("K_offset")}) + own(name)
        calculus.impose(simplify(equation), DAUGHTER, jet)
    calculus.impose(calculus.integrability(DAUGHTER, "K"), DAUGHTER, dot_of("Q"))

    def source(jet: Jet) -> Series:
        recipe = simplify(calculus.normal(Series.of(RING, DAUGHTER, jet)) - linear[jet])
        quadratic = {"g", "xi", "K_offset", *solved_for}
        stray = recipe.where(lambda f: f[2] is not None and f[2].field not in quadratic)
        require_zero(stray, f"the monopole's equation for {jet}")
        return recipe

    zero = frame.zero
    euler = simplify(exact["euler_radial"].linear(DAUGHTER).without_harmonics())
    euler += own("euler_radial")
    return {
        "P": source(dot_of("P")),
        "mass": mass_change(zero, source(dot_of("P")), source(dot_of("Q"))),
        "D": source(dot_of("D")),
        "constraint_P": source(prime_of("P")),
        "constraint_lapse": euler.solve_for(DAUGHTER, prime_of("lapse"))
        - first_order.monopole(DAUGHTER)[prime_of("lapse")],
        "constraint_mass": mass_change(zero, source(prime_of("P")), source(prime_of("Q"))),
    }


def _exact_mass(frame: Frame) -> Series:
    """Return the quadratic part of the Misner-Sharp mass of a spherical spacetime."""
    k = field(frame, "K")
    radius = (k * HALF - k * k / 8 + 1) * r
    spacetime = Spacetime(frame, interior.metric_perturbation(frame))
    square = spacetime.contract(lambda a, b: frame.along(a, radius) * frame.along(b, radius))
    return simplify((radius * (-square + 1) * HALF).quadratic())


def _baryons(frame: Frame) -> Series:
    """Return the baryons in a shell of labels, over those of the background."""
    h = interior.metric_perturbation(frame)
    spacetime = Spacetime(frame, h)
    fluid = interior.Fluid(spacetime)
    trace, d = frame.trace(h), fluid.D
    volume = trace * HALF + trace * trace / 8 - frame.trace(spacetime.h_squared) / 4 + 1
    area = fluid.change_to_label(r * W) / r + 1
    excess = area * area * fluid.label_gradient(1) - 1
    density = (d * d * HALF + d + 1) * fluid.u_up(0) * volume * (excess * excess - excess + 1)
    return density + fluid.xi * frame.along(1, density)


def _without_drho(frame: Frame, series: Series) -> Series:
    """Write out the parents' drho, so that its derivatives cancel what is as rough."""
    for slot, kind in frame.sphere.kinds.items():
        own = partial(frame.calculus.field, slot)
        drho = own("D") * w - own("xi") * rho_1 * int(kind is Kind.POLAR)
        series = frame.calculus.insert(series, slot, {"drho": drho})
    return series


@cache
def sources(channel: Channel) -> dict[str, Series]:
    """Return the sources, named as in ``interior.sources``, and the two offsets.

    ``baryons`` is what a shell gains beside ``D + K + phi / 2``, with the K of the metric.
    ``lapse`` is a quadratic part of the lapse, whose rest has the source ``constraint_lapse``. The
    mass at the surface is that outside, with the quadratic part that ``charges`` derives.
    """
    frame, expanded = interior.expansion(channel.hat, channel.bar)
    calculus = frame.calculus
    parts = {name: limit(project(frame, series, True)) for name, series in expanded.items()}
    square = frame.zero
    if channel.hat is Kind.POLAR:
        square = calculus.field(Slot.HAT, "xi") * calculus.field(Slot.BAR, "xi")
    offset, xi = square * (-8 * pi * w), square * (-3 * W)
    parts.update(
        K_offset=offset,
        xi=xi,
        g=calculus.derive(xi, 0) - xi * mu - parts["label"],
        H=parts["H"] + xi * nu,
        drho=parts["drho"] - xi * rho_1,
        baryons=limit(project(frame, _baryons(frame), True))
        + calculus.derive(xi, 1)
        + xi * (2 * W),
    )
    if channel.hat is Kind.MONOPOLE:
        mass_offset = _exact_mass(frame)
    else:  # the jump of the mass, read at any depth
        jumps = junction.jumps(channel._replace(daughter=Kind.POLAR))
        k, p, q = (limit(jumps[name]) for name in ("K", "P", "Q"))
        p, q = p + calculus.derive(offset, 0), q + calculus.derive(offset, 1) - xi * (8 * pi * w)
        mass_offset = _without_drho(frame, mass_change(k + offset, p, q))

    result = {name: calculus.insert(part, DAUGHTER, parts) for name, part in _recipes().items()}
    result["mass"] += calculus.derive(mass_offset, 0)
    result["constraint_mass"] = _without_drho(
        frame,
        result["constraint_mass"]
        + calculus.derive(mass_offset, 1)
        + parts["drho"] * (4 * pi * r**3 * W),
    )
    # The background has no second prime of nu, so that term is differentiated numerically.
    nu_1, nu_2 = GENERATOR["nu_1"], GENERATOR["nu_2"]
    lapse = result["constraint_lapse"].map(lambda p: by_power(p, nu_2).get(1, RING.zero) * nu_1)
    result["constraint_lapse"] -= calculus.derive(lapse, 1)
    result.update({name: parts[name] for name in ("H", "g", "xi", "K_offset", "baryons")})
    result.update(lapse=lapse + parts["H"] * 2, mass_offset=mass_offset)
    compression = parts["surface_compression"]
    result.update(compression=compression, compression_rate=calculus.derive(compression, 0))
    return {name: limit(series) for name, series in result.items()}
