"""A map of the couplings in a survey."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..angular import PARITIES, Multipole
from ..errors import TartiniError
from ..survey import Survey
from .style import panels, styled

QUANTITIES = {"peak": "peak of $|r\\,h|/M$", "energy": "radiated energy $E/M$"}
_MOST_ANNOTATED = 16  # parents; with more, the cells are too small for text


class _Cell(NamedTuple):
    """The strongest daughter of a pair of parents; NaN and 0 if all are flagged."""

    value: float = math.nan
    l: int = 0
    has_flagged: bool = False


_Cells = dict[tuple[int, int], _Cell]  # by the places of the two parents


@styled()
def coupling(survey: Survey, quantity: str = "peak", l: int | None = None) -> Figure:
    """For each pair of parents, its strongest daughter of each parity, or that of one l."""
    maps = {p: cells for p in PARITIES if (cells := _cells(survey, quantity, p, l))}
    known = [cell.value for cells in maps.values() for cell in cells.values() if cell.l]
    if not known:
        ls = sorted(set(survey.table["l"][survey.table["flag"] == "ok"].tolist()))
        raise TartiniError(
            f"{survey.path}: there is no row to draw; those that are not flagged have l in {ls}"
        )
    scale = LogNorm(min(known) / 1.1, max(known) * 1.1)
    figure, axes = panels(1, len(maps), 3.5 if len(maps) == 2 else 5, share_x=False)
    for panel, (parity, cells) in zip(axes, maps.items(), strict=True):
        _draw(panel, cells, len(survey.parents), scale)
        _name_parents(panel, survey.parents)
        panel.set_title(f"{parity} daughter")
    axes[0].set_ylabel("second parent")
    label = f"{QUANTITIES[quantity]}, unit amplitudes"
    figure.colorbar(axes[0].images[0], ax=axes, shrink=0.8, label=label)
    figure.supxlabel(
        "A: axial, P: polar.  Number: $l$ of the strongest daughter.  "
        "*: flagged rows are left out.  Blank: no row.",
        fontsize=9,
    )
    return figure


def _cells(survey: Survey, quantity: str, parity: str, l: int | None) -> _Cells:
    places = {parent: k for k, parent in enumerate(survey.parents)}
    cells: _Cells = {}
    for (triple, *_), k in survey.places.items():
        row = survey.table[k]
        if row["parity"] == parity and l in (None, triple.l) and row["peak"] != 0:
            i, j = places[triple.hat], places[triple.bar]
            cell, value = cells.get((i, j), _Cell()), row[quantity] / survey.mass
            if row["flag"] != "ok":
                cell = cell._replace(has_flagged=True)
            elif value > (cell.value if cell.l else 0):
                cell = cell._replace(value=value, l=triple.l)
            cells[i, j] = cells[j, i] = cell
    return cells


def _draw(panel: Axes, cells: _Cells, size: int, scale: LogNorm) -> None:
    grid = np.full((size, size), np.nan)
    for (i, j), cell in cells.items():
        grid[j, i] = cell.value
        number = str(cell.l) if cell.l and size <= _MOST_ANNOTATED else ""
        if text := number + ("*" if cell.has_flagged else ""):
            colour = "white" if cell.l and scale(cell.value) < 0.55 else "black"
            points = min(10, 100 / size)
            panel.text(i, j, text, color=colour, fontsize=points, ha="center", va="center")
    panel.imshow(grid, norm=scale, cmap="viridis", origin="lower", interpolation="none")


def _name_parents(panel: Axes, parents: list[Multipole]) -> None:
    places = range(0, len(parents), 1 + (len(parents) - 1) // _MOST_ANNOTATED)
    names = [f"{parents[k].parity[0].upper()}{parents[k].l}" for k in places]
    size, is_crowded = min(10, 120 / len(names)), len(names) > 8
    panel.set_xticks(places, names, fontsize=size, rotation=90 if is_crowded else 0)
    panel.set_yticks(places, names, fontsize=size)
    panel.tick_params(length=0)
    panel.set_xlabel("first parent")
