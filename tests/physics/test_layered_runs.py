"""Runs and couplings on stars with interfaces, to second order."""

import numpy as np
import pytest

from support.couplings import couplings_of, tabulate
from support.curvature import STEPS, rings, violations
from support.layers import (
    CENTRE,
    CUT,
    KINKED,
    KNOWN,
    SLY,
    WHOLE,
    frequency_of,
    in_pieces,
    modes_of,
    tabulated,
    two_phases,
)
from support.problems import (
    eigenmode,
    from_equilibrium,
    grids,
    mode,
    polytrope,
    problem,
    pulse,
    rotation,
)
from support.program import WINDOWS, assert_identical, difference

F = ("P", 2, "f")
F_MODE = mode("P", 2, 2, **eigenmode("f"))
LOW = [mode("P", l, m, 0.01, **eigenmode(name)) for l, m, name in [(0, 0, "F"), (1, 1, "p1")]]


def rows_of(work, star, numerics=None, **more):
    """Those of the f mode with itself, into l = 2 and 4."""
    content = couplings_of(star, ["f"], numerics, l_min=2, l_max=2, parities=["polar"])
    table = tabulate(work, content, **more)
    return [table.row(F, F, l) for l in (2, 4)]


def ratios_of(work, star, numerics=None):
    return np.array([row["ratio"] for row in rows_of(work, star, numerics)])


def test_a_run_has_the_modes_of_another_integration(work):
    for name, (real, imaginary) in KNOWN["polar_l2"].items():
        parent = mode("P", 2, 2, **eigenmode(name))
        run = work.run(problem(two_phases(work), [parent], 1, second_order=False))
        assert run.summary["numerics"]["layers"] == 2
        assert frequency_of(run) == pytest.approx(complex(real, imaginary), rel=1e-6)


@pytest.mark.parametrize("keys", [{}, {"gamma1": 2.6}], ids=["barotropic", "stratified"])
def test_the_moments_of_a_star_with_a_jump_are_those_of_another_integration(work, keys):
    star = two_phases(work, **keys)
    content = {**star, "mode": [rotation(1.0)], "second_order": {"initial": "stationary"}}
    moments = work.run(content).summary["moments"]
    assert moments["moment_of_inertia"] == pytest.approx(KNOWN["I"], rel=1e-6)
    assert moments["quadrupole"] * KNOWN["M"] == pytest.approx(KNOWN["Qbar"], rel=1e-6)
    hartle = work.report("star", star)["mass_shift_over_spin_squared"]
    assert moments["mass_shift"] == pytest.approx(hartle, rel=1e-6)


def test_interfaces_without_a_jump_change_no_coupling(work):
    """The sources take third derivatives at the edges, whose rounding sets the bound."""
    expected = ratios_of(work, WHOLE, grids(24, 40))
    assert ratios_of(work, CUT, grids(48, 40)) == pytest.approx(expected, rel=1e-6)
    runs = [work.run(problem(star, [F_MODE], 10, {"tolerance": 1e-8})) for star in (CUT, WHOLE)]
    assert runs[0].summary["numerics"]["layers"] == 3
    assert difference(runs[0].modes(1), runs[1].modes(1)) < 1e-9


@pytest.mark.parametrize(
    ("parents", "exterior"),
    [
        ([mode("P", 2, 0)], 60),
        ([mode("A", 2, 1, **pulse(30.0, 4.0)), rotation(0.01)], 140),
        ([*LOW, F_MODE], 30),
    ],
    ids=["fluid", "axial", "low"],
)
def test_interfaces_without_a_jump_change_no_evolution(work, parents, exterior):
    cut, whole = (
        work.run(from_equilibrium(star, parents, 45, grids(nodes, exterior)), WINDOWS)
        for star, nodes in ((CUT, 72), (WHOLE, 30))
    )
    assert cut.summary["numerics"]["layers"] == 3
    assert difference(cut.modes(1), whole.modes(1)) < 1e-5
    assert difference(cut.modes(2), whole.modes(2)) < 1e-4
    mass = "charges/order2/mass"
    assert difference(cut.data[mass], whole.data[mass]) < 1e-5


