"""The series that stand for the wait before a collapse, against steps through all of it."""

import numpy as np
import pytest

from support.problems import (
    along_mode,
    eigenmode,
    from_equilibrium,
    grids,
    mode,
    polytrope,
    rotation,
)
from support.program import WINDOWS, assert_identical, difference

STEPS = "--set=numerics.stepping=runge_kutta"
FALLING = polytrope(5e-3, **along_mode(-6e-5))
UNTIDY = polytrope(5.3e-3, {"K": 60.0, "gamma": 1.87}, **along_mode(-4e-5))
MODES = [rotation(0.1), mode("P", 2, 2, **eigenmode("f")), mode("P", 1, 1, **eigenmode("p1"))]
SURVEY = {"l_max": 3, "shape": "eigenmode", "names": ["f"]}


def wait_end(run):
    return run.summary["numerics"]["wait_end"]


@pytest.mark.parametrize("star", [FALLING, UNTIDY], ids=["smooth", "rough"])
def test_the_series_tend_to_steps_through_the_wait(work, star):
    """The modes hold a resonance, stationary pairs, and daughters with l = 0 and 1."""
    errors = []
    for nodes in 8, 16, 32:
        content = from_equilibrium(star, MODES, 120, grids(nodes, 16, tolerance=1e-5))
        run, stepped = work.run(content), work.run(content, STEPS)
        assert wait_end(stepped) is None
        assert 50 < wait_end(run) < 110
        assert difference(run.modes(1), stepped.modes(1)) < 1e-6
        assert run.summary["constraints"]["order2"] < 2 * stepped.summary["constraints"]["order2"]
        errors.append(difference(run.modes(2), stepped.modes(2)))
    assert errors[2] < min(1e-5, errors[1], errors[0] / 1000)
    for charge in "mass", "angular_momentum":
        name = f"charges/order2/{charge}"
        assert difference(run.data[name], stepped.data[name]) < 1e-6


def test_the_steps_begin_without_a_pulse_in_the_faintest_row(work):
    content = from_equilibrium(FALLING, SURVEY, 200, grids(20, 26, tolerance=1e-5))
    run = work.run(content)
    assert wait_end(run) > 0
    found, expected = (one.data["survey/waveform"] for one in (run, work.run(content, STEPS)))
    peaks = abs(expected).max(axis=1)
    assert peaks[peaks > 0].min() < 1e-3 * peaks.max()
    assert np.all(abs(found - expected).max(axis=1) <= 1e-5 * peaks)


def test_a_weaker_push_costs_no_more_steps(work):
    def run(push, end):
        star = polytrope(5e-3, **along_mode(push))
        summary = work.run(from_equilibrium(star, MODES[:1], end, grids(12, 14))).summary
        return summary["numerics"], summary["horizon"]["time"]

    (early, first), (late, second) = run(-1e-5, 260), run(-1e-8, 370)
    assert late["wait_end"] - early["wait_end"] == pytest.approx(second - first, abs=0.01)
    assert late["steps"] < 1.2 * early["steps"]


def test_a_star_that_also_rings_takes_steps_unless_the_tolerance_is_loose(work):
    star = polytrope(5e-3, radial_velocity=-1e-5)
    loose, tight = (
        work.run(from_equilibrium(star, MODES[:1], 220, grids(12, 14, tolerance=tolerance)))
        for tolerance in (1e-3, 1e-8)
    )
    assert wait_end(loose) > 0
    assert wait_end(tight) is None
    assert (
        wait_end(
            work.run(from_equilibrium(star, MODES[:1], 5, grids(12, 14, tolerance=1e-3)), WINDOWS)
        )
        is None
    )
    assert difference(loose.modes(2), tight.modes(2)) < 1e-3


def test_a_wait_resumes_exactly_on_other_ranks(work):
    content = from_equilibrium(FALLING, SURVEY, 130, grids(12, 14, estimate_error=True))
    whole = work.run(content)
    for end, ranks in (20, 2), (wait_end(whole) - 10, 1), (130, 3):
        part = work.run(content, "--resume", f"--set=time.end={end}", folder="out", ranks=ranks)
    assert "resuming from" in part.process.stderr
    assert_identical(part, whole)
