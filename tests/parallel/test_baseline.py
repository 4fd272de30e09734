"""The program gives the same on a processor without AVX2 and AVX-512."""

import shutil
import subprocess

import pytest

from support.problems import COLLAPSING, dust, grids, mode, problem, rotation
from support.program import PROGRAM, Output, difference

PROBLEMS = {
    "survey": problem(COLLAPSING, {"l_max": 3}, 4, grids(12, 16)),
    "run to a black hole": problem(dust(), [rotation(0.1), mode("A", 2, 1)], 30, grids(12, 16)),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_baseline_kernels_give_the_same(work, name):
    # Both go on from one checkpoint, because quiet initial data amplify rounding to 1e-9.
    file = work.write(PROBLEMS[name])
    start = work.run(file, "--set", "time.end=0.5", folder="best").folder
    folder = shutil.copytree(start, work.path / "baseline")
    command = [PROGRAM.parent / "tests/tartini-baseline", "run", file, "-o", folder, "--resume"]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    found, expected = Output(folder), work.run(file, "--resume", folder="best")
    if name == "survey":
        assert difference(found.data["survey/waveform"], expected.data["survey/waveform"]) < 1e-11
    else:
        assert difference(found.modes(2), expected.modes(2)) < 1e-11
