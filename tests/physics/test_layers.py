"""Stars of tables and pieces as they are, with their kinks and jumps."""

import re

import numpy as np
import pytest

from support.layers import CENTRE, KNOWN, SLY, modes_of, tabulated, two_phases
from support.lindblom_detweiler import Pieces, read_fit
from support.problems import eigenmode, mode, problem
from support.program import DATA, WINDOWS
from support.stars import DYN_CM2, describe, nuclear_rows
from support.tables import G_CM3

STATIC_KEYS = ["mass", "radius", "love_k2", "moment_of_inertia", "quadrupole_over_kerr"]


def statics_of(work, content):
    report = work.report("star", content)
    return [report[key] for key in STATIC_KEYS]


def test_a_star_with_a_jump_is_that_of_another_integration(work):
    star = two_phases(work)
    expected = [KNOWN[key] for key in ("M", "R", "k2", "I", "Qbar")]
    assert statics_of(work, star) == pytest.approx(expected, rel=1e-6)
    found = modes_of(work, star)
    assert [name for name in found if name[0] == "g"] == ["g1"]
    for name, (real, imaginary) in KNOWN["polar_l2"].items():
        assert found[name].real == pytest.approx(real, rel=1e-6)
        assert found[name].imag == pytest.approx(imaginary, rel=1e-4, abs=0)
    radial = modes_of(work, star, 0)
    assert {name: radial[name] for name in KNOWN["radial"]} == pytest.approx(
        KNOWN["radial"], rel=1e-6
    )


@pytest.mark.parametrize("l", [0, 1, 3])
def test_interfaces_without_a_jump_change_nothing(work, l):
    star = {"model": "tov", "central_density": 1.1e-3}
    whole = {"star": star, "eos": {"K": 47.0, "gamma": 1.87}}
    eos = {"type": "piecewise", "K": 47.0, "gammas": [1.87] * 3, "densities": [3e-6, 7e-4]}
    found, expected = modes_of(work, {"star": star, "eos": eos}, l), modes_of(work, whole, l)
    assert found.keys() == expected.keys()
    for name in set(found) & {"F", "H1", "H2", "f", "p1", "p2", "w1"}:
        assert found[name] == pytest.approx(expected[name], rel=1e-9, abs=0)
    if l == 0:
        cut = statics_of(work, {"star": star, "eos": eos})
        assert cut == pytest.approx(statics_of(work, whole), rel=1e-9)


@pytest.mark.parametrize("l", [0, 1, 2])
def test_a_thin_layer_tends_to_the_jump(work, l):
    """With one adiabatic index throughout, the elements of the layer keep their composition."""

    def values(width):
        star = two_phases(work, width=width, gamma1=2.6)
        found = modes_of(work, star, l)
        names = ["F", "H1"] if l == 0 else ["g1", "g2", "p1"]
        return np.array(
            [found[name] for name in names] + (statics_of(work, star) if l == 2 else [])
        )

    sharp = values(0)
    wide, narrow = (abs(values(width) / sharp - 1).max() for width in (1e-2, 1e-4))
    assert narrow < 1e-4
    assert wide / narrow == pytest.approx(100, rel=0.1)


def test_sly_has_the_modes_of_a_direct_integration(work):
    direct = read_fit(34.384, [3.005, 2.988, 2.851], 1.7e-3)
    star = {**SLY, "star": {"model": "tov", "central_density": 1.7e-3}}
    assert statics_of(work, star)[:2] == pytest.approx([direct.mass, direct.radius], rel=1e-7)
    found = modes_of(work, star)
    for name in "f", "p1", "p2":
        expected = direct.mode(2, float(f"{found[name].real:.3g}"))
        assert found[name] == pytest.approx(expected, rel=1e-6)
        assert found[name].imag == pytest.approx(expected.imag, rel=1e-2, abs=0)


def test_the_error_covers_what_the_rows_leave_open(work):
    exact = {"star": CENTRE, "eos": {"K": 47.0, "gamma": 1.87}}
    expected, whole = modes_of(work, exact), work.report("star", exact)
    errors = []
    for rows in 40, 160:
        n = np.geomspace(1e-9, 1e-2, rows)
        star = tabulated(work, n + 47 * n**1.87 / 0.87, 47 * n**1.87)
        listed = {one["name"]: one for one in work.report("modes", star, "--l", 2)["modes"]}
        for name in "f", "p1", "p5", "w1":
            assert abs(complex(*listed[name]["omega"]) - expected[name]) < listed[name]["error"]
        errors.append(listed["f"]["interpolation_error"])
        report = work.report("star", star)
        for key, name in ("radius", "radius"), ("tidal_deformability", "tides"):
            assert abs(report[key] / whole[key] - 1) < report["interpolation_error_of_" + name]
    assert errors[1] < errors[0] / 8


