"""Profiles of stars at rest keep the kinks and jumps of their matter."""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support.layers import KNOWN, SLY, modes_of, tabulated, two_phases
from support.problems import eigenmode, grids, mode, problem
from support.program import difference
from support.stars import describe, table

PROFILE = {"model": "profile", "file": "star.csv"}
GAMMA = 1.87
POWER = GAMMA / (GAMMA - 1)
JUMP = [lambda p: 7.0, lambda p: 31.0], [1.5e-4, 4.3e-5]
KINK_AND_JUMP = (
    [lambda p: 3 + 9 * (1 - p / 1.5e-4), lambda p: 6.6 + 20 * (1 - p / 9e-5), lambda p: 40.0],
    [1.5e-4, 9e-5, 2e-5],
)


def integrate_layer(slope, matter, start, state, lowest):
    """Outwards from a radius, until the second unknown has fallen to `lowest`."""

    def end(r, state, matter):
        return state[1] - lowest

    end.terminal = True
    options = {"rtol": 1e-12, "atol": 1e-18, "dense_output": True}
    return solve_ivp(slope, (start, 100), state, "DOP853", args=[matter], events=end, **options)


def write_hybrid_star(work, form, rows=150):
    """An integration of its own, with two rows at the radius of the jump."""
    K, edge = KNOWN["K"], KNOWN["e_jump"]

    def slope(r, state, factor):
        m, root = state  # p = K root^2 and rho = factor root
        p, rho = K * root**2, factor * root
        gravity = (m + 4 * np.pi * r**3 * p) / (r * (r - 2 * m))
        return [4 * np.pi * r**2 * rho, -(factor + K * root) * gravity / (2 * K)]

    start, state = 1e-6, [0, KNOWN["central_energy_density"] / (1 + KNOWN["jump"])]
    radii, densities = [], []
    for factor, lowest in (1 + KNOWN["jump"], edge), (1, 0):
        layer = integrate_layer(slope, factor, start, state, lowest)
        radii.append(np.linspace(start, layer.t[-1], rows))
        densities.append(factor * np.maximum(layer.sol(radii[-1])[1], lowest))
        start, state = layer.t[-1], layer.y[:, -1]
    columns = np.concatenate(radii), np.concatenate(densities)
    (work.path / "star.csv").write_text(table("radius,energy_density", *columns, form=form))
    return {**two_phases(work), "star": PROFILE}


@pytest.mark.parametrize(("form", "bound"), [("{:.12e}", 1e-6), ("{:.4e}", 1e-4)])
def test_the_profile_of_a_hybrid_star_has_its_modes(work, form, bound):
    star = write_hybrid_star(work, form)
    report, messages = describe(work, star)
    assert abs(float(re.search(r"is relaxed.* changes its mass by (\S+)", messages)[1])) < bound
    assert not report["smoothed"]
    assert [report["mass"], report["radius"]] == pytest.approx([KNOWN["M"], KNOWN["R"]], rel=bound)
    found = modes_of(work, star)
    for name, (real, _) in KNOWN["polar_l2"].items():
        assert found[name].real == pytest.approx(real, rel=bound)


def test_a_jump_that_the_fluid_lacks_is_refused_with_its_line(work):
    star = write_hybrid_star(work, "{:.12e}")
    star["eos"] = {"type": "energy_polytrope", "K": KNOWN["K"], "gamma": 2.0}
    assert "star.csv:152: " in describe(work, star, 2)[1]


def test_a_layered_star_that_is_written_and_read_gives_the_same_run(work):
    parents = [mode("P", 2, 2, **eigenmode("f"))]
    for star in two_phases(work), SLY:
        work.call("star", work.write(star), "--profile", "star.csv")
        own, read = (work.run(problem(s, parents, 20)) for s in (star, {**star, "star": PROFILE}))
        assert read.summary["numerics"]["layers"] == own.summary["numerics"]["layers"] > 1
        assert difference(read.modes(2), own.modes(2)) < 1e-6


