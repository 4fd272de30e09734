"""Measures Tartini's speed. Each figure is a ratio of times that are taken in this one run."""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tartini
from tartini.arrays import Complexes

from .timing import TOP, Usage, kernels, timed

_DUST = """
star = { model = "dust", mass = 1.0, radius = 4.0 }
mode = [{ parity = "axial", l = 2, amplitude = 1.0, taper = 2.0 }]
second_order = { enabled = false }
time = { end = 100.0 }
"""
_SURVEY = TOP / "input/survey.toml"
_TIGHT = "numerics.tolerance=1e-6"


@dataclass(frozen=True)
class Bench:
    """The builds to measure, and a folder for their output."""

    build: Path
    scalar: Path | None
    folder: Path

    def run(self, file: Path, *settings: str, ranks: int = 0, stop: bool = False) -> Usage:
        """A run afresh. With `stop` it ends with a checkpoint after its first few steps."""
        launcher = ["mpirun", "-n", ranks] if ranks else []
        options = [f"--set={setting}" for setting in settings]
        options += ["--walltime", "00:00:00.01"] if stop else []
        command = [self.build / "tartini", "run", file, "-o", self.folder / "run", "--overwrite"]
        return timed(*launcher, *command, *options, code=75 if stop else 0)


def survey(bench: Bench) -> None:
    """The steps of the l <= 8 survey, against dgemm, the plain path, 2 ranks and more triples."""
    product, step, larger, sample, alone = kernels(bench.build, "matrix|survey|one_triple")
    (shared,) = kernels(bench.build, "survey_step/8", ranks=2)
    print(f"a triple takes {step['seconds'] / step['triples'] * 1e6:.1f} us a step")
    share = step["flops"] / product["flops"]
    print(f"useful rate {step['flops'] / 1e9:.1f} Gflop/s: {share:.0%} of dgemm's")
    print(f"{alone['seconds'] / step['seconds']:.1f} times as fast as one triple at a time")
    if bench.scalar:
        (plain,) = kernels(bench.scalar, "one_triple")
        print(f"{plain['seconds'] / step['seconds']:.1f} times as fast as that without vectors")
    print(f"2 ranks are {step['seconds'] / shared['seconds']:.2f} times as fast as 1")
    growth = larger["seconds"] / step["seconds"] * step["triples"] / larger["triples"]
    print(f"10 times the triples take {10 * growth:.1f} times as long")
    print(f"a sample costs {sample['seconds'] / step['seconds']:.2f} steps")


def costs(bench: Bench) -> None:
    """The microseconds of the parts of one evaluation, for the partition's table."""
    for entry in kernels(bench.build, "costs"):
        channel = "".join("AP"[int(flag)] for flag in entry["name"].split("/")[1:4])
        parts = ("equations", "jets", "jets+interpolation", "grid", "grid+sources")
        print(channel, ", ".join(f"{part} {entry[part]:.2f}" for part in parts))


def duration(bench: Bench) -> None:
    """A small survey for ten times as long, and the ringdown of a black hole."""
    static = [
        "star.radial_velocity=0",
        "star.central_density=1.28e-3",
        "survey.l_max=3",
        "numerics.tolerance=1e-2",
    ]
    short, long = (bench.run(_SURVEY, *static, f"time.end={end}") for end in (300, 3000))
    time, memory = long.wall / short.wall, long.megabytes / short.megabytes
    print(f"10 times the duration takes {time:.1f} times as long, {memory:.2f} times the memory")
    ringdown = bench.run(TOP / "input/ringdown.toml", "time.end=1000")
    print(f"the second-order ringdown takes {ringdown.processor:.2f} ms for each M")


def storage(bench: Bench) -> None:
    """The cost of a checkpoint with its results, and the memory of the l <= 16 survey."""
    bench.run(_SURVEY, _TIGHT, stop=True)
    again = [bench.build / "tartini", "run", _SURVEY, "-o", bench.folder / "run", "--resume"]
    cycle = timed(*again, f"--set={_TIGHT}", "--walltime", "00:00:00.01", code=75)
    print(f"to resume and save again takes {cycle.wall / 600:.2%} of the default interval")
    usage = bench.run(_SURVEY, _TIGHT, "survey.l_max=16", ranks=2, stop=True)
    print(f"the l <= 16 survey starts with {usage.megabytes:.0f} MB on each of 2 ranks")


def finite_differences(bench: Bench) -> None:
    """First-order dust collapse to 1e-6, by both methods, from u = 5, when its kink has left."""
    file, table = bench.folder / "dust.toml", bench.folder / "table.txt"
    file.write_text(_DUST)
    times = np.arange(10, 200) / 2

    def spectral(nodes: int) -> tuple[float, Complexes]:
        grids = [f"numerics.{side}_nodes={nodes}" for side in ("interior", "exterior")]
        bench.run(file, *grids, "numerics.estimate_error=false", "numerics.step=0.05")
        run = tartini.load_run(bench.folder / "run")
        return run.summary["wall_seconds"], run.waveform.orders[1][2, 0][10:200]

    exact = spectral(200)[1]
    for nodes in range(32, 200, 16):
        seconds, strain = spectral(nodes)
        if abs(strain - exact).max() < 1e-6 * abs(exact).max():
            break
    print(f"Tartini reaches it with {nodes} nodes in {seconds:.2f} s, its start included")
    for cells in (500, 1000, 2000):
        program = bench.build / "tools/benchmark/tartini-finite-differences"
        usage = timed(program, cells, 101, output=table)
        u, phi = np.loadtxt(table, unpack=True)
        near = np.searchsorted(u, times)[:, None] + np.arange(-2, 2)
        found = [np.polyfit(u[k] - at, phi[k], 3)[-1] for k, at in zip(near, times, strict=True)]
        error = abs(-1j * np.sqrt(1.5) * np.array(found) - exact).max() / abs(exact).max()
        needed = usage.wall * error / 1e-6  # both go with the square of the cells
        print(f"{cells} cells reach {error:.1e} in {usage.wall:.2f} s, so 1e-6 in {needed:.1f} s")
    print(f"Tartini is {needed / seconds:.0f} times as fast")


def main() -> None:
    """Runs the chosen benchmarks."""
    known: dict[str, Callable[[Bench], None]] = {
        f.__name__: f for f in (survey, costs, duration, storage, finite_differences)
    }
    parser = argparse.ArgumentParser(prog="python3 -m benchmark", description=__doc__)
    parser.add_argument("--only", action="append", choices=list(known))
    parser.add_argument("--build", type=Path, default=TOP / "build", help="made by tools/test")
    parser.add_argument("--scalar", type=Path, help="another, with -DTARTINI_SCALAR=ON")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only or known:
            print(f"\n{known[name].__doc__}", flush=True)
            known[name](Bench(options.build, options.scalar, Path(folder)))


if __name__ == "__main__":
    main()
