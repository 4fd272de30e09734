"""Runs the program as a user does, and reads its files with h5py alone."""

import csv
import io
import json
import os
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np

TOP = Path(__file__).parents[2]
DATA = TOP / "tests/data"
PROGRAM = Path(os.environ.get("TARTINI_PROGRAM", TOP / "build/tartini"))

# Makes a run evolve modes that it would otherwise give in closed form, or by Runge-Kutta steps.
WINDOWS = "--set=numerics.stepping=windows"


def launcher(ranks):
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


def to_toml(problem):
    lines = []
    for name, content in problem.items():
        for table in content if isinstance(content, list) else [content]:
            lines.append(f"[[{name}]]" if isinstance(content, list) else f"[{name}]")
            lines += [f"{key} = {json.dumps(value)}" for key, value in table.items()]
    return "\n".join(lines) + "\n"


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


class Output:
    """What a run wrote."""

    def __init__(self, folder, process=None):
        self.folder = folder
        self.process = process
        self.summary = json.loads((folder / "summary.json").read_text())
        with h5py.File(folder / "result.h5") as file:
            names = []
            file.visit(names.append)
            self.data = {n: file[n][()] for n in names if isinstance(file[n], h5py.Dataset)}
        self.u = self.data["waveform/time"]

    def h(self, order, l, m):
        return self.data[f"waveform/order{order}/l{l}_m{m}"]

    def modes(self, order):
        """The strains of one order, by (l, m)."""
        start = f"waveform/order{order}/l"
        return {
            tuple(map(int, name.removeprefix(start).split("_m"))): strain
            for name, strain in self.data.items()
            if name.startswith(start)
        }

    def table(self):
        with (self.folder / "survey.csv").open() as file:
            return list(csv.DictReader(file))


def difference(found, expected):
    """The largest difference of two arrays, or of two sets of modes, over the expected peak."""
    if isinstance(expected, dict):
        pairs = [(found.get(key, 0), expected.get(key, 0)) for key in found | expected]
    else:
        pairs = [(found, expected)]
    error = np.max([np.max(np.abs(a - b)) for a, b in pairs])
    return error / np.max([np.max(np.abs(b)) for _, b in pairs])


def assert_identical(found, expected):
    assert found.data.keys() == expected.data.keys()
    for name, values in expected.data.items():
        assert found.data[name].tobytes() == values.tobytes(), name


class Workspace:
    def __init__(self, path, program=PROGRAM, seconds=1800):
        self.seconds = seconds
        self.path = path
        self.program = program
        self.inputs = 0

    def write(self, problem):
        """The input file of a problem, which may be a dictionary, a text or a path."""
        if isinstance(problem, Path):
            return problem
        self.inputs += 1
        file = self.path / f"input {self.inputs}.toml"
        file.write_text(problem if isinstance(problem, str) else to_toml(problem))
        return file

    def call(self, *words, ranks=1, code=0):
        command = [*launcher(ranks), self.program, *map(str, words)]
        done = subprocess.run(
            command, cwd=self.path, capture_output=True, text=True, timeout=self.seconds
        )
        assert done.returncode == code, done.stderr
        return done

    def start(self, problem, folder, *options, **streams):
        command = [self.program, "run", self.write(problem), "-o", folder, *options]
        return subprocess.Popen(command, cwd=self.path, text=True, **streams)

    def run(self, problem, *options, folder=None, ranks=1, code=0):
        file = self.write(problem)
        self.inputs += 1
        folder = self.path / (folder or f"output {self.inputs}")
        return Output(
            folder, self.call("run", file, "-o", folder, *options, ranks=ranks, code=code)
        )

    def report(self, command, problem, *options):
        return json.loads(self.call(command, self.write(problem), "--json", *options).stdout)

    def sample(self, problem, region, points):
        """The columns of `tartini sample` at rows of (t, x, theta, phi), each as [point, order].

        `region` is that of all the points, or a list.
        """
        file = self.path / "points.csv"
        regions = [region] * len(points) if isinstance(region, str) else region
        rows = [
            ",".join([where, *(repr(float(value)) for value in point)])
            for where, point in zip(regions, points, strict=True)
        ]
        file.write_text("\n".join(["region,t,x,theta,phi", *rows]))
        printed = self.call("sample", self.write(problem), file).stdout
        table = np.genfromtxt(io.StringIO(printed), delimiter=",", names=True)
        return {name: table[name].reshape(-1, 3) for name in table.dtype.names}
