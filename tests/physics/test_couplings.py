"""Second order on stars."""

import numpy as np
import pytest

from support.problems import (
    COLLAPSING,
    PULSATING,
    STATIC,
    STRATIFIED,
    along_mode,
    eigenmode,
    from_equilibrium,
    grids,
    mode,
    polytrope,
    problem,
    pulse,
    rotation,
)
from support.program import WINDOWS, difference

LONG = pytest.mark.long
FAST_COLLAPSE = polytrope(8e-3, radial_velocity=-0.02)


def f_mode_ratio(work, star, end, every=0.5):
    run = work.run(problem(star, [mode("P", 2, 2, **eigenmode("f"))], end, every=every), WINDOWS)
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


def surveys_of_every_channel(work, star, keys, end, all_nodes, **numerics):
    """For each grid the radiative rows, and for all but the last their errors against that."""
    runs = [
        work.run(problem(star, {"l_max": 3, **keys}, end, grids(*nodes, **numerics)), ranks=2)
        for nodes in all_nodes
    ]
    rows = runs[-1].data["survey/triples"]
    evolved = rows["flag"] == b"ok"
    assert len(set(rows["channel"][evolved])) == 8
    *coarser, fine = (run.data["survey/waveform"][evolved] for run in runs)
    errors = np.array([list(map(difference, strains, fine)) for strains in coarser])
    return errors, [run.data["survey/triples"][evolved] for run in runs]


@LONG
@pytest.mark.parametrize(
    ("star", "waves", "end"),
    [
        (PULSATING, pulse(24.0, 4.0), 50),
        (FAST_COLLAPSE, pulse(18.0, 3.5), 70),
        (COLLAPSING, pulse(22.0, 4.0), 150),
        (STRATIFIED, pulse(24.0, 4.0), 50),
    ],
)
def test_every_channel_converges_for_smooth_data(work, star, waves, end):
    """The sources hold third derivatives of the pulse, so the nodes are moved out to its start.

    The square of the rotation is not smooth, and has the next test.
    """
    keys = {"daughter_l_min": 2, "daughter_l_max": 5, "rotation": True, **waves}
    errors, (coarse, _, fine) = surveys_of_every_channel(
        work, star, keys, end, [(24, 72), (36, 110), (42, 120)], exterior_stretch=3
    )
    smooth = fine["l_bar"] > 1
    assert np.count_nonzero(~smooth) == 1
    assert set(fine["l"][smooth]) == {2, 3, 4, 5}
    assert np.all(errors[-1, smooth] < 1e-4)
    for name in ("constraints", "junction"):
        assert np.all(fine[name][smooth] < 1e-3)
        assert np.all(fine[name][smooth] < coarse[name][smooth] / 20)


@pytest.mark.parametrize(
    ("star", "end"),
    [(FAST_COLLAPSE, 70)]
    + [
        pytest.param(*case, marks=LONG)
        for case in [(PULSATING, 50), (COLLAPSING, 150), (STRATIFIED, 50)]
    ],
)
def test_the_square_of_a_rotation_converges(work, star, end):
    """Its quiet data have a kink, so it does so like a power of the nodes."""

    def run(nodes):
        content = problem(star, [rotation(0.1)], end, grids(nodes, nodes))
        content["second_order"]["non_radiative"] = False
        return work.run(content)

    coarse, medium, fine = map(run, (28, 56, 72))
    rough, close = (difference(one.h(2, 2, 0), fine.h(2, 2, 0)) for one in (coarse, medium))
    assert close < min(1e-4, rough / 8)
    assert fine.summary["junction"]["order2"] < 1e-4


@pytest.mark.parametrize(
    ("modes", "end"),
    [
        ([mode("P", 2, 0, 0.01, **eigenmode("f"))], 150),
        pytest.param(
            [mode("P", 2, 2, 0.01, **eigenmode("f")), mode("P", 1, 1, 0.01, **eigenmode("p1"))],
            200,
            marks=LONG,
        ),
    ],
)
def test_second_order_converges_in_a_collapse_with_pressure(work, modes, end):
    """A rotating star, from equilibrium to the ringdown. Each harmonic has its own error."""
    star = polytrope(8e-3, **along_mode(-9e-5))

    def run(*nodes):
        content = from_equilibrium(
            star, [*modes, rotation(0.1)], end, grids(*nodes, tolerance=1e-5)
        )
        content["second_order"]["non_radiative"] = False
        return work.run(content)

    coarse, medium, fine = run(14, 16), run(28, 32), run(34, 38)
    assert fine.data["background/radius"][-1] < 2 * fine.summary["mass"]
    assert {l for l, _ in fine.modes(2)} == {2, 3, 4}
    for key, strain in fine.modes(2).items():
        rough, close = (difference(one.h(2, *key), strain) for one in (coarse, medium))
        assert close < min(1e-5, rough / 20), key


def stratified_errors(work, *nodes):
    """The worst row of `fluid` data on each grid but the last."""
    keys = {"daughter_l_min": 4, "daughter_l_max": 5}
    errors, _ = surveys_of_every_channel(work, STRATIFIED, keys, 30, [(n, n) for n in nodes])
    return errors.max(axis=1)


def test_every_channel_converges_on_a_stratified_star(work):
    """These data have a kink, so they do so like a power of the nodes."""
    errors = stratified_errors(work, 16, 32, 56)
    assert errors[1] < errors[0] / 4


ON_A_KINK = pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="quiet data have a kink, where the error is 3e-4 on these grids and falls like N^-3",
)


@LONG
@pytest.mark.parametrize("nodes", [pytest.param((44, 56), marks=ON_A_KINK), (88, 112)])
def test_every_channel_meets_the_bound_on_a_stratified_star(work, nodes):
    assert stratified_errors(work, *nodes)[0] < 1e-4


def test_a_rough_surface_converges(work):
    soft = polytrope(1e-3, {"K": 10.0, "gamma": 5 / 3})
    content = [mode("P", 2, 2, **eigenmode("f"))]
    coarse, medium, fine = (
        work.run(problem(soft, content, 10, grids(n, 36)), WINDOWS).h(2, 4, 4) for n in (12, 24, 48)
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