def test_a_smoothed_kink_tends_to_the_interface(work):
    """Elements cross such a kink, which matters only at second order."""
    sharp = ratios_of(work, KINKED)
    wide, narrow = (
        abs(ratios_of(work, {**KINKED, "eos": eos}, grids(100, 30)) / sharp - 1).max()
        for eos in ({**KINKED["eos"], "smoothing": width} for width in (0.04, 0.01))
    )
    assert narrow < min(1e-6, wide / 100)


def test_a_thin_layer_couples_as_the_jump_does(work):
    sharp, wide, narrow = (
        ratios_of(work, two_phases(work, width=width, gamma1=2.6), {"tolerance": 1e-5})
        for width in (0, 0.1, 0.01)
    )
    assert abs(narrow / sharp - 1).max() < 2e-4
    assert abs((wide - sharp) / (narrow - sharp)) == pytest.approx([10, 10], rel=0.1)


def test_the_constraints_and_the_conditions_at_an_interface_converge(work):
    """`junction` takes in those that the scheme does not impose."""
    pieces = in_pieces([2.0, 1.87, 2.63], [2e-4, 6e-4])
    for star, nodes in (two_phases(work), (18, 36, 72)), (pieces, (28, 56, 112)):
        runs = [work.run(problem(star, [F_MODE], 5, grids(n, 36))).summary for n in nodes]
        assert runs[0]["numerics"]["layers"] > 1
        for key in "constraints", "junction":
            coarse, *finer = (run[key]["order2"] for run in runs)
            assert max(finer) < min(1e-5, coarse / 30)


@pytest.mark.parametrize(
    ("parents", "azimuths", "lowest_m"),
    [
        ([mode("P", 2, 2, 0.01 + 0.004j, **eigenmode("f")), mode("A", 3, 0, 0.01)], 9, 2),
        (LOW, 5, 1),
        (LOW[:1], 1, 0),
    ],
    ids=["ringing", "dipole", "radial"],
)
def test_the_einstein_equations_hold_on_both_sides_of_a_jump(work, parents, azimuths, lowest_m):
    """The lowest m hold a mode with its mirror image, whose steady deformation is a convention."""

    def measure(nodes):
        content = problem(two_phases(work), parents, 0, grids(nodes, 36, tolerance=1e-7))
        places = [("interior", 5, x, 1.0) for x in (0.3, 0.85)]
        found = rings(work, content, places, STEPS, azimuths)
        return np.array([violations(ring, lowest_m) for ring in found])

    coarse, fine = measure(26), measure(52)
    assert np.all(fine < 1e-5)
    assert np.all(fine[:, 1:] < coarse[:, 1:] / 10)


def test_all_three_methods_agree_on_a_jump(work):
    content = problem(two_phases(work), [F_MODE], 20, grids(36, 24))
    closed = work.run(content)
    for stepping in "windows", "runge_kutta":
        stepped = work.run(content, f"--set=numerics.stepping={stepping}")
        assert difference(stepped.modes(1), closed.modes(1)) < 1e-6
        assert difference(stepped.modes(2), closed.modes(2)) < 2e-5


def test_a_survey_with_interfaces_resumes_exactly_on_other_ranks(work):
    survey = {"l_max": 2, "shape": "eigenmode", "names": ["f"], "parities": ["polar"]}
    content = problem(two_phases(work), survey, 20, grids(24, 20, estimate_error=True))
    whole = work.run(content, WINDOWS)
    work.run(content, WINDOWS, "--set=time.end=16", folder="parts")
    resumed = work.run(content, WINDOWS, "--resume", folder="parts", ranks=2)
    assert_identical(resumed, whole)
    assert resumed.summary["interpolation_error"] == whole.summary["interpolation_error"]


def test_the_coupling_of_sly_converges_without_smoothing(work):
    chosen = rows_of(work, SLY, {"tolerance": 1e-5})
    finest = ratios_of(work, SLY, grids(160, 40))
    for row, expected in zip(chosen, finest, strict=True):
        assert abs(row["ratio"] / expected - 1) < row["error_estimate"] < 1e-5
        assert row["omega"] == pytest.approx(2 * modes_of(work, SLY)["f"], rel=1e-7)


