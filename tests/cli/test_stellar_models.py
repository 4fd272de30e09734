"""Stellar models as other codes write them."""

import re

import numpy as np
import pytest

from support.problems import REFERENCE, STATIC, frequency, polytrope
from support.stars import (
    CENTIMETRES,
    DYN_CM2,
    GRAMS,
    SOLAR_RADIUS,
    Integrated,
    cgs_table,
    describe,
    fermi_gas,
    fermi_level,
    nuclear,
    nuclear_rows,
    polytropic_star,
    table,
)
from support.tables import G_CM3, LIGHT, MEV_FM3

STAR = polytropic_star()
R = np.arange(120) / 10
N, RHO, P, M = STAR.at(R)
TABLE = {"type": "table", "file": "eos.csv"}


def model(work, text, eos=STATIC["eos"], **keys):
    (work.path / "star.csv").write_text(text)
    return {
        "star": {"model": "profile", "file": "star.csv", **keys},
        **({"eos": eos} if eos else {}),
    }


def assert_is(report, star, tolerance=1e-5, static=True):
    assert [report["mass"], report["radius"]] == pytest.approx(
        [star.mass, star.radius], rel=tolerance
    )
    assert report["static"] == static


@pytest.mark.parametrize(
    "text",
    [
        table("r,rho,press,mass,lapse", R, N, P, M, R + np.nan),
        table("r,rho,P", R, RHO, P),
        table("# 1:r 2:rho 3:m(r)", R, RHO, M, separator=" "),
        table(
            "R [Rsun],Density [g cm^-3],v [cm/s]", R[::-1] / SOLAR_RADIUS, N[::-1] * G_CM3, 0 * R
        ),
    ],
    ids=["names", "energy by pressure", "energy by mass", "inwards"],
)
def test_columns_are_read_as_they_are(work, text):
    report, said = describe(work, model(work, text))
    assert_is(report, STAR)
    assert "disagrees" not in said


def test_a_header_can_be_supplied_and_dropped_rows_are_named(work):
    r = np.concatenate([[-0.1], R[:50], R[49:]])
    text = table("", r, 0 * r, STAR.at(abs(r))[0], separator=" ")
    assert "star.header" in describe(work, model(work, text), 2)[1]
    report, said = describe(work, model(work, text, header="r alpha density"))
    assert_is(report, STAR)
    assert "drops lines 2, 53" in said
    assert "not used: alpha" in said


def test_a_misspelt_velocity_is_refused(work):
    text = table("radius,density,velocty", R, N, -1e-3 * R)
    assert "did you mean velocity?" in describe(work, model(work, text), 2)[1]


@pytest.mark.parametrize(
    "floor",
    [1e-10 + 0 * R, 1e-8 * (1 + 0.5 * np.sin(50 * R)), 1e-6 / (1 + R**2), 1e-12 * (R % 0.5 > 0.2)],
    ids=["constant", "noisy", "falling", "specks"],
)
def test_an_atmosphere_is_no_part_of_the_star(work, floor):
    report, said = describe(work, model(work, table("radius,density", R, np.maximum(N, floor))))
    assert_is(report, STAR)
    assert re.search(r"atmosphere, which drops lines 9[89] to 121", said)


@pytest.mark.parametrize("rows", [slice(None), slice(1, 98, 2)], ids=["many rows", "one row"])
def test_a_moving_star_loses_its_atmosphere_too(work, rows):
    u = np.where(N > 0, -0.01 * R / STAR.radius, -0.2)
    text = table("radius,density,velocity", R[rows], np.maximum(N, 1e-10)[rows], u[rows])
    assert_is(describe(work, model(work, text))[0], STAR, static=False)


@pytest.mark.parametrize(
    ("form", "tolerance"), [("{:.5g}", 1e-5), ("{:.3g}", 1e-3), ("{:.7f}", 1e-4)]
)
def test_rounding_does_not_move_a_star(work, form, tolerance):
    report, said = describe(work, model(work, table("radius,density", R, N, form=form)))
    assert_is(report, STAR, tolerance)
    assert "static to its own accuracy" in said


def test_a_rounded_star_has_its_modes(work):
    content = model(work, table("radius,density", R, N, form="{:.5g}"))
    found = {m["name"]: m["omega"] for m in work.report("modes", content, "--l", 2)["modes"]}
    expected = frequency(REFERENCE["standard"]["polar"]["l=2"]["f"]["omega"])
    assert complex(*found["f"]) == pytest.approx(expected, rel=1e-5)
    content["star"]["static"] = False
    assert not work.report("star", content)["static"]


