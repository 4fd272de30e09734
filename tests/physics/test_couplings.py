"""Second order on stars."""

import numpy as np
import pytest

from support.problems import (
    PULSATING,
    STATIC,
    STRATIFIED,
    eigenmode,
    grids,
    mode,
    polytrope,
    problem,
    pulse,
    rotation,
)
from support.program import difference

LONG = pytest.mark.long


def f_mode_ratio(work, star, end, every=0.5):
    run = work.run(problem(star, [mode("P", 2, 2, **eigenmode("f"))], end, every=every))
    assert run.summary["initial_data"][0].startswith("driven")
    return run.summary["mass"] * run.h(2, 4, 4) / run.h(1, 2, 2) ** 2


def test_the_f_mode_with_itself(work):
    assert f_mode_ratio(work, STATIC, 60) == pytest.approx(0.2930284 - 0.0102788j, rel=1e-5)


def test_a_light_uniform_star_becomes_a_newtonian_ellipsoid(work):
    compactness = np.array([0.02, 0.01, 0.005])
    ratios = []
    for value in compactness:
        density = 3 * value**3 / (4 * np.pi)
        fluid = {"type": "linear", "sound_speed_squared": 1.0, "surface_density": density}
        ratios.append(
            f_mode_ratio(work, {"star": {"model": "tov", "mass": 1.0}, "eos": fluid}, 10, 5)[-1]
        )
    assert np.polyfit(compactness, ratios, 2)[-1] == pytest.approx(0.25386, abs=2e-5)


def surveys_of_every_channel(work, star, shape, end, all_nodes):
    survey = {"l_max": 3, "daughter_l_min": 4, "daughter_l_max": 5, **shape}
    runs = [work.run(problem(star, survey, end, grids(*nodes)), ranks=2) for nodes in all_nodes]
    rows = runs[-1].data["survey/triples"]
    evolved = rows["flag"] == b"ok"
    assert len(set(rows["channel"][evolved])) == 8
    *coarser, fine = (run.data["survey/waveform"][evolved] for run in runs)
    errors = [max(map(difference, strains, fine)) for strains in coarser]
    return errors, [run.data["survey/triples"][evolved] for run in runs]


@LONG
@pytest.mark.parametrize(
    ("star", "waves", "end"),
    [
        (PULSATING, pulse(26.0, 4.0), 50),
        (polytrope(8e-3, radial_velocity=-0.02), pulse(20.0, 3.5), 70),
    ],
)
def test_every_channel_converges_for_smooth_data(work, star, waves, end):
    errors, (coarse, _, fine) = surveys_of_every_channel(
        work, star, waves, end, [(24, 80), (36, 120), (42, 136)]
    )
    assert errors[-1] < 1e-4
    for name in ("constraints", "junction"):
        assert np.all(fine[name] < 1e-3)
        assert np.all(fine[name] < coarse[name] / 20)


def test_every_channel_converges_on_a_stratified_star(work):
    """These data have a kink, so they do so like the square of the nodes."""
    errors, _ = surveys_of_every_channel(work, STRATIFIED, {}, 30, [(16, 16), (32, 32), (56, 56)])
    assert errors[1] < errors[0] / 4


def test_a_rough_surface_converges(work):
    soft = polytrope(1e-3, {"K": 10.0, "gamma": 5 / 3})
    content = [mode("P", 2, 2, **eigenmode("f"))]
    coarse, medium, fine = (
        work.run(problem(soft, content, 10, grids(n, 36))).h(2, 4, 4) for n in (12, 24, 48)
    )
    assert difference(medium, fine) < min(1e-5, difference(coarse, fine) / 4)


def test_a_stiff_surface_is_refused_at_second_order(work):
    stiff = polytrope(1.2e-3, {"K": 1e5, "gamma": 3.0})
    message = work.call("check", work.write(problem(stiff, [rotation(0.1)], 10)), code=2).stderr
    assert "eos.gamma: second order diverges at the surface" in message
    assert "second_order.enabled = false" in message


def test_a_large_second_order_is_flagged_with_its_time(work):
    small, large = (
        work.run(problem(PULSATING, [mode("P", 2, 2, a)], 60, grids(14, 18))) for a in (1e-3, 0.5)
    )
    assert "second_order_large_at" not in small.summary
    assert (
        f"no longer small against first from u = {large.summary['second_order_large_at']:g}"
        in large.process.stderr
    )


def test_a_ringing_star_radiates_angular_momentum_and_no_momentum(work):
    ringing = problem(STATIC, [mode("P", 2, 2, **eigenmode("f"))], 100, second_order=False)
    summary = work.run(ringing).summary
    spin = summary["angular_momentum"]["order1"][2]
    assert spin / summary["energy"]["order1"] == pytest.approx(2 / 0.0488435006, rel=1e-6)
    assert summary["recoil"]["order1"] == [0, 0, 0]
