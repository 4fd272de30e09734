"""Windows, propagators and the closed form, against short Runge-Kutta steps on the same grids."""

import numpy as np
import pytest

from support.problems import (
    BLACK_HOLE,
    COLLAPSING,
    PULSATING,
    STATIC,
    STRANGE,
    along_mode,
    dust,
    eigenmode,
    from_equilibrium,
    grids,
    mode,
    polytrope,
    problem,
    pulse,
    rotation,
)
from support.program import WINDOWS, assert_identical, difference

SHORT_STEPS = "--set=numerics.courant=0.15"
UNTIDY = polytrope(1.3e-3, {"K": 50.0, "gamma": 1.87})
FALLING = polytrope(8e-3, **along_mode(-9e-5))
RINGING = [mode("P", 2, 2, 0.01, **eigenmode("f")), mode("P", 3, 1, 0.01j, **eigenmode("p1"))]
EVERY_M = [
    mode(parity, l, m, 1e-3 * (1 + 0.3j * m))
    for parity, l in [("P", 2), ("A", 2), ("A", 3)]
    for m in range(l + 1)
]


def assert_agree(found, expected, bound, faintest=1e-6):
    """A row of a survey is compared with its peak, or with that fraction of the strongest."""
    assert found.data.keys() == expected.data.keys()
    if "survey/waveform" in expected.data:
        rows = expected.data["survey/waveform"]
        peaks = np.maximum(abs(rows).max(axis=1, keepdims=True), faintest * abs(rows).max())
        assert (abs(found.data["survey/waveform"] - rows) / peaks).max() < bound
        return
    for order in (1, 2):
        assert difference(found.modes(order), expected.modes(order)) < bound, order
    if "charges/order2/mass" in expected.data:
        mass = "charges/order2/mass"
        assert difference(found.data[mass], expected.data[mass]) < bound
    for key in ("order1", "order2"):
        assert found.summary["energy"][key] == pytest.approx(
            expected.summary["energy"][key], rel=30 * bound
        )


WINDOWED = {
    "a survey through a collapse": (
        problem(COLLAPSING, {"l_max": 3, "taper": 2.0}, 130, grids(16, 22)),
        1e-5,
    ),
    "a run of every m": (problem(PULSATING, EVERY_M, 30, grids(16, 20)), 1e-5),
    "a kink that is damped, then the propagator": (
        problem(UNTIDY, [mode("P", 2, 2)], 500, grids(24, 24)),
        1e-5,
    ),
    "a jump of the density": (problem(STRANGE, RINGING, 60, grids(14, 20)), 1e-6),
    "a collapse from equilibrium": (
        from_equilibrium(FALLING, [rotation(0.1), RINGING[0]], 110, grids(14, 20)),
        1e-6,
    ),
    "a pulse on a hole": (
        problem(BLACK_HOLE, [mode("A", 2, 2, **pulse(12.0, 3.0))], 90, grids(8, 70)),
        1e-6,
    ),
}


@pytest.mark.parametrize("name", WINDOWED)
def test_windows_agree_with_short_steps(work, name):
    content, bound = WINDOWED[name]
    run = work.run(content, WINDOWS)
    assert run.summary["numerics"]["stepping"] == "windows"
    assert_agree(run, work.run(content, SHORT_STEPS), bound)


def test_windows_converge_with_the_tolerance(work):
    numerics = grids(26, 90, exterior_stretch=1.5)
    content = problem(STATIC, [mode("A", 2, 2, **pulse(28.0, 5.5))], 50, numerics)
    exact = work.run(content, "--set=numerics.stepping=runge_kutta").modes(2)
    for tolerance in (1e-1, 1e-3, 1e-5):
        run = work.run(content, f"--set=numerics.tolerance={tolerance}")
        assert run.summary["numerics"]["stepping"] == "windows"
        assert difference(run.modes(2), exact) < tolerance / 3


