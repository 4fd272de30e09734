"""Stars that start in equilibrium, whose waves must not depend on how they are pushed."""

import numpy as np
import pytest

from support.analysis import amplitudes, tones
from support.curvature import STEPS, rings, violations
from support.problems import (
    BLACK_HOLE,
    REFERENCE,
    STATIC,
    along_mode,
    dust,
    eigenmode,
    from_equilibrium,
    grids,
    mode,
    polytrope,
    problem,
    rotation,
)
from support.program import difference

SPIN = 0.1
# (E/M) / (J/M^2)^4 in the limit of no push. These were first found with an earlier prototype of the
# start, on Tartini's own operators, so they check the start and not the equations.
LIMITS = {3.28e-3: 1.737148e-5, 4e-3: 1.736055e-5}
ENDS = {3.28e-3: 1500, 4e-3: 620}
PUSHES = {
    "velocity": lambda size: {"radial_velocity": -size},
    "depletion": lambda size: {"pressure_depletion": size},
    "mode": lambda size: along_mode(-size),
}


def coefficient(run):
    mass = run.summary["mass"]
    return run.summary["energy"]["order2"] / mass / (SPIN / mass**2) ** 4


def collapse(work, star, end, numerics):
    content = from_equilibrium(star, [rotation(SPIN)], end, numerics)
    content["second_order"]["non_radiative"] = False
    return work.run(content)


@pytest.mark.parametrize(
    ("density", "kind", "size"),
    [
        pytest.param(
            density, kind, size, marks=[] if density == 4e-3 or kind == "mode" else pytest.mark.long
        )
        for density in LIMITS
        for kind in PUSHES
        for size in (1e-7, 1e-8)
    ],
)
def test_the_energy_of_a_collapse_belongs_to_the_star(work, density, kind, size):
    star = polytrope(density, **PUSHES[kind](size))
    run = collapse(work, star, ENDS[density], {"estimate_error": False, "tolerance": 1e-5})
    assert coefficient(run) == pytest.approx(LIMITS[density], rel=1e-5)
    # The start has left no pulse: what comes first is the smooth precursor, and the star's ringing.
    strain = run.h(2, 2, 0).real
    assert abs(np.diff(strain[run.u < 50], 4)).max() < 1e-9 * abs(strain).max()


@pytest.mark.parametrize("kind", PUSHES)
def test_a_finite_push_tends_to_that_linearly(work, kind):
    """The push rings the f mode, whose phase at the collapse makes the slope oscillate."""
    slopes = []
    for size in (2e-2, 2e-3, 2e-4):
        star = polytrope(4e-3, **PUSHES[kind](size))
        run = collapse(work, star, 360, grids(20, 24, tolerance=1e-4))
        slopes.append(abs(coefficient(run) / LIMITS[4e-3] - 1) / size)
    assert 0.1 < max(slopes) < 50


@pytest.mark.parametrize("kind", PUSHES)
def test_a_finite_push_keeps_the_constraints_and_the_junction(work, kind):
    modes = [rotation(SPIN), mode("P", 2, 2, 0.01, **eigenmode("f"))]
    star = polytrope(4e-3, **PUSHES[kind](0.03))
    run = work.run(from_equilibrium(star, modes, 0.1, grids(26, 28, tolerance=1e-4), every=0.1))
    for name in ("constraints", "junction"):
        for order in (1, 2):
            assert run.data[f"diagnostics/{name}_order{order}"][0] < 1e-5, (name, order)
    assert run.summary["charges"]["order2"]["mass"]["junction"] < 1e-4


@pytest.mark.long
def test_a_collapse_converges_for_an_untidy_star(work):
    star = polytrope(3.6e-3, {"K": 50.0, "gamma": 1.87}, **along_mode(-9e-5))
    *coarse, fine = (
        collapse(work, star, 400, grids(nodes, 26, tolerance=1e-4)).h(2, 2, 0)
        for nodes in (14, 28, 56)
    )
    errors = [difference(strain, fine) for strain in coarse]
    assert errors[1] < min(errors[0] / 4, 3e-3)


@pytest.mark.parametrize("star", [STATIC, polytrope(eos={"gamma1": 2.2}), BLACK_HOLE])
def test_rigid_rotation_does_not_radiate(work, star):
    still = work.run(from_equilibrium(star, [rotation(SPIN)], 150))
    ringing = work.run(problem(STATIC, [rotation(SPIN)], 150, grids(16, 20)))
    assert still.summary["peak"]["order2"] < 1e-8 * ringing.summary["peak"]["order2"]
    assert still.summary["warnings"] == []
    assert 'initial = "equilibrium"' in ringing.summary["warnings"][0]


FAST = polytrope(8e-3, **along_mode(-9e-5))


def test_the_collapse_leaves_kerr_with_the_mass_of_the_equilibrium(work):
    """Hartle and Thorne (1968) give Kerr's metric in the gauge of Regge and Wheeler."""
    content = from_equilibrium(FAST, [rotation(SPIN)], 300, grids(24, 30, tolerance=1e-5))
    run = work.run(content)
    mass, shift = run.summary["mass"], run.data["charges/order2/mass"]
    assert shift == pytest.approx(REFERENCE["unstable"]["rotation"]["dM_over_J2"] * SPIN**2, 1e-5)
    points = [(420.0, x, theta, 0.0) for x in (0.1, 0.6) for theta in (0.5, 1.5)]
    sphere = work.sample(content, "exterior", points)["g_thth"]
    r = np.sqrt(sphere[::2, 0])
    k_2 = -(SPIN**2) * (1 / (mass * r**3) + 2 / r**4)
    expected = 2 * r**2 * k_2 * 1.5 * (np.cos(0.5) ** 2 - np.cos(1.5) ** 2)
    assert sphere[::2, 2] - sphere[1::2, 2] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("m", [0, pytest.param(2, marks=pytest.mark.long)])
