"""`tartini couplings`, against evolutions and against exact and published results."""

import numpy as np
import pytest
from sympy.physics.wigner import clebsch_gordan, gaunt, wigner_3j

from support.analysis import amplitudes, tones
from support.couplings import couplings_of, tabulate
from support.problems import (
    BLACK_HOLE,
    STATIC,
    eigenmode,
    grids,
    hole_frequency,
    mode,
    polytrope,
    problem,
)
from support.program import DATA, WINDOWS, Workspace

UNTIDY = polytrope(1.1e-3, eos={"gamma": 1.87, "K": 45.0})
SPIN = ("A", 1, "rotation")


def uniform_star(compactness):
    """Its sound is so fast that it is all but incompressible, and its mass is 1."""
    density = 3 * compactness**3 / (4 * np.pi)
    return {
        "star": {"model": "tov", "mass": 1.0},
        "eos": {"type": "linear", "sound_speed_squared": 1.0, "surface_density": density},
    }


def eigenfrequency(work, star, l, name):
    found = work.report("modes", star, "--l", l, "--parity", "polar")["modes"]
    return complex(*next(one["omega"] for one in found if one["name"] == name))


@pytest.fixture(scope="module")
def hole(tmp_path_factory):
    content = couplings_of(BLACK_HOLE, ["n0", "n1"], {"tolerance": 1e-9}, l_max=3, rotation=True)
    return tabulate(Workspace(tmp_path_factory.mktemp("hole")), content)


@pytest.fixture(scope="module")
def newtonian(tmp_path_factory):
    """A function that takes something of a uniform star's table to zero compactness."""
    work = Workspace(tmp_path_factory.mktemp("uniform"))
    steps = [0.008, 0.004, 0.002]
    survey = {"l_max": 3, "rotation": True, "channels": ["PPP", "APP", "AAP"], "daughter_l_max": 4}
    tables = [
        tabulate(work, couplings_of(uniform_star(one), ["f"], grids(16, 48), **survey))
        for one in steps
    ]
    return lambda pick: np.polyfit(steps, [pick(table) for table in tables], 2)[-1]


@pytest.mark.parametrize(
    ("channel", "l_hat", "l_bar", "l", "expected"),
    [
        ("PPP", 2, 2, 4, 0.9187357618 - 0.0626634660j),
        ("AAP", 2, 2, 4, 0.7203988945 - 0.0746023299j),
        ("PAA", 2, 2, 4, 0.8195673281 - 0.0686328980j),
        ("APA", 2, 3, 5, -1.0534641066 + 0.1572462114j),
        ("PPA", 2, 3, 4, 0.0526396799 + 0.1164221746j),
        ("PAP", 2, 3, 4, 0.0841656950 + 0.1308981585j),
        ("APP", 2, 3, 4, -0.0594484379 + 0.0990138859j),
        ("AAA", 2, 3, 4, -0.0279224228 + 0.1134898698j),
    ],
)
def test_ten_digits_of_the_quadratic_ringdown(hole, channel, l_hat, l_bar, l, expected):
    """The values are those of an earlier prototype, in the normalisation of Bucciotti et al."""
    hat, bar = (channel[0], l_hat, "n0"), (channel[1], l_bar, "n0")
    factor = (-1) ** (l_hat - l_bar) * np.sqrt(2 * l + 1) * (2 if hat == bar else 1)
    assert factor * hole.row(hat, bar, l)["ratio"] == pytest.approx(expected, abs=1e-10)


def test_published_quadratic_ratios(hole):
    for line in (DATA / "quadratic_ratios.csv").read_text().split()[1:]:
        *numbers, real, imaginary = line.split(",")
        l1, m1, n1, p1, l2, m2, n2, p2, l, _, _ = map(int, numbers)
        hat, bar = ("PA"[p1], l1, f"n{n1}"), ("PA"[p2], l2, f"n{n2}")
        orders = 2 if hat == bar and m1 != m2 else 1
        found = orders * float(clebsch_gordan(l1, l2, l, m1, m2, m1 + m2))
        found *= hole.row(hat, bar, l)["ratio"]
        assert found == pytest.approx(complex(float(real), float(imaginary)), rel=7e-3, abs=1e-9)


def test_near_the_branch_cut_the_ratio_is_that_of_the_published_source(hole):
    """The source of Bucciotti et al. gives this when it is integrated to convergence."""
    row = hole.row(("A", 2, "n0"), ("A", 2, "n1"), 2, mirror=True)
    assert (row["flag"], row["error_estimate"] < 1e-9) == ("near_branch_cut", True)
    assert np.sqrt(5) * row["ratio"] == pytest.approx(-0.09701 - 0.35621j, abs=2e-5)


