"""The number of ranks does not matter."""

import subprocess

import pytest

from support.problems import COLLAPSING, STATIC, dust, eigenmode, grids, mode, problem, rotation
from support.program import PROGRAM, assert_identical, difference, launcher

MIXED = [rotation(0.05, m=1), mode("A", 2, 2, 1e-3j), mode("A", 3, 1), mode("P", 2, 1)]
PROBLEMS = {
    "one triple": problem(dust(), [rotation(0.1)], 10, grids(16, 16)),
    "shared daughters": problem(dust(), MIXED, 8, grids(16, 16)),
    "driven": problem(
        STATIC, [mode("P", l, 2, **eigenmode("f")) for l in (2, 3)], 3, grids(14, 20)
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_ranks_agree(work, name):
    alone = work.run(PROBLEMS[name])
    for ranks in (2, 3, 5):
        assert difference(work.run(PROBLEMS[name], ranks=ranks).modes(2), alone.modes(2)) < 1e-11


def test_a_survey_is_the_same_bit_for_bit(work):
    survey = problem(COLLAPSING, {"l_max": 3}, 4, grids(12, 16))
    assert_identical(work.run(survey, ranks=3), work.run(survey))


def test_the_ranks_share_the_pilots_and_the_rows_of_a_survey(work):
    keys = {"l_min": 1, "l_max": 3, "daughter_l_min": 0, "parities": ["polar"]}
    survey = problem(STATIC, keys, 20, {"tolerance": 3e-2})
    alone, shared = work.run(survey), work.run(survey, ranks=3)
    assert shared.summary["numerics"]["pilot_runs"] > 0
    assert_identical(shared, alone)
    assert shared.table() == alone.table()


def test_a_run_repeats_bit_for_bit(work):
    assert_identical(*(work.run(PROBLEMS["shared daughters"], ranks=4) for _ in range(2)))


def test_bad_input_ends_every_rank_with_one_message(work):
    file = work.write(problem(dust(1.5), [rotation(0.1)], 10))
    assert work.call("run", file, "-o", "out", ranks=3, code=2).stderr.count("star.radius") == 1


def test_a_failure_on_one_rank_ends_them_all():
    command = [*launcher(3), PROGRAM.parent / "tests/tartini-failing-rank"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 4
    assert "error on rank 2: the disk of this rank is gone" in done.stderr


@pytest.mark.parametrize("command", ["check", "star"])
def test_other_commands_print_once_under_mpirun(work, command):
    printed = work.call(command, work.write(PROBLEMS["one triple"]), "--json", ranks=2).stdout
    assert printed.count("{") == 1
