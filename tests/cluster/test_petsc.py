"""PETSc's options and viewers tell the truth about a run."""

import re

import numpy as np
import pytest

from support.faults import call
from support.problems import STATIC, dust, eigenmode, grids, mode, problem, rotation
from support.program import Output, assert_identical

RUN = problem(STATIC, [mode("A", 2, 1)], 2, grids(10, 12))
LATER = ("--set", "time.end=3")


def test_options_from_any_source_are_recorded_and_checked(work):
    file = work.write(RUN)
    (work.path / ".petscrc").write_text("-ts_type euler\n-ts_monitor\n")
    first = work.run(file, folder="out")
    assert first.summary["numerics"]["solver_options"] == "-ts_type euler"
    assert any("-ts_type euler" in warning for warning in first.summary["warnings"])
    (work.path / "points.csv").write_text("region,t,x,theta,phi\nexterior,1,0.5,1,1\n")
    assert "-ts_type euler" in work.call("sample", file, "points.csv").stderr
    (work.path / ".petscrc").unlink()
    words = ("run", file, "-o", "out", "--resume")
    assert '"" against "-ts_type euler"' in work.call(*words, code=2).stderr
    (work.path / "out/result.h5").unlink()  # the checkpoint knows them too
    assert "checkpoint.h5 is of another method" in work.call(*words, *LATER, code=2).stderr
    assert call(work, {"PETSC_OPTIONS": "-ts_type euler"}, *words, *LATER)[0] == 0
    assert_identical(Output(work.path / "out"), work.run(file, *LATER, "-ts_type", "euler"))


def test_an_unknown_method_is_bad_input(work):
    refusal = work.call("run", work.write(RUN), "-o", "out", "-ts_type", "best", code=2).stderr
    assert "PETSC_OPTIONS" in refusal
    assert not (work.path / "out").exists()


def test_the_views_show_the_steps_that_were_taken(work):
    collapse = problem(dust(), [rotation(0.1)], 30, grids(10, 12))
    early = work.run(collapse, "--set", "time.end=2", "-ts_monitor", folder="out")
    late = work.run(collapse, "--resume", "-ts_monitor", "-ts_view", "-log_view", folder="out")
    assert late.summary["numerics"]["solver_options"] == ""
    steps = late.summary["numerics"]["steps"]
    printed = late.process.stdout
    monitored = re.findall(r"^(\d+) TS dt", early.process.stdout + printed, re.MULTILINE)
    assert list(map(int, monitored)) == list(range(1, steps + 1))
    assert set(re.findall(r"TS Object.*\n +type: (\w+)", printed)) == {"fusedrk4"}
    logged = int(re.search(r"^TSStep +(\d+)", printed, re.MULTILINE)[1])
    assert logged == steps - early.summary["numerics"]["steps"]


def test_the_views_show_each_window_with_its_steps(work):
    run = work.run(RUN, "-ts_monitor", "-ts_view")
    monitored = list(map(int, re.findall(r"^(\d+) TS dt", run.process.stdout, re.MULTILINE)))
    assert monitored == sorted(set(monitored))
    assert monitored[-1] == run.summary["numerics"]["steps"]
    assert set(re.findall(r"TS Object.*\n +type: (\w+)", run.process.stdout)) == {"windows"}
    assert_identical(run, work.run(RUN))


def test_the_forcing_is_a_distributed_vector(work):
    file = work.write(problem(dust(), [mode("A", 2, 2), mode("P", 2, 1)], 0.5, grids(10, 12)))

    def last_view(ranks):
        printed = work.run(file, "-forcing_view", ranks=ranks).process.stdout
        return printed.split("Vec Object: second-order forcing")[-1]

    def values(view):
        return np.sort([float(word) for word in re.findall(r"^-?\d\S*$", view, re.MULTILINE)])

    alone, shared = last_view(1), last_view(2)
    assert all(values(part).any() for part in shared.split("Process [1]", 1))
    assert "Process [1]" in shared
    assert values(shared) == pytest.approx(values(alone), rel=1e-4, abs=1e-9 * values(alone).max())


def test_steps_of_high_order_are_those_of_verner(work):
    ringing = problem(
        STATIC, [mode("P", 2, 2, **eigenmode("f"))], 1, grids(10, 12, tolerance=1e-10)
    )
    run = work.run(ringing, "--set=numerics.stepping=runge_kutta", "-ts_view")
    assert run.summary["numerics"]["order_in_time"] == 7
    assert "RK type 7vr" in run.process.stdout
