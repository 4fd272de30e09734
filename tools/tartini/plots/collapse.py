"""The motion of the background star."""

import numpy as np
from matplotlib.figure import Figure

from .. import units
from ..errors import TartiniError
from ..result import Result
from .style import COLOURS, GREY, panels, styled


@styled()
def collapse(result: Result) -> Figure:
    """The surface, the apparent horizon and the central density, until the star is gone."""
    if result.is_static:
        raise TartiniError(
            f"{result.path}: its background is static, so there is no motion to draw; give a run "
            "of dust, or of a star with radial_amplitude, radial_velocity or pressure_depletion"
        )
    star, mass = result.background, result.mass
    time = star["proper_time"] / mass
    figure, (radii, density) = panels(1, 2, 3.2)
    radii.plot(time, star["radius"] / mass, color=COLOURS[0], label="surface")
    if "horizon_radius" in star:
        radii.fill_between(time, star["radius"] / mass, color=COLOURS[0], alpha=0.12, linewidth=0)
        radii.axhline(2, color=GREY, linestyle=":", linewidth=0.8, label="$r = 2M$")
        horizon = star["horizon_radius"] / mass
        radii.plot(time, horizon, "k.-", markersize=4, label="apparent horizon")
        radii.set_ylim(bottom=0)
    radii.set_ylabel("areal radius $r/M$")
    radii.legend(loc="lower left")

    central = star["central_density"] * units.GRAMS_PER_CM3
    density.plot(time, central, color=COLOURS[1])
    if np.nanmax(central) > 10 * np.nanmin(central):
        density.set_yscale("log")
    density.set_ylabel("central rest-mass density (g/cm$^3$)")
    for panel in (radii, density):
        panel.set_xlim(0, 1.05 * time[-1] or None)
        panel.set_xlabel("proper time of the surface $\\tau/M$")
    return figure
