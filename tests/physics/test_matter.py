"""Nuclear equations of state, thermal parts and stellar models."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support.problems import (
    REFERENCE,
    STATIC,
    dust,
    eigenmode,
    frequency,
    grids,
    mode,
    polytrope,
    problem,
)
from support.program import TOP, WINDOWS, difference
from support.tables import G_CM3, LIGHT, lines, polytrope_rows, write_table

SLY = {"star": {"model": "tov", "mass": 1.4}, "eos": {"type": "piecewise", "name": "SLy"}}
F_MODE = [mode("P", 2, 2, **eigenmode("f"))]


def modes_of(work, star, *options):
    listed = work.report("modes", star, "--l", 2, *options)["modes"]
    return {entry["name"]: complex(*entry["omega"]) for entry in listed}


def assert_is_the_standard_star(work, star):
    found = modes_of(work, star)
    for name in ("f", "p1", "w1"):
        assert found[name] == pytest.approx(
            frequency(REFERENCE["standard"]["polar"]["l=2"][name]["omega"]), rel=1e-5
        )
    own, analytic = (work.run(problem(s, F_MODE, 20, grids(20, 30))) for s in (star, STATIC))
    assert difference(own.modes(2), analytic.modes(2)) < 1e-3


def test_a_tabulated_polytrope_is_the_polytrope(work):
    file = write_table(work.path, "lorene", *polytrope_rows())
    assert_is_the_standard_star(work, {**STATIC, "eos": {"type": "table", "file": file}})


def test_a_star_that_is_written_out_and_read_back_is_the_same(work):
    work.call("star", work.write(STATIC), "--profile", "star.csv")
    assert_is_the_standard_star(work, {**STATIC, "star": {"model": "profile", "file": "star.csv"}})


def test_a_profile_says_that_it_drops_gamma1(work):
    stratified = work.write(polytrope(eos={"gamma1": 2.2}))
    assert "not stratified" in work.call("star", stratified, "--profile", "star.csv").stderr


def test_a_moving_profile_with_units_is_the_kicked_star(work):
    kicked = polytrope(radial_velocity=-0.01)
    work.call("star", work.write(kicked), "--profile", "star.csv")
    table = np.genfromtxt(work.path / "star.csv", delimiter=",", names=True)[:-30:4]
    kilometres = 4.925490947e-6 * LIGHT / 1e5
    columns = [
        np.append(table["radius"], 10.0) * kilometres,
        np.append(table["density"], 0) * G_CM3,
        np.append(table["velocity"], 0),
    ]
    (work.path / "model.txt").write_text("# R [km] Density [g/cm^3] Velocity\n" + lines(*columns))
    given = {**STATIC, "star": {"model": "profile", "file": "model.txt"}}
    found, expected = (
        work.run(problem(s, [mode("P", 2, 1)], 30, grids(14, 18))) for s in (given, kicked)
    )
    assert difference(found.modes(2), expected.modes(2)) < 1e-5


def test_a_thermal_part_with_the_cold_index_makes_a_stiffer_polytrope(work):
    hot = polytrope(eos={"K": 80.0, "thermal_fraction": 0.25, "thermal_gamma": 2.0})
    assert_is_the_standard_star(work, hot)


def test_an_entropy_gradient_has_the_g_modes_of_its_adiabatic_index(work):
    """Half the pressure has the index 2 and half 2.4. In a light star that is gamma1 = 2.2."""
    hot = polytrope(1e-6, {"K": 50.0, "thermal_fraction": 1.0, "thermal_gamma": 2.4})
    found = modes_of(work, hot)
    assert found["g1"] == pytest.approx(
        modes_of(work, polytrope(1e-6, {"gamma1": 2.2}))["g1"], rel=1e-3
    )
    work.call("star", work.write(hot), "--profile", "hot.csv")
    given = {
        "star": {"model": "profile", "file": "hot.csv"},
        "eos": {"K": 50.0, "gamma": 2.0, "thermal_gamma": 2.4},
    }
    assert modes_of(work, given)["g1"] == pytest.approx(found["g1"], rel=1e-6)


def test_a_rotation_from_a_file_radiates_as_the_rigid_one(work):
    """Rigid rotation has beta ~ r^2 2F1(2 + i sqrt 2, 2 - i sqrt 2; 5/2; sin^2 chi/2)."""
    x = np.linspace(0, 1, 40)
    z = (1 - np.sqrt(1 - x**2 / 2)) / 2
    term, omega = np.ones_like(x), np.ones_like(x)
    for k in range(40):
        term = term * ((2 + k) ** 2 + 2) / ((2.5 + k) * (k + 1)) * z
        omega += term
    (work.path / "spin.csv").write_text("radius beta\n" + lines(4 * x, x**2 * omega))
    spinning = problem(
        dust(), [mode("A", 1, 0, 1e-2, shape="file", file="spin.csv")], 120, grids(28, 32)
    )
    fields = work.sample(spinning, "exterior", [(0, 0.5, np.pi / 2, 0)])
    spin = fields["g_tph"][0, 1] * 8 / 2 * np.sqrt(0.5)
    assert work.run(spinning).summary["energy"]["order2"] == pytest.approx(
        1.074928e-3 * spin**4, rel=1e-4
    )


def test_pieces_give_the_star_of_an_exact_integration(work):
    K, gammas, dividers = 30.0, [1.8, 3.0, 2.4], [4e-4, 1.2e-3]

    def state(n):
        """p, rho and dp/dn."""
        constant, offset = K, 0
        for divider, lower, upper in zip(dividers, gammas, gammas[1:], strict=False):
            if n > divider:
                offset += constant * divider ** (lower - 1) * (1 / (lower - 1) - 1 / (upper - 1))
                constant *= divider ** (lower - upper)
        gamma = gammas[np.searchsorted(dividers, n)]
        p = constant * n**gamma
        return p, n * (1 + offset) + p / (gamma - 1), gamma * p / n

    def structure(log_n, unknowns):
        (r, m), (p, rho, slope) = unknowns, state(np.exp(log_n))
        dr = -slope * np.exp(log_n) * r * (r - 2 * m) / ((rho + p) * (m + 4 * np.pi * r**3 * p))
        return dr, 4 * np.pi * r**2 * rho * dr

    start = [1e-4, 4 / 3 * np.pi * 1e-12 * state(2e-3)[1]]
    exact = solve_ivp(structure, [np.log(2e-3), -35], start, rtol=1e-10, atol=1e-20).y[:, -1]
    eos = {"type": "piecewise", "K": K, "gammas": gammas, "densities": dividers}
    report = work.report("star", {"star": {"model": "tov", "central_density": 2e-3}, "eos": eos})
    assert [report["radius"], report["mass"]] == pytest.approx(exact, rel=1e-4)


def test_sly_has_its_published_maximum_mass_and_radius(work):
    """Read et al. (2009) give 2.049 and 11.736 km for the table that they fit."""
    report = work.report("star", SLY)
    assert [report["maximum_mass"], report["radius_1.4_km"]] == pytest.approx(
        [2.049, 11.736], rel=3e-3
    )
    assert report["radius_km"] == pytest.approx(report["radius_1.4_km"], rel=1e-9)


def test_the_f_mode_of_sly_converges_with_its_coupling(work):
    chosen = work.run(problem(SLY, F_MODE, 8, {"tolerance": 1e-4}))
    used = chosen.summary["numerics"]
    finer = work.run(
        problem(SLY, F_MODE, 8, grids(used["interior_nodes"] + 24, used["exterior_nodes"] + 4))
    )
    phases = [run.h(1, 2, 2)[-1] / run.h(1, 2, 2)[0] for run in (chosen, finer)]
    assert np.log(phases[0]) == pytest.approx(np.log(phases[1]), rel=1e-4)
    error = difference(chosen.modes(2), finer.modes(2))
    assert error < 1e-2
    assert 0.1 < chosen.summary["errors"]["order2"] / error < 10


@pytest.mark.long
def test_the_f_mode_of_sly_and_its_coupling_agree_with_twice_the_nodes(work):
    coarse, fine = (
        work.run(problem(SLY, F_MODE, 20, numerics))
        for numerics in (
            grids(48, 22, tolerance=1e-4, estimate_error=True),
            grids(96, 30),
        )
    )
    phases = [run.h(1, 2, 2)[-1] / run.h(1, 2, 2)[0] for run in (coarse, fine)]
    assert np.log(phases[0]) == pytest.approx(np.log(phases[1]), rel=1e-4)
    error = difference(coarse.modes(2), fine.modes(2))
    assert error < 1e-2
    assert 0.1 < coarse.summary["errors"]["order2"] / error < 10


@pytest.mark.long
def test_sly_is_stable_for_a_hundred_periods(work):
    omega = modes_of(work, SLY)["f"]
    end = 200 * np.pi / omega.real
    run = work.run(
        problem(SLY, F_MODE, end, {"tolerance": 1e-4}, second_order=False, every=8), WINDOWS
    )
    assert (
        difference(abs(run.h(1, 2, 2)), abs(run.h(1, 2, 2)[0]) * np.exp(omega.imag * run.u)) < 1e-3
    )


@pytest.mark.long
def test_a_rotating_sly_star_collapses(work):
    run = work.run(TOP / "input/sly_collapse.toml")
    assert run.data["background/radius"][-1] < 2 * run.summary["mass"]
    assert run.summary["error_estimate"] < 1e-2
