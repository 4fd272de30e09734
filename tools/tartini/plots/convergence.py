"""The true error beside the estimated one."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..convergence import Measurement, compare, describe_nodes
from ..errors import TartiniError
from ..result import Run
from ..survey import Survey
from .style import COLOURS, GREY, RETARDED_TIME, panels, styled


@styled()
def convergence(result: Run | Survey, finer: Run | Survey) -> Figure:
    """For a run, both errors in time; for a survey, one against the other, a point a row."""
    measurements = [m for m in compare(result, finer) if m.error > 0]
    if not measurements:
        raise TartiniError(f"{result.path}: there is no error to draw, as no wave is resolved")
    figure, (panel,) = panels(1, 1, 3.8)
    if isinstance(result, Run):
        _in_time(panel, result, measurements)
    else:
        _by_row(panel, result, measurements)
    panel.axhline(result.summary["tolerance"], color=GREY, linestyle=":", label="tolerance")
    panel.set_title(f"{describe_nodes(result)} against {describe_nodes(finer)}")
    panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _in_time(panel: Axes, run: Run, measurements: Sequence[Measurement]) -> None:
    for m in measurements:
        colour = COLOURS[m.order - 1]
        panel.semilogy(run.time / run.mass, m.history, color=colour, label=f"{m.name}, true")
        if (estimate := run.diagnostics.get(f"error_order{m.order}")) is not None:
            time, label = run.diagnostics["time"] / run.mass, f"{m.name}, estimate"
            panel.semilogy(time, estimate, color=colour, alpha=0.4, linewidth=0.8, label=label)
    panel.set_xlim(run.time[0] / run.mass, run.time[-1] / run.mass)
    errors = [m.error for m in measurements]
    tolerance = run.summary["tolerance"]
    top = np.nanmax([tolerance, *errors, *(m.estimate for m in measurements)])
    panel.set_ylim(min(1e-4 * min(errors), tolerance / 5), 5 * top)
    panel.set_xlabel(RETARDED_TIME)
    panel.set_ylabel("error, relative to the peak")


def _by_row(panel: Axes, survey: Survey, measurements: Sequence[Measurement]) -> None:
    points = np.array([(m.estimate, m.error) for m in measurements if m.estimate > 0])
    if points.size == 0:
        raise TartiniError(
            f"{survey.path}: it has no estimates to draw; run it with numerics.estimate_error"
        )
    ends = (points.min() / 3, points.max() * 3)
    panel.loglog(*points.T, "o", color=COLOURS[0], markersize=4, alpha=0.7, label="rows")
    panel.loglog(ends, ends, color="black", linewidth=0.7, label="true = estimate")
    panel.set_xlabel("estimated error, relative to the row's peak")
    panel.set_ylabel("true error")