def test_rows_of_a_black_hole_have_their_frequencies_and_flags(hole):
    for row in hole.rows:
        hat, bar = (
            hole_frequency(int(row["l" + side]), row["name" + side][1:])
            if row["name" + side] != "rotation"
            else 0
            for side in ("_hat", "_bar")
        )
        omega = hat - np.conj(bar) if row["mirror"] == "true" else hat + bar
        assert row["omega"] == pytest.approx(omega, abs=1e-7)
        assert (row["flag"] == "branch_cut_convention") == (omega.real == 0 and omega != 0)
    row = hole.row(("P", 2, "n0"), ("P", 2, "n0"), 4)
    assert (row["nearest"], row["flag"]) == ("n0", "ok")
    assert row["detuning"] == pytest.approx((row["omega"] - hole_frequency(4, 0)).real, abs=1e-7)
    assert any("convention" in line for line in hole.summary["warnings"])


@pytest.mark.parametrize("numerics", [{}, {"tolerance": 1e-11}, {"estimate_error": False}])
def test_a_row_whose_terms_cancel_has_no_value(work, numerics):
    """On the cut its two local terms vanish but for rounding, and may do so alike on all grids."""
    survey = {"l_min": 4, "l_max": 4, "daughter_l_min": 6, "daughter_l_max": 6}
    table = tabulate(work, couplings_of(BLACK_HOLE, ["n0"], numerics, **survey))
    row = table.row(("P", 4, "n0"), ("A", 4, "n0"), 6, mirror=True)
    assert (row["flag"], np.isnan(row["ratio"])) == ("branch_cut_convention", True)
    assert row["error_estimate"] > 1


def test_the_ratio_does_not_depend_on_the_mass(work, hole):
    heavy = {"star": {"model": "black_hole", "mass": 37.3}}
    table = tabulate(work, couplings_of(heavy, ["n0"], l_max=2, rotation=True))
    for key, column in [
        ((("P", 2, "n0"), ("A", 2, "n0"), 3), "ratio"),
        ((SPIN, ("P", 2, "n0"), 3), "ratio"),
        ((SPIN, ("A", 2, "n0"), 2), "splitting"),
    ]:
        assert table.row(*key)[column] == pytest.approx(hole.row(*key)[column], rel=1e-6)


def test_rotation_splits_a_black_hole_as_in_kerr(hole):
    for l, n, real, imaginary, *_ in np.loadtxt(
        DATA / "kerr_slow_spin.csv", delimiter=",", skiprows=1
    ):
        for parity in "PA" if l <= 3 and n <= 1 else "":
            row = hole.row(SPIN, (parity, l, f"n{n:.0f}"), l)
            assert row["flag"] == "splitting"
            assert row["splitting"] / 4 == pytest.approx(complex(real, imaginary), rel=1e-5)