def test_steps_on_a_fine_stretched_exterior_do_not_amplify_rounding(work):
    """Its eigenvalues alone would allow steps that lose ten digits."""
    numerics = grids(16, 100, exterior_stretch=2, tolerance=1e-8)
    content = problem(
        dust(9.0), [mode("A", 2, 2, **pulse(27.0, 4.5))], 45, numerics, second_order=False
    )
    stages = work.run(content, "--set=numerics.stepping=runge_kutta")
    assert difference(work.run(content).modes(1), stages.modes(1)) < 1e-9


CLOSED = {
    "sums, differences and charges": problem(STATIC, RINGING, 100, grids(24, 26)),
    "a resonance": from_equilibrium(STATIC, [rotation(0.01), RINGING[0]], 100, grids(18, 26)),
    "a survey": problem(
        STATIC,
        {"l_max": 3, "parities": ["polar"], "shape": "eigenmode", "names": ["f"]},
        50,
        grids(20, 30),
    ),
}


@pytest.mark.parametrize("name", CLOSED)
def test_the_closed_form_agrees_with_an_evolution(work, name):
    """The evolution starts with a slight transient in the tones that hardly oscillate."""
    run = work.run(CLOSED[name])
    assert run.summary["numerics"]["stepping"] == "closed_form"
    assert run.summary["numerics"]["steps"] == 0
    evolved = work.run(CLOSED[name], WINDOWS)
    assert_agree(run, evolved, 1e-5, faintest=0.1)
    assert run.summary["warnings"] == evolved.summary["warnings"]


def test_the_closed_form_converges_to_an_evolution_at_a_rough_surface(work):
    def run(nodes, *options):
        return work.run(problem(UNTIDY, RINGING, 20, grids(nodes, 26)), *options).modes(2)

    evolved = run(80, WINDOWS)
    coarse, medium, fine = (difference(run(nodes), evolved) for nodes in (20, 40, 80))
    assert fine < medium < coarse / 5
    assert fine < 1e-4


def test_the_mass_in_closed_form_falls_by_what_is_radiated_in_100_ms(work):
    summary = work.run(problem(STATIC, RINGING, "100 ms", every=2.0)).summary
    assert summary["tolerance_met"]
    mass = summary["charges"]["order2"]["mass"]
    assert mass["start"] - mass["end"] == pytest.approx(summary["energy"]["order1"], rel=1e-6)


EXACT = {
    "a propagator": (
        problem(STATIC, [mode("P", 2, 1), mode("A", 2, 2)], 300, grids(10, 12)),
        [3, 3.5, 140, 230],
    ),
    "a survey": (problem(COLLAPSING, {"l_max": 2}, 160, grids(10, 12)), [40, 125, 140]),
    "the closed form": (problem(STATIC, RINGING, 200, grids(14, 16)), [1, 70]),
}


@pytest.mark.parametrize("name", EXACT)
def test_an_extension_is_exact_wherever_the_earlier_end_lay_in_its_window(work, name):
    content, ends = EXACT[name]
    companion = "--set=numerics.estimate_error=true"
    whole = work.run(content, companion)
    for end in ends:
        part = work.run(content, companion, "--resume", f"--set=time.end={end}", folder="out")
        assert part.u[-1] == end
        for key, values in part.data.items():
            if key.startswith(("waveform", "survey/waveform")):
                np.testing.assert_array_equal(values, whole.data[key][..., : len(part.u)])
    assert_identical(work.run(content, companion, "--resume", folder="out"), whole)


def test_the_ranks_agree_on_a_run_of_every_m(work):
    content = problem(PULSATING, EVERY_M, 5, grids(12, 14))
    alone = work.run(content, WINDOWS).modes(2)
    for ranks in (2, 5):
        assert difference(work.run(content, WINDOWS, ranks=ranks).modes(2), alone) < 1e-11


def test_a_step_that_is_set_implies_runge_kutta(work):
    content = problem(STATIC, RINGING, 1, grids(14, 16, step=0.05))
    assert work.report("check", content)["stepping"] == "runge_kutta"
    refusal = work.call("check", work.write(content), WINDOWS, code=2).stderr
    assert "numerics.stepping" in refusal
    assert "remove numerics.step" in refusal
