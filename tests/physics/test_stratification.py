"""Stars whose adiabatic index is a multiple of their equilibrium's, or a column of their table."""

import numpy as np
import pytest

from support.problems import REFERENCE, STATIC, frequency, grids, mode, polytrope, problem
from support.program import difference
from support.stars import CENTIMETRES, describe, table

K = 100 * (1e5 / CENTIMETRES) ** 2
KRUEGER = {"model": "tov", "central_energy_density": f"{np.sqrt(5.52e-3 / 100)} km^-2"}
RHO = np.geomspace(1e-9, 3e-2, 400)
P = K * RHO**2
HEADER = "energy_density [Msun^-2],pressure [Msun^-2],"


def g_modes(work, content):
    """M omega for g1 to g3."""
    report = work.report("modes", content, "--l", 2)
    found = {entry["name"]: entry["omega"][0] for entry in report["modes"]}
    return [report["mass"] * found[name] for name in ("g1", "g2", "g3")]


def tabulated(work, name, column, **keys):
    (work.path / "eos.csv").write_text(table(HEADER + name, RHO, P, column))
    return {"star": KRUEGER, "eos": {"type": "table", "file": "eos.csv", **keys}}


def test_the_g_modes_are_kruegers(work):
    """His thesis has these for p = 100 km^2 rho^2 and an index of 1.1 times the equilibrium's."""
    eos = {"type": "energy_polytrope", "K": K, "gamma": 2.0, "gamma1_ratio": 1.1}
    found = g_modes(work, {"star": KRUEGER, "eos": eos})
    assert found == pytest.approx([0.0454, 0.0307, 0.0232], abs=1e-4)
    for name, column in ("gamma1", 2.2 * (1 + P / RHO)), ("cs_ad", np.sqrt(2.2 * P / RHO)):
        from_table = g_modes(work, tabulated(work, name, column, stratified=True))
        assert from_table == pytest.approx(found, rel=1e-3)


def test_a_ratio_on_a_polytrope_is_a_constant_index(work):
    listed = work.report("modes", polytrope(eos={"gamma1_ratio": 1.1}), "--l", 2)["modes"]
    found = {entry["name"]: complex(*entry["omega"]) for entry in listed}
    for name, known in REFERENCE["standard"]["frozen_gamma1"]["l=2"].items():
        assert found[name] == pytest.approx(frequency(known["omega"]), rel=1e-6)
    own, constant = (
        work.run(
            problem(polytrope(eos=eos, radial_velocity=-0.01), [mode("P", 2)], 5, grids(14, 18))
        )
        for eos in ({"gamma1_ratio": 1.1}, {"gamma1": 2.2})
    )
    assert difference(own.modes(2), constant.modes(2)) < 1e-8


def test_a_varying_ratio_in_a_table_is_followed(work):
    """A constant index of 3.6 is from 1.8 to 1.03 times that of this star's equilibrium."""
    eos = {"type": "energy_polytrope", "K": K, "gamma": 2.0, "gamma1": 3.6}
    found = g_modes(work, tabulated(work, "cs2_ad", 3.6 * P / (RHO + P), stratified=True))
    assert found == pytest.approx(g_modes(work, {"star": KRUEGER, "eos": eos}), rel=2e-3)


def test_a_column_is_used_only_when_asked_for_and_must_be_there(work):
    assert "eos.stratified" in describe(work, tabulated(work, "gamma1", 3 + 0 * P))[1]
    assert "convective" in describe(work, tabulated(work, "gamma1", 3 + 0 * P, stratified=True))[1]
    assert "eos.csv:2: " in describe(work, tabulated(work, "mu", P, stratified=True), 2)[1]
    both = {**STATIC, "eos": {**STATIC["eos"], "gamma1": 2.2, "gamma1_ratio": 1.1}}
    assert "keep one" in describe(work, both, 2)[1]