@pytest.mark.parametrize(
    ("background", "hat", "bar", "l", "numerics"),
    [
        (BLACK_HOLE, ("P", 2, "n0"), ("A", 4, "n0"), 3, grids(8, 44, step=0.004)),
        (BLACK_HOLE, ("A", 2, "n0"), ("A", 4, "n1"), 2, grids(8, 44, step=0.004)),
        (polytrope(2.1e-3), ("P", 2, "f"), ("P", 3, "p1"), 3, grids(22, 34)),
        pytest.param(UNTIDY, ("P", 2, "f"), ("P", 3, "f"), 3, None, marks=pytest.mark.long),
        pytest.param(
            polytrope(3e-3), ("P", 2, "f"), ("A", 3, "w1"), 2, grids(26, 36), marks=pytest.mark.long
        ),
    ],
)
def test_ratios_are_those_of_an_evolution(work, background, hat, bar, l, numerics):
    """The parents have m = 1 and 2, so m = 3 holds only the sum, and m = -1 only the difference."""
    names = sorted({hat[2], bar[2]})
    content = couplings_of(background, names, l_max=bar[1], daughter_l_min=l, daughter_l_max=l)
    table = tabulate(work, content)
    if numerics is None:  # both converge like a power of the nodes, so the run needs as many
        numerics = grids(int(table.row(hat, bar, l)["interior_nodes"]), 40)
    m_bar = min(2, l - 1)
    m_hat = 1 if m_bar == 2 else -2
    modes = [mode(*hat[:2], m_hat, **eigenmode(hat[2])), mode(*bar[:2], m_bar, **eigenmode(bar[2]))]
    end = 12 if background is BLACK_HOLE else 60
    run = work.run(
        problem(background, modes, end, {"tolerance": 1e-8, **numerics}, every=end / 48),
        "--set=second_order.non_radiative=false",
        *([] if numerics.keys() & {"step", "courant"} else [WINDOWS]),
    )
    sum_, difference = (table.row(hat, bar, l, mirror) for mirror in (False, True))
    first = (sum_["omega"].real + difference["omega"].real) / 2
    decay = np.log(abs(run.h(1, hat[1], m_hat)[-1] / run.h(1, hat[1], m_hat)[0])) / end
    own = [first + 1j * decay, sum_["omega"] - first - 1j * decay]
    selves = [one + other for one in own for other in (one, -np.conj(one))]
    checked = 0
    for row, m in ((sum_, m_bar), (difference, -m_bar)):
        if abs(m_hat + m) > l:
            continue
        basis = [np.exp(-1j * row["omega"] * run.u), np.ones(len(run.u))]
        if m_hat + m in (2 * m_hat, 2 * m_bar, -2 * m_hat, -2 * m_bar):
            basis += tones(run.u, selves[::2])
        daughter = amplitudes(run.h(2, l, m_hat + m), basis)[0][0]
        parents = run.h(1, hat[1], m_hat)[0] * run.h(1, bar[1], m)[0]
        angular = float(clebsch_gordan(hat[1], bar[1], l, m_hat, m, m_hat + m))
        found = run.summary["mass"] * daughter / (parents * angular)
        assert found == pytest.approx(row["ratio"], rel=1e-6)
        checked += 1
    assert checked > 0


def test_the_strain_is_the_row_of_a_survey(work):
    """With radial and dipole parents and a rotation, which have no strain of their own."""
    survey = {"l_min": 0, "l_max": 2, "daughter_l_min": 2, "rotation": True}
    content = couplings_of(STATIC, ["f", "p1"], **survey)
    table = tabulate(work, content)
    run = work.run(problem(STATIC, content["survey"], 1, grids(22, 34, step=0.02), every=1))
    compared = [row for row in table.rows if row["flag"] == "ok"]
    assert len(compared) == 30
    for row in compared:
        expected = row["strain"] * np.exp(-1j * row["omega"] * run.u)
        assert run.data["survey/waveform"][int(row["row"])] == pytest.approx(expected, rel=2e-5)


def test_the_error_estimate_covers_a_slow_convergence(work):
    content = couplings_of(UNTIDY, ["f"], {"tolerance": 1e-4}, l_max=2, channels=["PPP"])
    table = tabulate(work, content)
    finer = tabulate(work, {**content, "numerics": grids(84, 48)})
    assert table.summary["tolerance_met"]
    for l in (2, 4):
        row, exact = (one.row(("P", 2, "f"), ("P", 2, "f"), l) for one in (table, finer))
        for value, error in (("ratio", "error_estimate"), ("surface", "surface_error")):
            assert abs(row[value] / exact[value] - 1) < row[error] < 1e-4


def test_too_few_nodes_miss_the_tolerance(work):
    numerics = {"interior_nodes": 10, "exterior_nodes": 16}
    table = tabulate(work, couplings_of(STATIC, ["f"], numerics, l_max=2))
    row = table.row(("P", 2, "f"), ("P", 2, "f"), 4)
    assert 1e-6 < abs(row["ratio"] / (0.2930284 - 0.0102788j) - 1) < row["error_estimate"]
    assert table.summary["tolerance_met"] is False
    assert "misses the tolerance" in table.process.stderr


def test_the_surface_holds_where_the_strain_is_below_rounding(work):
    survey = {"l_min": 14, "l_max": 14, "daughter_l_min": 28}
    table = tabulate(work, couplings_of(STATIC, ["f"], **survey))
    row = table.row(("P", 14, "f"), ("P", 14, "f"), 28)
    assert (row["flag"], np.isnan(row["ratio"])) == ("below_rounding", True)
    assert row["surface_error"] < 1e-6


@pytest.mark.parametrize("l", [2, 3])
def test_the_splitting_of_a_uniform_star_tends_to_kelvins(newtonian, l):
    limit = newtonian(lambda table: table.row(SPIN, ("P", l, "f"), l)["splitting_re"])
    assert limit == pytest.approx(1 - 1 / l, rel=1e-5)


