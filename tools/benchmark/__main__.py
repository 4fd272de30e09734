"""Measures Tartini's speed. Each figure is a ratio of times that are taken in this one run."""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tartini
from tartini.arrays import Complexes

from .speed_ups import equilibrium, ranks, release
from .timing import TOP, Bench, kernels, timed

_DUST = """
star = {{ model = "dust", mass = 1.0, radius = 4.0 }}
mode = [{{ parity = "axial", l = 2, amplitude = 1.0, {shape} }}]
second_order = {{ enabled = false }}
time = {{ end = 100.0 }}
numerics = {{ estimate_error = false, courant = 1.0, step = 0.05 }}
"""
_SURVEY = TOP / "input/fluid_survey.toml"
_TIGHT = ("numerics.tolerance=1e-6", "numerics.interior_nodes=58", "numerics.exterior_nodes=64")


def survey(bench: Bench) -> None:
    """A survey's Runge-Kutta steps, against dgemm, the plain path, 2 ranks and more triples."""
    phases = kernels(bench.build, "against_dgemm")
    for name, phase in zip(("whole", "excised", "gone"), phases, strict=True):
        print(
            f"star {name}: {phase['steps']:.0f} steps of {phase['triple'] * 1e6:.1f} us a triple, "
            f"{phase['useful'] / 1e9:.1f} Gflop/s, {phase['share']:.0%} of dgemm's rate"
        )
    times = [phase["steps"] * phase["triple"] for phase in phases]
    share = np.average([phase["share"] for phase in phases], weights=times)
    print(f"all the steps together: {share:.0%} of dgemm's rate")
    step, larger, sample, alone = kernels(bench.build, "survey|one_triple")
    (shared,) = kernels(bench.build, "survey_step/8", ranks=2)
    print(f"{alone['processor'] / step['processor']:.1f} times as fast as one triple at a time")
    if bench.scalar:
        (plain,) = kernels(bench.scalar, "one_triple")
        print(f"{plain['processor'] / step['processor']:.1f} times as fast as that without vectors")
    print(f"2 ranks are {step['seconds'] / shared['seconds']:.2f} times as fast as 1")
    growth = larger["processor"] / step["processor"] * step["triples"] / larger["triples"]
    print(f"10 times the triples take {10 * growth:.1f} times as long")
    print(f"a sample costs {sample['processor'] / step['processor']:.2f} steps")


def costs(bench: Bench) -> None:
    """The microseconds of the parts of one step, for the partition's table."""
    for entry in kernels(bench.build, "costs"):
        channel = "".join("AP"[int(flag)] for flag in entry["name"].split("/")[1:4])
        parts = ("equations", "parent", "parent+interpolation", "grid", "sources")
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
    time, memory = long.processor / short.processor, long.megabytes / short.megabytes
    print(f"10 times the duration takes {time:.1f} times as long, {memory:.2f} times the memory")
    ringdown = bench.run(TOP / "input/ringdown.toml", "time.end=1000")
    print(f"the second-order ringdown takes {ringdown.processor:.2f} ms for each M")


def storage(bench: Bench) -> None:
    """The cost of a checkpoint with its results, and the memory of the l <= 16 survey."""
    bench.run(_SURVEY, *_TIGHT, stop=True)
    again = [bench.build / "tartini", "run", _SURVEY, "-o", bench.folder / "run", "--resume"]
    options = [f"--set={setting}" for setting in _TIGHT]
    cycle = timed(*again, *options, stop_on=bench.folder / "run/samples.bin")
    print(f"to resume and save again takes {cycle.wall / 600:.2%} of the default interval")
    usage = bench.run(_SURVEY, *_TIGHT, "survey.l_max=16", ranks=2, stop=True)
    print(f"the l <= 16 survey starts with {usage.megabytes:.0f} MB on each of 2 ranks")


@dataclass(frozen=True)
class Contest:
    """Initial data, with the grids that suit each method best: inside, outside and the stretch."""

    name: str
    shape: str
    nodes: tuple[int, int, float]
    cells: tuple[int, int, float]


_CONTESTS = [
    Contest("current", "taper = 2.0", (200, 64, 1.0), (6000, 2400, 1.5)),
    Contest("pulse", 'shape = "wave", centre = 8.0, width = 1.0', (20, 84, 1.3), (1500, 5000, 2.2)),
]


def _compete(bench: Bench, contest: Contest) -> None:
    file, table = bench.folder / "dust.toml", bench.folder / "table.txt"
    file.write_text(_DUST.format(shape=contest.shape))
    times = np.arange(10, 200) / 2
    inside, outside, stretch = contest.cells

    def differences(coarsening: int) -> tuple[float, Complexes]:
        program = bench.build / "tools/benchmark/tartini-finite-differences"
        cells = inside // coarsening, outside // coarsening
        usage = timed(program, contest.name, *cells, stretch, 101, output=table)
        u, phi = np.loadtxt(table, unpack=True)
        near = np.searchsorted(u, times)[:, None] + np.arange(-2, 2)
        found = [np.polyfit(u[k] - at, phi[k], 3)[-1] for k, at in zip(near, times, strict=True)]
        return usage.processor, -1j * np.sqrt(1.5) * np.array(found)

    (slow, fine), (_, coarse) = differences(1), differences(2)
    exact = (4 * fine - coarse) / 3
    keys = ("interior_nodes", "exterior_nodes", "exterior_stretch")
    settings = [f"numerics.{key}={value}" for key, value in zip(keys, contest.nodes, strict=True)]
    fast = min(bench.run(file, *settings).processor for _ in range(3))
    waveform = tartini.load_run(bench.folder / "run").waveform
    spectral = waveform.orders[1][2, 0][np.searchsorted(waveform.time, times - 1e-9)]
    own, theirs = (abs(strain - exact).max() / abs(exact).max() for strain in (spectral, fine))
    needed = slow * theirs / own  # the time and the error both go with the square of the cells
    print(f"{contest.name}: Tartini reaches {own:.1e} in {fast:.2f} s")
    print(f"  differences reach {theirs:.1e} in {slow:.1f} s, and so the same in {needed:.1f} s")
    print(f"  Tartini is {needed / fast:.1f} times as fast")


def finite_differences(bench: Bench) -> None:
    """First-order dust collapse from u = 5 on: the processor time of both methods at one error."""
    start = timed(bench.build / "tartini", "--version").processor
    print(f"Tartini's times include {start:.2f} s to load its libraries and start MPI")
    for contest in _CONTESTS:
        _compete(bench, contest)


def main() -> None:
    """Runs the chosen benchmarks."""
    known: dict[str, Callable[[Bench], None]] = {
        f.__name__: f
        for f in (release, ranks, equilibrium, survey, costs, duration, storage, finite_differences)
    }
    parser = argparse.ArgumentParser(prog="python3 -m benchmark", description=__doc__)
    parser.add_argument("--only", action="append", choices=list(known))
    parser.add_argument("--build", type=Path, default=TOP / "build", help="made by tools/test")
    parser.add_argument("--scalar", type=Path, help="another, with -DTARTINI_SCALAR=ON")
    parser.add_argument("--released", type=Path, help="that of an earlier release")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only or known:
            print(f"\n{known[name].__doc__}", flush=True)
            known[name](Bench(options.build, options.scalar, Path(folder), options.released))


if __name__ == "__main__":
    main()
