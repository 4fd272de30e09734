"""The spectrum of a waveform, and the frequencies at which the background predicts lines."""

import json
import math
from collections.abc import Collection, Mapping
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from .angular import Harmonic, Multipole, daughters
from .arrays import Complexes, Reals, peak
from .program import Program
from .result import Result
from .waveform import Waveform

_PADDING = 8
_PARENT_LINES = 3  # so many of the strongest first-order lines are combined


class Line(NamedTuple):
    """A frequency to mark; the label is in TeX."""

    label: str
    omega: float


def frequencies(time: Reals) -> Reals:
    """The omega >= 0 at which `amplitude_spectrum` is given."""
    return 2 * math.pi * np.fft.rfftfreq(_PADDING * time.size, float(time[1] - time[0]))


def amplitude_spectrum(time: Reals, series: Complexes) -> Reals:
    """The root mean square of the Fourier transform at omega and -omega.

    What still rings at the end has its mean removed and gets a Blackman window of mean 1. A burst
    is only faded out over the last tenth.
    """
    tail = max(2, time.size // 10)
    if peak(series[-tail:] - series[-1]) > 0.25 * peak(series - series[-1]):
        window = np.blackman(time.size)
        tapered = (series - np.average(series, weights=window)) * window / window.mean()
    else:
        tapered = series.copy()
        tapered[-tail:] *= np.cos(np.linspace(0, math.pi / 2, tail)) ** 2
    spacing, size = float(time[1] - time[0]), _PADDING * time.size
    power = np.abs(spacing * np.fft.fft(tapered, size)) ** 2
    k = np.arange(size // 2 + 1)
    amplitude: Reals = np.sqrt((power[k] + power[-k]) / 2)
    return amplitude


class Eigenmodes:
    """The modes of the black hole that a star becomes, or else of the star in equilibrium."""

    def __init__(self, result: Result, program: Program) -> None:
        star = result.settings["star"]
        self._program = program
        self._known: dict[Multipole, list[Line]] = {}
        self._has_polar_modes = star["model"] != "uniform"
        self._changes = {
            f"star.{key}": 0
            for key in ("radial_velocity", "pressure_depletion", "radial_amplitude")
            if star.get(key)
        }
        self._input = result.input
        self.owner = "star" if result.is_static else "star in equilibrium"
        if star["model"] in ("dust", "black_hole") or "horizon_radius" in result.background:
            self._input = f'[star]\nmodel = "black_hole"\nmass = {result.mass!r}\n'
            self._changes = {}
            self.owner = "black hole"

    def of(self, multipole: Multipole) -> list[Line]:
        if multipole.l < 2 or (multipole.parity == "polar" and not self._has_polar_modes):
            return []
        if multipole not in self._known:
            arguments = ["--l", str(multipole.l), "--parity", multipole.parity, "--json"]
            listing = json.loads(self._program.call("modes", self._input, self._changes, arguments))
            self._known[multipole] = [
                Line(_label(mode["name"], multipole), mode["omega"][0])
                for mode in listing["modes"]
                if _makes_a_peak(mode["name"], complex(*mode["omega"]))
            ]
        return self._known[multipole]


def _makes_a_peak(name: str, omega: complex) -> bool:
    is_overtone_of_hole = name.startswith("n") and name != "n0"
    return abs(omega.imag) < omega.real and not is_overtone_of_hole


def _label(name: str, multipole: Multipole) -> str:
    axial = r"^{\mathrm{A}}" if multipole.parity == "axial" and name[0] == "w" else ""
    index = f"_{{{name[1:]}}}" if name[1:] else ""
    return f"{{}}^{{{multipole.l}}}{name[0]}{index}{axial}"


def own_lines(
    modes: Eigenmodes, order: int, shown: Collection[Harmonic], parents: Collection[Multipole]
) -> list[Line]:
    """The modes at which the harmonics of one order ring by themselves."""
    ls = {l for l, _ in shown}
    driven = {d for pair in combinations_with_replacement(parents, 2) for d in daughters(*pair)}
    ringing = sorted(parents if order == 1 else driven)
    # A black hole's two parities share their frequencies and their labels.
    lines = {line.label: line for own in ringing if own.l in ls for line in modes.of(own)}
    return list(lines.values())


def combination_lines(
    modes: Eigenmodes, waveform: Waveform, parents: Mapping[Multipole, bool]
) -> list[Line]:
    """The sums and differences of the strongest first-order lines.

    `parents` says whether each radiates. One that does not adds the frequency zero.
    """
    omega = frequencies(waveform.time)
    strength: dict[Line, float] = {}
    for parent in (parent for parent, radiates in parents.items() if radiates):
        for (l, _), series in waveform.orders.get(1, {}).items():
            if l == parent.l:
                amplitude = amplitude_spectrum(waveform.time, series)
                for line in modes.of(parent):
                    height = float(np.interp(line.omega, omega, amplitude, right=0))
                    strength[line] = max(strength.get(line, 0), height)
    ranked = sorted(strength, key=strength.__getitem__, reverse=True)[:_PARENT_LINES]
    strongest = [line for line in ranked if strength[line] > 1e-2 * strength[ranked[0]]]
    lines = [] if all(parents.values()) else list(strongest)
    for low, high in combinations_with_replacement(sorted(strongest, key=lambda x: x.omega), 2):
        lines.append(Line(f"{low.label}+{high.label}", low.omega + high.omega))
        if high.omega > low.omega:
            lines.append(Line(f"{high.label}-{low.label}", high.omega - low.omega))
    return lines