def test_what_the_rows_leave_open_covers_the_error_of_a_table(work):
    star = in_pieces([2.0, 2.63], [5.3e-4])
    content = problem(star, [F_MODE], 150, {"tolerance": 1e-5})
    exact, ratios = work.run(content), ratios_of(work, star)
    assert exact.summary["interpolation_error"] is None
    errors = []
    for rows in 60, 240:
        n = np.geomspace(1e-9, 4e-3, rows)
        p = 100 * n**2 * np.maximum(n / 5.3e-4, 1) ** 0.63
        heat = np.where(n < 5.3e-4, p / n, p / n / 1.63 + 0.053 * (1 - 1 / 1.63))
        table = tabulated(work, n * (1 + heat), p, {"model": "tov", "mass": exact.summary["mass"]})
        run = work.run({**content, **table})
        errors.append(run.summary["interpolation_error"])
        assert difference(run.modes(2), exact.modes(2)) < errors[-1]
        assert f"{errors[-1]:.1e} from the table" in run.process.stdout
        for row, expected in zip(rows_of(work, table, {"tolerance": 1e-5}), ratios, strict=True):
            assert abs(row["ratio"] / expected - 1) < row["interpolation_error"]
    assert errors[1] < errors[0] / 4


@pytest.mark.parametrize("keys", [{}, {"gamma1": 2.3}], ids=["barotropic", "stratified"])
def test_a_mode_has_m_over_omega_times_its_energy_as_its_spin(work, keys):
    """This mode decays so slowly that no equation may be divided by that rate."""
    parent = mode("P", 3, 2, **eigenmode("p1"))
    for star, nodes in [(polytrope(eos=keys), 28)] + [(KINKED, 40)] * (not keys):
        run = work.run(problem(star, [parent], 1, grids(nodes, 30)))
        charges = run.summary["charges"]["order2"]
        expected = 2 * charges["mass"]["start"] / frequency_of(run, 3).real
        assert charges["angular_momentum"]["start"][2] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("l", "name"), [(1, "p1"), (1, "g1"), (2, "g1"), (6, "p1")])
def test_a_buoyant_mode_that_hardly_decays_has_that_spin_too(work, l, name):
    star = polytrope(eos={"gamma1": 2.3})
    run = work.run(problem(star, [mode("P", l, 1, **eigenmode(name))], 1, grids(28, 30)))
    charges = run.summary["charges"]["order2"]
    expected = charges["mass"]["start"] / modes_of(work, star, l)[name].real
    assert charges["angular_momentum"]["start"][2] == pytest.approx(expected, rel=1e-8)


def test_too_few_nodes_smooth_a_kink_and_refuse_a_jump(work):
    content = problem(two_phases(work), [F_MODE], 1, grids(10, 20))
    assert "the 2 layers of this star" in work.call("check", work.write(content), code=2).stderr
    assert "smoothed, because its 2 layers" in work.run({**content, **KINKED}).process.stderr


def test_a_moving_star_stops_where_it_reaches_a_transition(work):
    star = {**CENTRE, "central_energy_density": 0.95 * KNOWN["e_jump"], "radial_velocity": -0.05}
    content = problem(two_phases(work, star=star), [mode("A", 2)], 100, grids(16, 16))
    said = work.call("run", work.write(content), "-o", "falling", code=3).stderr
    assert "first-order phase transition" in said
    assert "leaves the range of the equation of state" in said


def test_runs_and_couplings_warn_of_a_doubtful_dipole(work):
    star = two_phases(work, gamma1=2.6)
    run = problem(star, LOW[1:], 1, grids(24, 20))
    survey = couplings_of(star, ["p1"], grids(24, 20), l_min=1, l_max=1, parities=["polar"])
    for words in ["check", work.write(run)], ["couplings", work.write(survey), "-o", "table"]:
        assert "its mirror image deform this stratified star" in work.call(*words).stderr
