"""Runs that start from an equilibrium, or on an unstable star, resume exactly."""

import pytest

from support.problems import (
    along_mode,
    eigenmode,
    from_equilibrium,
    grids,
    mode,
    polytrope,
    problem,
    rotation,
)
from support.program import assert_identical, difference

FALLING = polytrope(8e-3, **along_mode(-9e-5))
MODES = [rotation(0.1), mode("P", 2, 0, **eigenmode("f"))]


@pytest.mark.parametrize("stepping", ["windows", "runge_kutta"])
@pytest.mark.parametrize(
    ("star", "content", "tolerance", "ends"),
    [
        (FALLING, MODES, 1e-3, [5, 76, 100]),
        (FALLING, {"l_max": 2, "shape": "eigenmode", "names": ["f"]}, 1e-3, [5, 100]),
        (polytrope(**along_mode(1e-3)), MODES[:1], 1e-8, [5, 30]),  # by steps of high order
    ],
)
def test_a_run_from_equilibrium_resumes_exactly(work, star, content, tolerance, ends, stepping):
    def run(end, *options, **more):
        return work.run(
            from_equilibrium(
                star, content, end, grids(10, 12, tolerance=tolerance, stepping=stepping)
            ),
            *options,
            **more,
        )

    for end in ends:
        resumed = run(end, "--resume", folder="out")
    assert "resuming from" in resumed.process.stderr
    assert resumed.summary["numerics"]["order_in_time"] == (
        4 if tolerance > 1e-6 else 5 if stepping == "windows" else 7
    )
    assert_identical(resumed, run(ends[-1]))


def test_a_start_from_equilibrium_does_not_depend_on_the_ranks(work):
    content = from_equilibrium(
        polytrope(4e-3, **along_mode(-1e-2)), MODES, 5, grids(12, 14, tolerance=1e-3)
    )
    one, three = (work.run(content, ranks=ranks).modes(2) for ranks in (1, 3))
    assert difference(three, one) < 1e-11


def test_an_unstable_star_is_extended_as_if_it_ran_afresh(work):
    def run(end, *options, **more):
        return work.run(
            problem(polytrope(8e-3), [mode("A", 2)], end, grids(10, 10), every=10), *options, **more
        )

    assert "order2" in run(10, "--resume", folder="out").summary["charges"]
    extended, afresh = run(3000, "--resume", folder="out"), run(3000)
    assert_identical(extended, afresh)
    assert extended.summary["warnings"] == afresh.summary["warnings"]
    assert "order2" not in extended.summary["charges"]
