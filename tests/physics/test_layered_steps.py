"""Steps through time on stars with thin, soft or small layers."""

import numpy as np
import pytest

from support.analysis import fit_frequency, tones
from support.layers import SLY, in_pieces, modes_of
from support.problems import eigenmode, grids, mode, problem, pulse
from support.program import WINDOWS, difference

SOFT_SKIN = {
    "star": {"model": "tov", "mass": 1.3},
    "eos": {"type": "piecewise", "K": 0.113, "gammas": [1.31, 2.7], "densities": [3e-4]},
}
SMALL_CORE = in_pieces([2.0, 2.63], [1.06e-3])


@pytest.mark.parametrize("star", [SOFT_SKIN, SMALL_CORE], ids=["soft skin", "small core"])
@pytest.mark.parametrize("parent", [mode("P", 2, 2), mode("P", 0, 0)], ids=["l=2", "l=0"])
def test_no_mode_of_the_grid_grows(work, star, parent):
    for nodes in 36, 72:
        content = problem(star, [parent], 8000, grids(nodes, 16), second_order=False, every=4.0)
        run = work.run(content)
        assert run.summary["numerics"]["layers"] > 1
        for name in "constraints", "junction":
            values = run.data[f"diagnostics/{name}_order1"]
            assert values[1500:].max() < 3 * values[:500].max() + 1e-12


def test_a_ringing_crust_has_the_frequencies_of_its_unsmoothed_star(work):
    listed = modes_of(work, SLY)
    content = problem(SLY, [mode("P", 2, 2)], 4000, grids(64, 20), second_order=False, every=1.0)
    run = work.run(content)
    assert run.summary["numerics"]["layers"] == 6
    assert not run.summary["warnings"]
    late = run.u > 200
    u, strain = run.u[late], run.h(1, 2, 2)[late]
    for name, bound in ("f", 1e-6), ("p1", 1e-4):
        others = [omega for key, omega in listed.items() if key != name and key[0] in "fp"]
        found = fit_frequency(u, strain, listed[name], tones(u - u[0], others))
        assert found.real == pytest.approx(listed[name].real, rel=bound)


def test_windows_through_a_crust_agree_with_the_closed_form(work):
    content = problem(SLY, [mode("P", 2, 0, **eigenmode("f"))], 10, grids(64, 24))
    closed, stepped = work.run(content), work.run(content, WINDOWS)
    assert stepped.summary["numerics"]["layers"] == 6
    assert difference(stepped.modes(1), closed.modes(1)) < 1e-6
    assert difference(stepped.modes(2), closed.modes(2)) < 1e-4


def test_the_second_order_of_a_kink_is_smoothed_unless_the_crust_is_to_be_kept(work):
    content = problem(SLY, [mode("P", 2, 0)], 2, grids(64, 20))
    smoothed, kept = work.run(content), work.run(content, "--set=eos.crust=keep")
    assert [run.summary["numerics"]["layers"] for run in (smoothed, kept)] == [1, 6]
    assert 'eos.crust = "keep"' in smoothed.process.stderr
    assert np.isfinite(kept.summary["energy"]["order2"])
    content["mode"] = [mode("P", 2, 0, **pulse(30.0, 5.0))]
    assert work.report("check", content)["layers"] == 1
