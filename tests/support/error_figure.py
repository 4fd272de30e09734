"""Draws the true and the estimated errors of the random problems, for docs/method.md."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from support.program import Workspace
from support.random_problems import SEEDS, random_problem
from support.true_errors import Errors, finer_run


def draw(errors, file):
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    met = np.array([e.says_met for e in errors])
    true = np.array([e.true for e in errors])
    panels = {"estimated error": "estimate", "tolerance": "tolerance"}
    for axes, (label, name) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
        x = np.array([getattr(e, name) for e in errors])
        ends = np.array([x.min() / 3, x.max() * 3])
        axes.loglog(ends, ends, color="0.3", linewidth=1, label="equal")
        if name == "estimate":
            axes.loglog(ends, 3 * ends, "--", color="0.3", linewidth=1, label="3 times")
        axes.loglog(x[met], true[met], "o", markersize=4, label="tolerance_met is true")
        axes.loglog(x[~met], true[~met], "x", markersize=5, label="tolerance_met is false")
        axes.set_xlabel(label)
    figure.axes[0].set_ylabel("difference from a much finer run")
    figure.axes[0].legend()
    figure.savefig(file, dpi=110)


def measure(seed, seconds):
    with tempfile.TemporaryDirectory() as folder:
        content = random_problem(seed, Workspace(Path(folder)))
        try:
            run = Workspace(Path(folder), seconds=seconds).run(content, folder="run")
        except subprocess.TimeoutExpired:
            return None
        except AssertionError as failure:
            print(seed, "fails:", str(failure).splitlines()[-1])
            return None
        return Errors.against(content, run, finer_run(Workspace(Path(folder)), content, run))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--seconds", type=float, help="leave out a run that takes longer")
    arguments = parser.parse_args()
    measured = {seed: measure(seed, arguments.seconds) for seed in SEEDS}
    for seed, errors in measured.items():
        print(seed, errors)
    draw([errors for errors in measured.values() if errors], arguments.file)
