"""A job that cannot fit, or that was launched wrongly, is refused with the cure."""

import re
import resource

import pytest

from support.faults import call, fault
from support.problems import BLACK_HOLE, PULSATING, STATIC, grids, mode, problem, pulse

SMALL = problem(STATIC, [mode("A", 2)], 1, grids(10, 12))
LARGE = problem(STATIC, {"l_max": 24}, 1, grids(12, 16))  # it needs 700 MB


def refusal(work, variables, content=LARGE, **options):
    code, message = call(work, variables, "run", work.write(content), "-o", "out", **options)
    assert code == 2, message
    assert not (work.path / "out").exists()
    return message


def test_slurm_grants_memory_for_each_cpu(work):
    message = refusal(work, {"SLURM_MEM_PER_CPU": 100, "SLURM_CPUS_ON_NODE": 3})
    assert "--mem-per-cpu leaves 315 MB" in message


@pytest.mark.parametrize(
    ("group", "mounted", "name", "none"),
    [
        ("0::/job/step", "cgroup2 cgroup2 rw", "memory.max", "max"),
        ("4:memory:/job/step", "cgroup cgroup rw,memory", "memory.limit_in_bytes", 2**63 - 4096),
    ],
)
def test_a_control_group_above_this_one_limits_it(work, group, mounted, name, none):
    (work.path / "cgroup").write_text(f"5:cpu:/other\n{group}\n")
    (work.path / "mountinfo").write_text(f"1 0 0:1 / {work.path}/groups rw - {mounted}\n")
    (work.path / "groups/job/step").mkdir(parents=True)
    (work.path / "groups/job" / name).write_text("250000000\n")
    (work.path / "groups/job/step" / name).write_text(f"{none}\n")
    assert "the cgroup leaves 250 MB" in refusal(work, fault(proc=work.path))


@pytest.mark.parametrize(
    ("kind", "limit", "content", "words"),
    [
        (resource.RLIMIT_AS, 350e6, SMALL, "ulimit -v leaves .* MPI and the linear algebra"),
        (resource.RLIMIT_AS, 750e6, LARGE, "survey.l_max.* ulimit -v leaves"),
        (resource.RLIMIT_DATA, 400e6, LARGE, "survey.l_max.* ulimit -d leaves"),
    ],
)
def test_ulimit(work, kind, limit, content, words):
    def restrict():
        resource.setrlimit(kind, (int(limit), int(limit)))

    assert re.search(words, refusal(work, {}, content, preexec_fn=restrict))


def test_only_the_root_needs_memory_for_the_results(work):
    waves = [mode("A", 2, **pulse(6.0, 3.0))]
    long = problem(BLACK_HOLE, waves, 5e5, grids(10, 12), second_order=False)
    needed = work.report("check", long)["memory_bytes_per_rank"] / 2**20
    assert needed > 250  # of which 190 are the results'
    granted = {"SLURM_MEM_PER_NODE": round(2 * needed - 100)}
    words = ("run", work.write(long), "-o", "out", "--walltime", "00:00:00.01")
    assert call(work, granted, *words, ranks=2)[0] == 75


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ([mode(parity, l, m) for parity in "PA" for l in range(2, 65) for m in (0, 1, 2)], "mode"),
        ({"l_max": 64}, "survey.l_max"),
    ],
)
def test_a_huge_plan_is_refused_before_the_set_up(work, content, key):
    """The background alone would take an hour."""
    message = refusal(work, {"SLURM_MEM_PER_NODE": 4000}, problem(PULSATING, content, 2e5))
    assert key in message
    assert "needs at least" in message


@pytest.mark.parametrize(
    "variables",
    [
        {"SLURM_STEP_NUM_TASKS": 4, "SLURM_PROCID": 0},
        {"SLURM_PROCID": 2},
        {"PMI_SIZE": 4},  # another MPI's mpirun
    ],
)
def test_unrelated_single_ranks_stop(work, variables):
    assert "srun --mpi=list" in refusal(work, variables, SMALL)


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"SLURM_NTASKS": 4, "SLURM_PROCID": 0}, []),  # in a batch script
        ({"SLURM_STEP_NUM_TASKS": 4, "SLURM_PROCID": 1}, ["--alone"]),
    ],
)
def test_a_single_rank_may_be_meant(work, variables, options):
    assert call(work, variables, "run", work.write(SMALL), "-o", "out", *options)[0] == 0


def test_check_counts_the_peak_of_the_disk_and_the_time_for_the_results(work):
    file = work.write(problem(STATIC, {"l_max": 3}, 1, grids(30, 40, estimate_error=True)))
    sizes = {path.name: path.stat().st_size for path in work.run(file).folder.iterdir()}
    report = work.report("check", file)
    peak = sizes["samples.bin"] + 2 * sizes["result.h5"] + 3 * sizes["checkpoint.h5"]
    assert peak < report["disk_bytes"] < 1.25 * peak
    assert 0 < report["results_seconds"] < report["seconds"]
