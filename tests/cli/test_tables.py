"""Reading equations of state, stellar models and shapes from files."""

import re
import zlib

import h5py
import numpy as np
import pytest

from support.problems import REFERENCE, STATIC, grids, mode, polytrope, problem
from support.program import difference
from support.tables import G_CM3, lines, polytrope_rows, write_table

STANDARD = REFERENCE["standard"]


def tabulated(file="my table", density=1.28e-3, **more):
    return {
        "star": {"model": "tov", "central_density": density},
        "eos": {"type": "table", "file": file, **more},
    }


def assert_standard(report, tolerance=1e-6):
    assert [report["mass"], report["radius"]] == pytest.approx(
        [STANDARD["M"], STANDARD["R"]], rel=tolerance
    )


def refusal(work, content):
    return work.call("star", work.write(content), code=2).stderr


def edited(work, edit, form="rns"):
    file = work.path / write_table(work.path, form, *polytrope_rows())
    file.write_text("".join(edit(file.read_text().splitlines(keepends=True))))


@pytest.mark.parametrize("form", ["rns", "lorene", "lal", "lal9", "columns", "compose"])
def test_each_format_is_recognised(work, form):
    report = work.report("star", tabulated(write_table(work.path, form, *polytrope_rows())))
    assert report["eos_format"] == form.rstrip("9")
    assert report["eos_departure"] < 1e-6
    assert_standard(report)


@pytest.mark.parametrize(
    "edit",
    [
        lambda rows: rows[:200] + rows[199:] + rows[-1:] * 50,
        lambda rows: ["17\n", *rows[1:]],
        lambda rows: [row.replace("e", "D") for row in rows],
        lambda rows: rows[:1] + rows[:0:-1],
        lambda rows: (
            ["\ufeffMy table\r\n\r\n"]
            + [row.replace(" ", "\t").replace("\n", "\r\n\r\n") for row in rows]
        ),
    ],
    ids=["repeated rows", "wrong count", "Fortran", "descending", "Windows"],
)
def test_quirks_change_nothing(work, edit):
    edited(work, edit)
    assert_standard(work.report("star", tabulated()))


def test_units_are_never_guessed(work):
    _, rho, p = polytrope_rows()
    (work.path / "my table").write_text(lines(rho, p))
    assert "never guessed" in refusal(work, tabulated())
    assert_standard(work.report("star", tabulated(header="eps [Msun^-2] p [Msun^-2]")))


def test_a_decimal_comma_is_named(work):
    edited(work, lambda rows: [row.replace(".", ",") for row in rows])
    assert "my table:2: " in (message := refusal(work, tabulated()))
    assert "decimal point" in message


def test_a_reversal_needs_the_repair_and_is_logged(work):
    n, rho, p = polytrope_rows()
    p[300] = 0.9 * p[298]
    write_table(work.path, "rns", n, rho, p)
    assert "my table:302: the pressure falls here" in (message := refusal(work, tabulated()))
    assert "eos.repair" in message
    assert "dropped the lines 302" in work.call("star", work.write(tabulated(repair=True))).stderr
    assert_standard(work.report("star", tabulated(repair=True)))


def test_a_damaged_table_is_refused_with_its_line(work):
    edited(work, lambda rows: rows[:300] + rows[100:101] + rows[300:])
    assert "my table:301: the table is damaged" in refusal(work, tabulated(repair=True))


def test_a_table_is_not_extrapolated_to_set_a_star_up_or_past_a_transition(work):
    write_table(work.path, "rns", *polytrope_rows(highest=4.5e-3))
    assert "never extrapolated" in refusal(work, tabulated(density=5e-3))
    falling = tabulated(density=5e-3)
    falling["star"]["radial_velocity"] = -0.02
    assert "never extrapolated" in refusal(work, falling)

    n, rho, p = polytrope_rows()
    jump = np.searchsorted(n, 4.5e-3)
    rho[jump:] += 2e-3
    p[jump] = p[jump - 1]
    write_table(work.path, "lal", n, rho, p)
    falling["star"]["central_density"] = 4e-3
    run = work.run(
        problem(falling, [mode("A", 2)], 50, grids(12, 16, tolerance=1e-3), second_order=False),
        code=3,
    )
    assert "leaves the range of the equation of state" in run.process.stderr


def test_a_phase_transition_in_a_moving_star_is_refused_with_its_density(work):
    n, rho, p = polytrope_rows()
    jump = np.searchsorted(n, 2e-3)
    rho[jump:] += 5e-4
    p[jump] = p[jump - 1]
    write_table(work.path, "lal", n, rho, p)
    assert_standard(work.report("star", tabulated()), 1e-5)
    hybrid = problem(tabulated(density=3e-3), [mode("A", 2)], 1)
    work.call("check", work.write(hybrid))
    message = work.call(
        "check", work.write(hybrid), "--set=star.radial_velocity=-1e-3", code=2
    ).stderr
    assert "a run would refuse this star" in work.call("star", work.write(hybrid)).stderr
    assert f"first-order phase transition, from {rho[jump - 1] * G_CM3:.4g}" in message


