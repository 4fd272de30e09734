"""The convergence command."""

import json

import h5py
import numpy as np
import pytest

import tartini
from tartini import convergence


def test_the_true_error_is_that_against_an_exact_solution(computed, tmp_path):
    run = tartini.load_run(computed("hole", "--set", "numerics.exterior_nodes=14"))
    finer = convergence.refine(run, tmp_path, factor=3)
    first, _ = convergence.compare(run, finer)
    omega = (0.373671684418 - 0.088962315689j) / 2  # Schwarzschild's fundamental mode, for M = 2
    exact = np.abs(run.waveform.orders[1][2, 2] / 1e-3 - np.exp(-1j * omega * run.time)).max()
    assert exact > 1e-9
    assert first.error == pytest.approx(exact, rel=0.01)
    assert first.estimate == run.summary["errors"]["order1"]
    assert finer.summary["numerics"]["exterior_nodes"] == 42


def test_a_survey_is_measured_row_by_row_through_a_launcher(computed, command, tmp_path):
    folder, mark = computed("hole_survey"), tmp_path / "launched"
    launcher = f"""sh -c 'touch "$0" && exec "$@"' '{mark}'"""
    lines = command(
        "converge", folder, "--finer", tmp_path, "--launcher", launcher
    ).out.splitlines()
    survey, finer = tartini.load_survey(folder), tartini.load_survey(tmp_path)
    evolved = survey.table["flag"] == "ok"
    rows, reference = survey.rows[evolved], finer.rows[evolved]
    errors = np.abs(rows - reference).max(axis=1) / np.abs(reference).max(axis=1)
    printed = np.array([line.split()[-3:-1] for line in lines if "->" in line], float)
    assert mark.exists()
    assert printed[:, 0] == pytest.approx(errors, rel=0.01, abs=0)
    assert printed[:, 1] == pytest.approx(survey.table["error_estimate"][evolved], rel=0.01, abs=0)


def test_a_steady_first_order_is_not_measured_against_its_own_noise(copied, command):
    path = copied("steady")
    printed = command("converge", path).out
    assert "order 1" not in printed
    assert "order 2" in printed
    assert "16 + 24 nodes, against 24 + 36 nodes" in printed
    assert (path.parent / "finer/result.h5").exists()
    assert "holds another run" in command("converge", path, "--factor=2", code=2).err


def test_another_problem_is_not_compared(computed):
    with pytest.raises(tartini.TartiniError, match=r"differ in more than \[numerics\]"):
        convergence.compare(tartini.load(computed("star")), tartini.load(computed("steady")))


def test_what_cannot_be_refined_is_refused(copied, command):
    path = copied("hole")
    assert "more than 1" in command("converge", path, "--factor=1", code=2).err
    assert "result itself" in command("converge", path, "--finer", path.parent, code=2).err
    assert "--program" in command("converge", path, "--program", path.parent / "no", code=2).err
    with h5py.File(path, "r+") as file:
        summary = json.loads(file.attrs["summary"])
        summary["numerics"]["exterior_nodes"] = 600
        file.attrs["summary"] = json.dumps(summary)
    assert "at its limit, 600" in command("converge", path, code=2).err
    assert list(path.parent.iterdir()) == [path]
