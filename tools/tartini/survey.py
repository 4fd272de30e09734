"""A survey's rows, and the waveform of any modes that follows from them."""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .angular import ROTATION, Harmonic, Multipole, clebsch_gordan, daughters
from .arrays import Complexes
from .errors import TartiniError
from .result import Result
from .waveform import Waveform

_CANCELLED = 1e-14  # a sum this far below its terms is zero

Coefficients = Mapping[Multipole, Mapping[int, complex]]  # of each parent's Y_lm, by m


class Mode(NamedTuple):
    """A [[mode]] of the input, with the survey's shape."""

    parity: str
    l: int
    m: int
    amplitude: complex = 1

    @property
    def multipole(self) -> Multipole:
        return Multipole(self.parity, self.l)


class Triple(NamedTuple):
    """Two parents and the multipole of their daughter, whose parity follows."""

    hat: Multipole
    bar: Multipole
    l: int

    def __str__(self) -> str:
        return f"({self.hat}) x ({self.bar}) -> l = {self.l}"


class _Term(NamedTuple):
    """A part of one harmonic; `gap` says why it is NaN, if it is."""

    order: int
    harmonic: Harmonic
    series: Complexes
    gap: str


@dataclass(frozen=True, eq=False)
class Survey(Result):
    """The result of an input with a [survey].

    `table` has the columns of survey.csv, and `rows[k]` is the response of its row k, without
    the Clebsch-Gordan factor. `parent_waves` is r h_lm of each parent that radiates, for a unit
    coefficient. What is flagged holds NaN. If there are daughters with l < 2, `charges[k]` is the
    mass, spin or momentum of such a row.
    """

    table: NDArray[Any] = field(repr=False)
    rows: Complexes = field(repr=False)
    parent_waves: Mapping[Multipole, Complexes] = field(repr=False)
    charges: Complexes | None = field(repr=False, default=None)

    @property
    def shape(self) -> str:
        return str(self.settings["survey"]["shape"])

    @property
    def parents(self) -> list[Multipole]:
        survey = self.settings["survey"]
        ls = range(max(2, survey["l_min"]), survey["l_max"] + 1)
        listed = [Multipole(parity, l) for parity in sorted(set(survey["parities"])) for l in ls]
        # Not every shape has parents with l < 2.
        low = {parent for triple in self.triples for parent in triple[:2] if parent.l < 2}
        return [*sorted(low | ({ROTATION} if survey["rotation"] else set())), *listed]

    @cached_property
    def triples(self) -> dict[Triple, int]:
        """Where each triple stands in `table` and `rows`."""

        def parent(row: Any, which: str) -> Multipole:
            return Multipole(str(row[f"parity_{which}"]), int(row[f"l_{which}"]))

        return {
            Triple(parent(row, "hat"), parent(row, "bar"), int(row["l"])): k
            for k, row in enumerate(self.table)
        }

    def compose(self, *modes: Mode) -> Waveform:
        """Both orders of the run that has these modes, each with its partner of -m."""
        if self.shape == "eigenmode" and any(mode.multipole != ROTATION for mode in modes):
            raise TartiniError(
                f"{self.path}: a survey of eigenmodes lacks the coupling of one mode to the "
                "complex conjugate of another, which a real field has; run these modes directly, "
                "or take the part at the sum of the frequencies from Survey.coupling"
            )
        coefficients: dict[Multipole, dict[int, complex]] = defaultdict(
            lambda: defaultdict(complex)
        )
        for mode in modes:
            self._check(mode)
            amplitude = complex(mode.amplitude)
            if mode.m == 0 and amplitude.imag != 0:
                raise TartiniError(f"{mode}: the field is real; with m = 0 give a real amplitude")
            coefficients[mode.multipole][mode.m] += amplitude
            if mode.m != 0:
                coefficients[mode.multipole][-mode.m] += (-1) ** mode.m * amplitude.conjugate()
        terms = list(self._first_order(coefficients))
        for hat, bar in combinations_with_replacement(coefficients, 2):
            terms += self._second_order(hat, coefficients[hat], bar, coefficients[bar])
        return self._add_up(terms)

    def coupling(self, hat: Mode, bar: Mode) -> Waveform:
        """The second-order term in the product of two amplitudes, which has m = hat.m + bar.m.

        No partners are added. For a mode with itself, this is the term in its amplitude squared.
        """
        self._check(hat)
        self._check(bar)
        # Two harmonics of one parent meet twice in its square.
        meetings = 2 if hat.multipole == bar.multipole and hat.m != bar.m else 1
        return self._add_up(
            self._second_order(
                hat.multipole,
                {hat.m: meetings * hat.amplitude},
                bar.multipole,
                {bar.m: bar.amplitude},
            )
        )

    def _check(self, mode: Mode) -> None:
        if mode.multipole not in self.parents:
            raise TartiniError(
                f"{self.path}: {mode.multipole} is not a parent of this survey; choose from "
                + ", ".join(map(str, self.parents))
            )
        if mode.m not in range(-mode.l, mode.l + 1) or not cmath.isfinite(mode.amplitude):
            raise TartiniError(f"{mode}: give m from {-mode.l} to {mode.l}, and a finite amplitude")

    def _first_order(self, coefficients: Coefficients) -> Iterable[_Term]:
        for parent, by_m in coefficients.items():
            if not self.is_silent(parent, self.shape):
                series = self.parent_waves[parent]
                gap = f"the parent {parent} is flagged" if np.isnan(series).any() else ""
                for m, weight in by_m.items():
                    yield _Term(1, (parent.l, m), weight * series, gap)

    def _second_order(
        self, hat: Multipole, a: Mapping[int, complex], bar: Multipole, b: Mapping[int, complex]
    ) -> Iterable[_Term]:
        for _, l in daughters(hat, bar):
            if hat == bar and l % 2:
                continue  # antisymmetric in the parents
            is_swapped = Triple(bar, hat, l) in self.triples
            series, gap = self._row(Triple(bar, hat, l) if is_swapped else Triple(hat, bar, l))
            sign = (-1) ** (hat.l + bar.l - l) if is_swapped else 1
            weights: dict[int, list[complex]] = defaultdict(list)
            for m_hat, m_bar in product(a, b):
                factor = sign * clebsch_gordan(hat.l, m_hat, bar.l, m_bar, l)
                weights[m_hat + m_bar].append(factor * a[m_hat] * b[m_bar])
            for m, parts in weights.items():
                if abs(sum(parts)) > _CANCELLED * sum(map(abs, parts)):
                    yield _Term(2, (l, m), sum(parts) * series, gap)

    def _row(self, triple: Triple) -> tuple[Complexes, str]:
        """The response of a triple, and why it is NaN if it is."""
        if triple not in self.triples:
            is_shard = self.settings["survey"]["shards"] > 1
            cure = "merge the shards" if is_shard else "widen its filters"
            unknown = np.full(self.time.size, complex(np.nan, np.nan))
            return unknown, f"the survey has no row {triple} ({cure})"
        k = self.triples[triple]
        flag = self.table["flag"][k]
        return self.rows[k], "" if flag == "ok" else f"the row {triple} is flagged {flag}"

    def _add_up(self, terms: Iterable[_Term]) -> Waveform:
        orders: dict[int, dict[Harmonic, Complexes]] = {1: {}, 2: {}}
        gaps = {}
        for order, harmonic, series, gap in terms:
            orders[order][harmonic] = orders[order].get(harmonic, 0) + series
            if gap:
                gaps[order, harmonic] = gap
        return Waveform(str(self.path), self.mass, self.time, orders, gaps)
