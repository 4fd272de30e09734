"""What the commands print and write."""

import os
import pty
import re

import h5py
import numpy as np
import pytest

from support.problems import REFERENCE, STATIC, dust, grids, mode, problem, pulse
from support.program import assert_identical

QUICK = problem(dust(), [mode("A", 2, 1)], 20, grids(14, 16, estimate_error=True))


def test_a_result_describes_itself(work):
    run = work.run(QUICK)
    with h5py.File(run.folder / "result.h5") as file:
        assert file.attrs["format_version"] == 1
        assert file.attrs["complete"]
        assert file.attrs["code_version"] in work.call("--version").stdout
        assert "quiet" in file.attrs["initial_data"]
        assert all(file[name].attrs["unit"] for name in run.data)
        assert_identical(work.run(file.attrs["input"]), run)
    assert np.array_equal(run.u, np.arange(41) / 2)
    assert run.h(2, 4, -2).dtype == complex
    assert {"mass", "radius", "triples", "error_estimate", "energy"} <= run.summary.keys()
    assert str(run.folder / "result.h5") in run.process.stdout
    assert "misses the tolerance" in run.process.stderr


def test_what_is_not_computed_is_not_zero(work):
    run = work.run(problem(dust(), [mode("A", 2)], 5, grids(14, 16), second_order=False))
    assert run.summary["energy"]["order2"] is None
    assert run.summary["error_estimate"] is None
    assert run.modes(2) == {}
    stopped = work.run(QUICK, "--walltime", "00:00:00.01", code=75)
    assert stopped.summary["energy"]["order1"] is None


def test_a_pulse_that_radiates_early_starts_the_waveform_early(work):
    waves = [mode("A", 2, 0, 1.0, **pulse(30.0, 3.0, direction="outgoing"))]
    run = work.run(problem(STATIC, waves, 5, {"tolerance": 1e-3}, second_order=False))
    peak = np.argmax(abs(run.h(1, 2, 0)))
    mass, radius = run.summary["mass"], run.summary["radius"]
    assert run.u[0] < run.u[peak] < 0
    assert abs(run.h(1, 2, 0)[peak]) == pytest.approx(1, rel=0.3)
    assert run.u[0] > -2 * radius - 8 * mass


def test_progress_is_plain_lines_in_a_log_and_a_bar_on_a_terminal(work):
    log = work.run(QUICK).process.stderr
    assert re.search(r"^tartini: +\d+%, u = .* left$", log, re.MULTILINE)
    assert "\r" not in log
    screen, terminal = pty.openpty()
    assert work.start(QUICK, "out", stderr=terminal).wait() == 0
    assert re.search(r"\r\[#*-*\] +\d+%, u = .* left", os.read(screen, 10_000).decode())


def test_petsc_options_pass_through(work):
    assert "TSStep" in work.run(QUICK, "-log_view").process.stdout


def test_star_and_modes(work):
    expected = REFERENCE["standard"]
    star = work.report("star", STATIC)
    found = [star["mass"], star["baryon_mass"], star["radius"]]
    assert found == pytest.approx([expected["M"], expected["M_baryon"], expected["R"]], rel=1e-9)
    first = work.report("modes", STATIC, "--l", 2, "--parity", "polar")["modes"][0]
    f_mode = expected["polar"]["l=2"]["f"]
    assert first["name"] == "f"
    assert [first["f_kHz"], first["tau_s"]] == pytest.approx(
        [f_mode["f_kHz"], f_mode["tau_s"]], rel=1e-6
    )