def test_a_self_bound_table_is_the_linear_fluid(work):
    rho = np.linspace(7e-4, 5e-3, 3000)
    write_table(work.path, "lal", rho, rho, (rho - 7e-4) / 3)
    star = {"model": "tov", "central_energy_density": 1.5e-3}
    linear = {"type": "linear", "sound_speed_squared": 1 / 3, "surface_density": 7e-4}
    found, expected = (
        work.report("star", {"star": star, "eos": eos}) for eos in (tabulated()["eos"], linear)
    )
    assert [found["mass"], found["radius"]] == pytest.approx(
        [expected["mass"], expected["radius"]], rel=1e-5
    )


def test_an_oversized_table_is_refused(work):
    (work.path / "my table").write_text("1e-10 1e-9\n" * 100_001)
    assert "longer than the limit" in refusal(work, tabulated())


def test_a_resume_refuses_a_changed_table_and_takes_a_moved_one(work):
    write_table(work.path, "rns", *polytrope_rows())
    content = [mode("A", 2)], 1, grids(12, 16)
    work.run(problem(tabulated(), *content), folder="out")
    (work.path / "my table").rename(work.path / "moved")
    work.run(problem(tabulated("moved"), *content), "--resume", "--set", "time.end=2", folder="out")
    write_table(work.path, "rns", *polytrope_rows(K=101.0))
    file = work.write(problem(tabulated(), *content))
    assert "eos.checksum" in work.call("run", file, "-o", "out", "--resume", code=2).stderr


def test_the_checksum_of_a_compose_table_covers_its_densities(work):
    name = write_table(work.path, "compose", *polytrope_rows())
    of_thermo = f"{zlib.crc32((work.path / name).read_bytes()):08x}"
    content = [mode("A", 2)], 1, grids(12, 16)
    file = work.write(problem(tabulated(name), *content))
    densities = work.path / "table.nb"
    work.run(problem(tabulated(name, checksum=of_thermo), *content), folder="out")
    work.run(file, "--resume", "--set", "time.end=2", folder="out")
    densities.write_text(densities.read_text() + "\n")
    assert "eos.checksum" in work.call("run", file, "-o", "out", "--resume", code=2).stderr
    # A folder that records the checksum of the .thermo file alone stays valid.
    with h5py.File(work.path / "out/result.h5", "r+") as result:
        stored = result.attrs["input"]
        assert f'"{of_thermo}-' in stored
        result.attrs["input"] = re.sub(f"{of_thermo}-[0-9a-f]+", of_thermo, stored)
    again = work.run(file, "--resume", "--set", "time.end=2", folder="out")
    assert "nothing to do" in again.process.stderr


def test_a_moving_star_reports_the_departure_of_its_replaced_crust(work):
    def departure(velocity, crust):
        star = {"model": "tov", "mass": 1.4, "radial_velocity": velocity}
        eos = {"type": "piecewise", "name": "SLy", "crust": crust}
        return work.report("star", {"star": star, "eos": eos})["eos_departure"]

    moving = departure(-1e-3, "auto")
    assert moving == pytest.approx(departure(0.0, "replace"), rel=1e-3)
    assert moving > 1.2 * departure(0.0, "auto")


def test_the_mass_radius_curve_peaks_at_the_maximum_mass(work):
    report = work.report("star", STATIC, "--mass-radius", "curve.csv")
    curve = np.genfromtxt(work.path / "curve.csv", delimiter=",", names=True)
    assert curve["mass"].max() == pytest.approx(report["maximum_mass"], rel=1e-9)
    assert curve["central_density_g_cm3"][curve["mass"].argmax()] == pytest.approx(
        3.182422e-3 * G_CM3, rel=1e-5
    )
    assert report["radially_stable"]
    assert report["causal"]
    assert not work.report("star", polytrope(3.3e-3))["radially_stable"]


@pytest.mark.parametrize(
    ("parity", "l", "column", "power"), [("P", 3, "xi", 2), ("A", 2, "beta", 3)]
)
def test_a_shape_from_a_file_is_the_built_in_one(work, parity, l, column, power):
    x = np.linspace(0, 1, 30)
    unit = STANDARD["R" if parity == "P" else "M"]
    (work.path / "shape.csv").write_text(f"x {column}\n" + lines(x, unit * x**power))
    star = polytrope(radial_velocity=-0.01)
    found, expected = (
        work.run(problem(star, [mode(parity, l, 1, **shape)], 5, grids(14, 18)))
        for shape in ({"shape": "file", "file": "shape.csv"}, {})
    )
    for order in (1, 2):
        assert difference(found.modes(order), expected.modes(order)) < 1e-7


def test_an_irregular_shape_is_refused(work):
    x = np.linspace(0, 1, 30)
    (work.path / "shape.csv").write_text("x beta\n" + lines(x, 1 + x))
    content = problem(STATIC, [mode("A", 2, shape="file", file="shape.csv")], 5)
    assert "r^3 times a series" in work.call("check", work.write(content), code=2).stderr
