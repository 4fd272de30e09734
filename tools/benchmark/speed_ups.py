"""Whole runs against an earlier release, against more ranks, and against larger surveys."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import tartini

from .timing import TOP, Bench, timed

_FLUID_SURVEY = TOP / "input/fluid_survey.toml"
_RINGING = TOP / "input/ringing_star.toml"
_STAR = 'star = {{ model = "tov", {} }}\neos = {{ type = "polytrope", K = 100.0, gamma = 2.0 }}\n'
_STATIC_FLUID = (
    _STAR.format("central_density = 1.28e-3")
    + 'mode = [{ parity = "polar", l = 2, m = 2, amplitude = 1e-2 }]\ntime = { end = "20 ms" }\n'
)
_NUCLEAR = (
    'star = { model = "tov", mass = 1.4 }\neos = { type = "piecewise", name = "SLy" }\n'
    'mode = [{ parity = "polar", l = 2, m = 2, amplitude = 1e-3, '
    'shape = "eigenmode", name = "f" }]\n'
    "time = { end = 200.0 }\n"
)


def _nodes(interior: int, exterior: int) -> tuple[str, str]:
    return f"numerics.interior_nodes={interior}", f"numerics.exterior_nodes={exterior}"


def release(bench: Bench) -> None:
    """The processor time of four examples, against the build that --released names."""
    static = bench.folder / "static.toml"
    static.write_text(_STATIC_FLUID)
    nuclear = bench.folder / "nuclear.toml"
    nuclear.write_text(_NUCLEAR)
    cases: dict[str, tuple[Path, tuple[str, ...]]] = {
        "the fluid survey": (_FLUID_SURVEY, _nodes(34, 40)),
        "a static star with fluid data": (static, _nodes(58, 58)),
        "the ringing star": (_RINGING, ()),
        "the f mode of SLy": (nuclear, ()),
    }
    for name, (file, settings) in cases.items():
        now = bench.run(file, *settings).processor
        print(f"{name}: {now:.2f} s", flush=True)
        if bench.released:
            then = replace(bench, build=bench.released).run(file, *settings).processor
            print(f"  the release takes {then:.1f} s, or {then / now:.1f} times as long")
    longer = bench.run(_RINGING, 'time.end="100 ms"').processor
    print(f"the ringing star for 100 ms: {longer:.2f} s")


def _triples(bench: Bench) -> int:
    return int(json.loads((bench.folder / "run/summary.json").read_text())["triples"])


def ranks(bench: Bench) -> None:
    """The fluid survey on 2 ranks by the wall clock, and as a run of every m."""
    nodes = _nodes(34, 40)
    shared, alone = (bench.run(_FLUID_SURVEY, *nodes, ranks=n) for n in (2, 1))
    of_a_row = alone.processor / _triples(bench)
    print(f"2 ranks are {alone.wall / shared.wall:.2f} times as fast as 1")
    report = bench.folder / "check.json"
    options = [f"--set={setting}" for setting in nodes]
    timed(bench.build / "tartini", "check", _FLUID_SURVEY, "--json", *options, output=report)
    print(f"check predicts {json.loads(report.read_text())['seconds']:.1f} s of {alone.wall:.1f} s")

    every_m = bench.folder / "every_m.toml"
    modes = [
        f'[[mode]]\nparity = "{parity}"\nl = {l}\nm = {m}\namplitude = [1e-3, {1e-4 * m}]\n'
        for parity in ("axial", "polar")
        for l in range(2, 9)
        for m in range(l + 1)
    ]
    star = _STAR.format("central_density = 4e-3, radial_velocity = -0.02")
    rest = "time = { end = 200.0 }\nnumerics = { tolerance = 1e-4 }\n"
    every_m.write_text(star + rest + "".join(modes))
    shared, alone = (bench.run(every_m, *nodes, ranks=n) for n in (2, 1))
    print(f"a triple of the run costs {alone.processor / _triples(bench) / of_a_row:.2f} rows")
    print(f"2 ranks are {alone.wall / shared.wall:.2f} times as fast as 1")


def equilibrium(bench: Bench) -> None:
    """The f modes with l <= 8 of a collapse from equilibrium."""
    usage = bench.run(TOP / "input/survey.toml", "survey.l_max=8", "survey.rotation=false")
    errors = np.asarray(tartini.load_survey(bench.folder / "run").table["error_estimate"])
    print(f"{usage.processor:.0f} s; {np.sum(errors <= 1e-4)} of {errors.size} rows meet 1e-4")