def write_hot_star(work, entropies, pressures, form="{:.13e}", rows=120, doubled=True):
    """The cold polytrope has K = 100 and Gamma = 1.87, and so has the thermal part.

    `entropies` give its K at a pressure, in each layer from the centre, and `pressures` are those
    of the centre and of the edges. Returns the star, and a cold table of the same equilibrium.
    """

    def matter(root, entropy):  # p = root^power, with which the surface is regular
        p = np.maximum(root, 0) ** POWER
        n = (p / (100 + entropy(p))) ** (1 / GAMMA)
        return n, n + p / (GAMMA - 1), p

    def slope(r, state, entropy):
        m, root = state
        _, rho, p = matter(root, entropy)
        gravity = (m + 4 * np.pi * r**3 * p) / (r * (r - 2 * m))
        per_root = (100 + entropy(p)) ** (-1 / GAMMA) + POWER * root
        return [4 * np.pi * r**2 * rho, -per_root * gravity / POWER]

    roots = np.array([*pressures, 0]) ** (1 / POWER)
    start, state, columns, curve = 1e-6, [0, roots[0]], [], []
    for entropy, top, lowest in zip(entropies, roots, roots[1:], strict=False):
        layer = integrate_layer(slope, entropy, start, state, lowest)
        r = np.linspace(start, layer.t[-1], rows) if doubled else np.linspace(1e-6, 21, 3 * rows)
        r = r[(r >= start) & (r <= layer.t[-1])]
        n, _, p = matter(np.maximum(layer.sol(r)[1], lowest), entropy)
        columns.append([r, n, entropy(p) + 0 * r])
        span = np.geomspace(max(lowest, 1e-5 * top), top * (1.1 if start < 1e-5 else 1), 400)
        curve.insert(0, matter(span, entropy)[1:])
        start, state = layer.t[-1], layer.y[:, -1]
    text = table("radius,density,entropy", *np.hstack(columns), form=form)
    (work.path / "star.csv").write_text(text)
    rho, p = np.hstack(curve)
    new = np.diff(rho, prepend=0) > 1e-9 * rho
    centre = {"model": "tov", "central_energy_density": matter(roots[0], entropies[0])[1]}
    return (
        {"star": PROFILE, "eos": {"K": 100.0, "gamma": GAMMA, "thermal_gamma": GAMMA}},
        tabulated(work, rho[new], p[new], centre, gamma1=GAMMA),
    )


@pytest.mark.parametrize("entropy", [JUMP, KINK_AND_JUMP], ids=["jump", "kink and jump"])
def test_the_edges_of_the_entropy_give_the_star_of_an_equal_table(work, entropy):
    hot, cold = write_hot_star(work, *entropy)
    found, expected = (work.report("star", star) for star in (hot, cold))
    for key in "mass", "radius", "tidal_deformability", "quadrupole_over_kerr":
        assert found[key] == pytest.approx(expected[key], rel=1e-6), key
    found, expected = modes_of(work, hot), modes_of(work, cold)
    for name in "g1", "f", "p1":
        assert found[name].real == pytest.approx(expected[name].real, rel=1e-6), name


def test_the_second_order_converges_across_the_edges_of_the_entropy(work):
    """The fractional power at the surface makes that slow."""
    hot, cold = write_hot_star(work, *KINK_AND_JUMP)
    parents = [mode("P", 2, 2, **eigenmode("f"))]
    runs = [work.run(problem(hot, parents, 20, grids(nodes, 30))) for nodes in (24, 48, 96)]
    assert runs[0].summary["numerics"]["layers"] == 3
    coarse, medium = (difference(run.h(2, 4, 4), runs[2].h(2, 4, 4)) for run in runs[:2])
    assert medium < min(3e-5, coarse / 3)
    fitted = work.run(problem(cold, parents, 20, {"tolerance": 1e-6}))
    assert difference(runs[2].h(2, 4, 4), fitted.h(2, 4, 4)) < 2e-5
    content = problem(hot, parents, 20, grids(10, 30))
    assert "the 3 layers of this star" in work.call("check", work.write(content), code=2).stderr


@pytest.mark.parametrize(
    ("form", "doubled", "bound"), [("{:.5e}", True, 1e-4), ("{:.8e}", False, 3e-3)]
)
def test_edges_are_found_in_rounded_rows_and_between_rows(work, form, doubled, bound):
    hot, cold = write_hot_star(work, *KINK_AND_JUMP, form, doubled=doubled)
    content = problem(hot, [mode("P", 2, 2, **eigenmode("f"))], 1, grids(40, 20))
    assert work.report("check", content)["layers"] == 3
    found, expected = modes_of(work, hot), modes_of(work, cold)
    for name in "f", "p1":
        assert found[name].real == pytest.approx(expected[name].real, rel=bound), name


def test_dense_matter_on_hot_matter_is_refused(work):
    entropies, pressures = JUMP
    hot, _ = write_hot_star(work, entropies[::-1], pressures, doubled=False)
    assert "denser matter lies on lighter matter" in describe(work, hot, 2)[1]


def test_no_series_bridges_the_jump_beside_a_thin_layer(work):
    entropies = [lambda p: 10.0, lambda p: 40.0, lambda p: 62.0]
    hot, cold = write_hot_star(work, entropies, [1.5e-4, 1.1e-4, 1.04e-4], rows=500)
    found, expected = modes_of(work, hot), modes_of(work, cold)
    for name in "g1", "g2", "f":
        assert found[name].real == pytest.approx(expected[name].real, rel=1e-5), name