def test_a_rounded_hot_star_is_static_too(work):
    hot = polytrope(eos={"K": 50.0, "thermal_fraction": 1.0, "thermal_gamma": 2.4})
    expected = work.report("star", hot, "--profile", "hot.csv")
    rows = np.genfromtxt(work.path / "hot.csv", delimiter=",", names=True)[:-20:4]
    text = table(
        "r,density,entropy", rows["radius"], rows["density"], rows["entropy"], form="{:.5g}"
    )
    report, _ = describe(work, model(work, text, {"K": 50.0, "gamma": 2.0, "thermal_gamma": 2.4}))
    for key in "mass", "radius", "love_k2", "moment_of_inertia":
        assert report[key] == pytest.approx(expected[key], rel=2e-4)


def test_a_star_near_equilibrium_moves_unless_it_is_declared_static(work):
    text = table("radius,density", R, N * (1 + 0.003 * (R / STAR.radius) ** 2))
    given, said = describe(work, model(work, text))
    assert not given["static"]
    assert "star.static = true" in said
    report, said = describe(work, model(work, text, static=True))
    assert_is(report, polytropic_star(density=report["central_density"]), 1e-8)
    changes = re.search(r"its mass by (\S+) and its radius by (\S+)", said).groups()
    expected = [report[key] / given[key] - 1 for key in ("mass", "radius")]
    assert [float(change) for change in changes] == pytest.approx(expected, rel=0.1, abs=5e-5)


@pytest.mark.parametrize(
    "text",
    [table("r,density", 1.2 * R, N), table("r,density,v", R, N, -0.01 * R)],
    ids=["wide", "fast"],
)
def test_a_star_far_from_equilibrium_cannot_be_declared_static(work, text):
    assert "too far from any static star" in describe(work, model(work, text, static=True), 2)[1]


@pytest.mark.parametrize(("name", "column"), [("mass", M), ("pressure", P)])
def test_a_file_that_contradicts_its_star_is_said_to(work, name, column):
    said = describe(work, model(work, table(f"radius,density,{name}", R, RHO, column)))[1]
    assert f"its {name} column" in said
    assert "name it energy_density" in said


def test_a_star_of_the_unsmoothed_table_is_static_and_can_be_pushed(work):
    (work.path / "eos.csv").write_text(cgs_table(*nuclear_rows(60)[1:]))
    star = Integrated(nuclear, 0.2)
    r = star.radius * np.sin(np.linspace(0.01, 1.55, 180))
    rho = star.at(r)[1] * MEV_FM3
    header = "radius,energy_density [MeV/fm^3],velocity"
    report, _ = describe(work, model(work, table(header, r, rho, 0 * r), TABLE))
    assert_is(report, star, 2e-3)
    report, _ = describe(work, model(work, table(header, r, rho, -1e-3 * r), TABLE))
    assert_is(report, star, 3e-3, static=False)


def test_a_profile_of_gr1d_may_end_short_of_the_surface(work):
    star = polytropic_star(0.4675874, 4 / 3, 1e10 / G_CM3)
    r = star.radius * np.linspace(0, 0.99, 400)
    n, _, _, m = star.at(r)
    v = -1e-3 * LIGHT * r / star.radius
    columns = np.arange(1, 401), m * GRAMS, r * CENTIMETRES, 0 * r, n * G_CM3, v, 0 * r + 0.5, 0 * r
    text = table("400", *columns, separator=" ")
    report, said = describe(work, model(work, text, {"K": 0.4675874, "gamma": 4 / 3}))
    assert_is(report, star, 1e-4, static=False)
    assert "GR1D" in said
    assert "disagrees" not in said


def test_a_white_dwarf_of_mesa_has_the_mean_densities_of_its_zones(work):
    rows = fermi_gas(fermi_level(np.geomspace(0.005, 60, 100)))
    (work.path / "eos.csv").write_text(cgs_table(*rows[1:]))
    star = Integrated(fermi_gas, fermi_level(1.2))
    faces = star.radius * np.sin(np.linspace(0, 1.53, 301))
    n, _, p, _ = star.at(np.cbrt((faces[1:] ** 3 + faces[:-1] ** 3) / 2))
    m = np.cumsum(n * np.diff(4 / 3 * np.pi * faces**3))
    logs = np.log10([faces[1:] / SOLAR_RADIUS, n * G_CM3, p * DYN_CM2])
    header = '1 2 3\nmodel_number star_mass version_number\n1 0.6 "r24"\n\n1 2 3 4 5 6\n'
    header += "zone mass logR logRho logP entropy"
    text = table(header, np.arange(1, 301), m[::-1], *logs[:, ::-1], 0 * m + 3, separator=" ")
    report, said = describe(work, model(work, text, TABLE, static=True))
    assert_is(report, star, 1e-4)
    assert "MESA" in said
    assert "disagrees" not in said