def test_the_einstein_equations_hold_in_a_collapse(work, m):
    """The horizon is about to form. Rotation and the f mode drive daughters of like strength."""
    modes = [rotation(SPIN), mode("P", 2, m, 0.03, **eigenmode("f"))]
    places = [("interior", 80, x, 1.0) for x in (0.05, 0.5, 0.985)]
    places += [("exterior", 80, x, 1.0) for x in (0.02, 0.4)]

    def measure(*nodes):
        content = from_equilibrium(FAST, modes, 0, grids(*nodes))
        return np.array(
            [violations(ring) for ring in rings(work, content, places, STEPS, 4 * m + 1)]
        )

    coarse, fine = measure(12, 16), measure(30, 38)
    assert np.all(fine < 1e-5)
    assert np.all(fine[:, 2] < coarse[:, 2] / 10)


@pytest.mark.parametrize(
    ("name", "end"), [("H1", 300), pytest.param("F", 6000, marks=pytest.mark.long)]
)
def test_a_radial_tone_gives_the_side_bands_of_the_static_star(work, name, end):
    """The background holds the radial mode in one run, and the first order in the other."""
    size, f_mode = 2e-5, mode("P", 2, 2, 1.0, **eigenmode("f"))
    radial, polar = (
        {
            one["name"]: complex(*one["omega"])
            for one in work.report("modes", STATIC, "--l", l)["modes"]
        }
        for l in (0, 2)
    )
    numerics = grids(16, 24, tolerance=1e-5)
    up, down = (
        work.run(
            problem(
                polytrope(**along_mode(sign * size, name)),
                [f_mode],
                end,
                numerics,
                second_order=False,
                every=2,
            )
        )
        for sign in (1, -1)
    )
    tone = mode("P", 0, 0, size * np.sqrt(4 * np.pi), **eigenmode(name))
    driven = work.run(problem(STATIC, [f_mode, tone], end, numerics, every=2))
    free = tones(up.u, [one for one in polar.values() if one.imag > -1e-3 and one.real < 0.4])
    basis = [np.exp(-1j * (polar["f"] + sign * radial[name]) * up.u) for sign in (1, -1)] + free
    found = amplitudes((up.h(1, 2, 2) - down.h(1, 2, 2)) / 2, basis)[0][:2]
    expected, left = amplitudes(driven.h(2, 2, 2), basis[:2])
    assert abs(left).max() < 1e-6 * abs(expected).max()
    assert found == pytest.approx(expected, rel=1e-3)

    radius = up.data["background/radius"]
    waves = np.cos(radial[name].real * up.data["background/time"])
    assert difference(radius / driven.summary["radius"] - 1, size * waves) < 1e-3


@pytest.mark.parametrize(
    ("star", "modes", "cause"),
    [
        (STATIC, [rotation(SPIN), mode("A", 2)], "only rigid rotation and eigenmodes"),
        (dust(), [rotation(SPIN)], "only a star that can rest"),
    ],
)
def test_a_pair_without_an_equilibrium_starts_quiet_and_says_so(work, star, modes, cause):
    asked, quiet = (
        work.run(make(star, modes, 5, grids(12, 16))) for make in (from_equilibrium, problem)
    )
    assert cause in asked.summary["warnings"][0]
    assert asked.summary["initial_data"][0].startswith("quiet")
    key = max(quiet.modes(2))
    assert np.array_equal(asked.h(2, *key), quiet.h(2, *key))


def test_an_end_before_the_burst_says_when_the_horizon_forms(work):
    early, late = (
        work.run(from_equilibrium(FAST, [rotation(SPIN)], end, grids(12, 16, tolerance=1e-3)))
        for end in (10, 200)
    )
    time = late.data["background/time"][np.isfinite(late.data["background/horizon_radius"])][0]
    assert time - 0.5 < early.summary["horizon"]["time"] <= time
    assert f"horizon forms at t = {early.summary['horizon']['time']:.6g}" in early.process.stderr
    assert "horizon" not in late.process.stderr


@pytest.mark.parametrize(
    ("push", "words"),
    [
        ({"radial_mode": "F"}, "needs radial_amplitude"),
        ({"radial_amplitude": -1e-6}, "needs radial_mode"),
        (along_mode(-1e-6, "p1"), "choose from F, H1"),
        ({**along_mode(-1e-6), "radial_velocity": -0.01}, "does not go with"),
        (along_mode(-1e-14), "lost in rounding"),
        (along_mode(0.3, "H9"), "shells of the star would cross"),
    ],
)
def test_an_impossible_push_is_refused(work, push, words):
    content = from_equilibrium(polytrope(4e-3, **push), [rotation(SPIN)], 10)
    assert words in work.call("check", work.write(content), code=2).stderr