def test_a_uniform_star_swings_as_an_ellipsoid(newtonian):
    """Then r = R (1 - 2 a Y)^(-1/2), whose part with l = 4 is that of 3 (a Y)^2 / 2."""
    limit = newtonian(lambda table: table.row(("P", 2, "f"), ("P", 2, "f"), 4)["surface_re"])
    assert limit == pytest.approx(1.5 * float(gaunt(2, 2, 4, 2, 2, -4)), rel=1e-4)


def test_a_uniform_star_rotates_as_maclaurins_spheroid(newtonian):
    """Its radius changes by -(5/6) Omega^2 R^3 P_2 / M of itself, and I = 2 M R^2 / 5."""

    def flattening(table):
        radius = table.summary["radius"]
        angular = float(clebsch_gordan(1, 1, 2, 0, 0, 0)) * np.sqrt(5 / (4 * np.pi))
        return angular * table.row(SPIN, SPIN, 2)["surface_re"] * 0.4**2 * radius

    assert newtonian(flattening) == pytest.approx(-5 / 6, rel=1e-4)


class TestResonance:
    """On this star the f modes of l = 3 and 5 add up to the p1 mode of l = 4."""

    STAR = polytrope(3.7542568e-4, eos={"gamma": 1.87, "K": 45.0})
    A, B, C = ("P", 3, "f"), ("P", 5, "f"), ("P", 4, "p1")

    @pytest.fixture(scope="class")
    def table(self, tmp_path_factory):
        survey = {"l_min": 3, "l_max": 5, "daughter_l_min": 3, "daughter_l_max": 5}
        content = couplings_of(self.STAR, ["f", "p1"], grids(36, 32), channels=["PPP"], **survey)
        return tabulate(Workspace(tmp_path_factory.mktemp("resonance")), content)

    def test_any_of_the_three_may_be_the_daughter(self, table):
        rows = [
            table.row(self.A, self.B, 4),
            table.row(self.C, self.B, 3, mirror=True),
            table.row(self.A, self.C, 5, mirror=True),
        ]
        assert [(row["flag"], row["nearest"]) for row in rows] == [
            ("resonant", name) for name in ("p1", "f", "f")
        ]
        for column in ("kappa", "threshold_energy"):
            assert [row[column] for row in rows] == pytest.approx(
                3 * [rows[0][column]], rel=1e-4, abs=0
            )

    def test_the_coefficient_predicts_the_growth(self, work, table):
        """A mode's energy is its flux over twice its damping, which owes nothing to the table."""
        modes = [mode("P", 3, 1, **eigenmode("f")), mode("P", 5, 2, **eigenmode("f"))]
        run = work.run(
            problem(self.STAR, modes, 40, grids(36, 32), every=4),
            "--set=second_order.non_radiative=false",
            WINDOWS,
        )

        def amplitude(l, name, strain):
            omega = eigenfrequency(work, self.STAR, l, name)
            return abs(omega * strain) / np.sqrt(-16 * np.pi * omega.imag)

        row = table.row(self.A, self.B, 4)
        slope = np.polyfit(run.u, run.h(2, 4, 3) * np.exp(1j * row["omega"] * run.u), 1)[0]
        parents = amplitude(3, "f", run.h(1, 3, 1)[0]) * amplitude(5, "f", run.h(1, 5, 2)[0])
        kappa = row["kappa"] * float(wigner_3j(3, 5, 4, 1, 2, -3))
        expected = abs(2 * row["omega"] * kappa) * parents
        assert amplitude(4, "p1", slope) == pytest.approx(expected, rel=1e-3, abs=0)

    def test_the_amplitude_equations_turn_unstable_at_the_threshold(self, work, table):
        row = table.row(self.A, self.B, 4)
        a, b = (eigenfrequency(work, self.STAR, l, "f") for l in (3, 5))
        angular = max(abs(wigner_3j(3, 5, 4, m, n, -m - n)) for m in range(4) for n in range(-5, 6))
        detuning = row["detuning"]

        def growth(energy):
            pump = 2j * row["kappa_re"] * float(angular) * np.sqrt(energy)
            matrix = [[a.imag - 1j * detuning, pump * a.real], [-pump * b.real, b.imag]]
            return np.linalg.eigvals(matrix).real.max()

        assert growth(0.99 * row["threshold_energy"]) < 0 < growth(1.01 * row["threshold_energy"])