def test_a_soft_crust_does_not_hide_the_f_mode(work):
    """The direct integration joins the rows by polytropes."""
    eos = {"type": "table", "file": str(DATA / "soft_crust.csv")}
    rho, p = np.loadtxt(eos["file"], delimiter=",", skiprows=1).T / [[G_CM3], [DYN_CM2]]
    share = rho / (rho + p)
    steps = np.diff(np.log(rho)) * (share[1:] + share[:-1]) / 2
    n = rho[0] * np.exp(np.append(0, steps.cumsum()))
    gammas = np.diff(np.log(p)) / steps
    centre = work.report("star", {**SLY, "eos": eos})["central_density"]
    direct = Pieces(p[0] / n[0] ** gammas[0], gammas, n[1:-1], centre).mode(2, 0.05)
    for keys in {}, {"smoothing": 0.005}:
        found = modes_of(work, {**SLY, "eos": {**eos, **keys}})
        assert found["f"] == pytest.approx(direct, rel=1e-3)
        assert {f"p{n}" for n in range(1, 10)} <= found.keys()


def test_the_ties_of_a_rounded_table_are_no_transitions(work):
    rho, p = nuclear_rows(4000)[1:]
    expected = modes_of(work, tabulated(work, rho, p, SLY["star"]))
    rounded = ([float(f"{value:.2e}") for value in column] for column in (rho, p))
    star = tabulated(work, *rounded, SLY["star"])
    found = modes_of(work, star)
    for name in "f", "p1", "p2":
        assert found[name] == pytest.approx(expected[name], rel=1e-3)
    assert "equal by rounding" in describe(work, star)[1]


def test_smoothing_tends_to_the_layers(work):
    exact = modes_of(work, SLY)["p1"]
    wide, narrow = (
        abs(modes_of(work, {**SLY, "eos": {**SLY["eos"], "smoothing": width}})["p1"] / exact - 1)
        for width in (0.02, 0.005)
    )
    assert 0 < narrow < min(wide / 4, 1e-3)


def test_a_run_says_how_far_its_frequencies_are_from_those_listed(work):
    """Runge-Kutta steps could not bear the thin layers of the crust."""
    content = problem(SLY, [mode("P", 2, 2, **eigenmode("p1"))], 1, second_order=False)
    assert "smoothed" not in work.call("check", work.write(content)).stderr
    assert "smoothed" not in work.call("check", work.write(content), WINDOWS).stderr
    said = work.call("check", work.write(content), "--set=numerics.stepping=runge_kutta").stderr
    smoothed = modes_of(work, {**SLY, "eos": {**SLY["eos"], "smoothing": 0.02}})
    shift = 100 * (smoothed["p1"].real / modes_of(work, SLY)["p1"].real - 1)
    assert float(re.search(r"p1 of polar l = 2 by (\S+)%", said)[1]) == pytest.approx(
        shift, rel=0.05
    )


def test_a_family_goes_on_past_its_transition(work):
    """So large a jump makes the first hybrid stars unstable, and a stiff core the later stable."""
    light = np.geomspace(1e-10, 7e-4, 60)
    dense = np.linspace(1.7e-3, 8e-3, 200)
    rho, p = np.append(light, dense), np.append(100 * light**2, 4.9e-5 + dense - dense[0])

    def report_of(**star):
        return work.report("star", tabulated(work, rho, p, {"model": "tov", **star}))

    last, first = report_of(central_energy_density=7e-4), report_of(central_energy_density=1.703e-3)
    assert first["mass"] < last["mass"] < last["maximum_mass"] - 0.1
    assert [last["radially_stable"], last["smoothed"]] == [True, False]
    assert report_of(mass=0.999 * last["mass"])["central_energy_density"] < 7e-4
    heavy = report_of(mass=last["maximum_mass"] - 0.01)
    assert heavy["central_energy_density"] > 1.7e-3
    assert heavy["mass"] == pytest.approx(last["maximum_mass"] - 0.01, rel=1e-9)
    within = tabulated(work, rho, p, {"model": "tov", "central_energy_density": 1e-3})
    assert "within a phase transition" in describe(work, within, 2)[1]
