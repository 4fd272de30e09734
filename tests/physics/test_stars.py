"""First order on stars with pressure."""

import re

import numpy as np
import pytest

from support.analysis import fit_frequency, tones
from support.problems import (
    COLLAPSING,
    REFERENCE,
    STATIC,
    eigenmode,
    frequency,
    grids,
    mode,
    polytrope,
    problem,
)
from support.program import WINDOWS, difference

MODES = {
    name: frequency(entry["omega"]) for name, entry in REFERENCE["standard"]["polar"]["l=2"].items()
}


def test_a_fluid_disturbance_rings_the_f_mode(work):
    ringing = problem(STATIC, [mode("P", 2)], 4000, grids(16, 24), second_order=False, every=4)
    run = work.run(ringing)
    u, strain = run.u[run.u > 500], run.h(1, 2, 0)[run.u > 500]
    listed = work.report("modes", STATIC, "--l", 2, "--parity", "polar")["modes"]
    overtones = [complex(*entry["omega"]) for entry in listed if entry["name"][0] == "p"]
    found = fit_frequency(u, strain, 0.0488 + 0j, [*tones(u, overtones), u**0])
    assert found.real == pytest.approx(MODES["f"].real, rel=1e-6)
    assert found.imag == pytest.approx(MODES["f"].imag, rel=1e-4)


@pytest.mark.parametrize(("parity", "name"), [("P", "f"), ("P", "p1"), ("P", "w1"), ("A", "w1")])
def test_an_eigenmode_stays_one(work, parity, name):
    content = mode(parity, 2, 2, 1e-3, **eigenmode(name))
    run = work.run(problem(STATIC, [content], 20, second_order=False), WINDOWS)
    omega = frequency(REFERENCE["standard"][content["parity"]]["l=2"][name]["omega"])
    start = 1e-3 if name == "w1" else run.h(1, 2, 2)[0]
    assert difference(run.h(1, 2, 2), start * np.exp(-1j * omega * run.u)) < 1e-6


@pytest.mark.parametrize("periods", [100, pytest.param(1000, marks=pytest.mark.long)])
def test_nothing_grows(work, periods):
    period = 2 * np.pi / MODES["f"].real
    modes = [mode("P", 2), mode("P", 4)]
    run = work.run(
        problem(
            STATIC, modes, periods * period, grids(14, 20), second_order=False, every=period / 16
        )
    )
    tenths = {l: [part.std() for part in np.array_split(run.h(1, l, 0), 10)] for l in (2, 4)}
    damping = np.exp(MODES["f"].imag * 0.2 * periods * period)
    assert tenths[2][3] / tenths[2][1] == pytest.approx(damping, rel=1e-2)
    assert tenths[2][9] < tenths[2][7]
    assert tenths[4][9] < 1.001 * tenths[4][1]
    # The modes of l = 4 lose 2e-4 in 1000 periods. Without a window, the beats that the ends of a
    # tenth cut off would make even undamped tones differ by a percent.
    early, late = (
        np.sqrt(np.cov(part.real, aweights=np.hanning(len(part))))
        for part in np.array_split(run.h(1, 4, 0), 10)[1::8]
    )
    assert late / early == pytest.approx(1, abs=1e-3)
    constraints = np.array_split(run.data["diagnostics/constraints_order1"], 10)
    assert constraints[9].max() < 1.1 * constraints[1].max()


@pytest.mark.parametrize(
    ("star", "end", "nodes", "target"),
    [
        (COLLAPSING, 200, [(44, 44), (64, 64)], 1e-4),
        (polytrope(8e-3, radial_velocity=-0.02), 150, [(44, 44), (60, 60)], 1e-4),
        (polytrope(8e-3, pressure_depletion=0.02), 150, [(44, 44), (60, 60)], 1e-4),
        (
            polytrope(3e-3, {"K": 10.0, "gamma": 5 / 3}, radial_velocity=-0.05),
            200,
            [(48, 40), (68, 56)],
            1e-3,
        ),
    ],
)
def test_polytropes_collapse_through_the_horizon(work, star, end, nodes, target):
    modes = [mode("P", 2, 0), mode("A", 2, 1)]
    coarse, fine = (
        work.run(problem(star, modes, end, grids(*n), second_order=False)) for n in nodes
    )
    assert fine.data["background/radius"][-1] < 2 * fine.summary["mass"]
    for m in (0, 1):
        assert difference(coarse.h(1, 2, m), fine.h(1, 2, m)) < target
        assert abs(fine.h(1, 2, m)[-1]) < 0.02 * abs(fine.h(1, 2, m)).max()


def test_a_star_that_loses_its_pressure_becomes_dust(work):
    """The dust is a table of the same density. A star with a trace of pressure is no dust to the
    program, and has another time coordinate."""
    star = polytrope(4e-3, pressure_depletion=1.0)
    work.call("star", work.write(star), "--profile", "dust.csv")
    modes = [mode("P", 2, 0), mode("A", 2, 1, taper=2)]

    def waves(background, end):
        numerics = grids(32, 32, tolerance=1e-4)
        return work.run(problem(background, modes, end, numerics, second_order=False)).modes(1)

    dusty = waves({"star": {"model": "profile", "file": "dust.csv"}}, 80)
    assert difference(waves(star, 80), dusty) < 1e-6
    rough, close = (
        difference(waves(polytrope(4e-3, pressure_depletion=1 - left), 80)[2, 0], dusty[2, 0])
        for left in (0.1, 1e-5)
    )
    assert close < min(rough / 10, 1e-4)


def test_a_shock_stops_the_run_and_keeps_the_waveform(work):
    kicked = polytrope(radial_velocity=-0.15)
    run = work.run(
        problem(kicked, [mode("P", 2)], 400, grids(24, 24, tolerance=1e-4), second_order=False),
        code=3,
    )
    assert re.search(r"at t = [\d.]+ a shock forms near r = [\d.]+", run.process.stderr)
    assert not run.summary["complete"]
    assert 20 < run.u[-1] < 400
    assert np.all(np.isfinite(run.h(1, 2, 0)))


def test_an_unstable_step_is_reported(work):
    run = work.run(problem(STATIC, [mode("P", 2)], 400, grids(24, 40, courant=3, step=1)), code=3)
    assert "grows without bound" in run.process.stderr
    assert "numerics.courant" in run.process.stderr
