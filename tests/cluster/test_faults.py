"""A failure of MPI or of the file system has its exit code, and loses nothing."""

import itertools
import shutil
import signal

import h5py
import pytest

from support.faults import RESULTS, assert_files_agree, call, contents, fault
from support.problems import STATIC, dust, grids, mode, problem, rotation
from support.program import Output, assert_identical

SURVEY = problem(STATIC, {"l_max": 2, "parities": ["axial"]}, 2, grids(10, 12))
SHARED = problem(dust(), [rotation(0.05, m=1), mode("A", 2, 2), mode("P", 2, 1)], 2, grids(10, 12))
LONG = pytest.mark.long


@pytest.mark.parametrize(
    ("name", "number", "rank"),
    [
        ("MPI_Gatherv", 5, 0),
        ("MPI_Allreduce", 100, 1),
        ("MPI_Waitall", 50, 1),  # inside PETSc, as it sums the sources
        pytest.param("MPI_Gatherv", 5, 1, marks=LONG),
        pytest.param("MPI_Bcast", 25, 1, marks=LONG),
        pytest.param("MPI_Recv", 1, 0, marks=LONG),
    ],
)
def test_a_failure_of_mpi_ends_the_job(work, name, number, rank):
    failing = fault(name, number=number, rank=rank)
    code, message = call(work, failing, "run", work.write(SHARED), "-o", "out", ranks=2)
    assert code == 3, message
    assert f"error on rank {rank}" in message
    assert not (work.path / "out/summary.json").exists()


def test_the_root_builds_the_rows_of_a_rank_that_cannot_read_the_samples(work):
    file = work.write(problem(dust(), {"l_max": 3}, 2, grids(10, 12)))
    blind = fault("pread", file="samples.bin", rank=1)
    code, message = call(work, blind, "run", file, "-o", "out", ranks=2)
    assert code == 0, message
    assert "fault: pread" in message
    assert_identical(Output(work.path / "out"), work.run(file))


CHANGES = {
    "extend": ("--resume", "--set", "time.end=3"),
    "overwrite": ("--overwrite", "--set", "eos.K=101"),
}


@pytest.mark.parametrize(
    ("change", "calls", "action", "stride"),
    [
        ("overwrite", "rename", "kill", 1),
        ("extend", "fsync rename", "fail", 2),
        ("extend", "pwrite", "fill", 12),
        *(
            pytest.param(change, calls, action, stride, marks=LONG)
            for change in CHANGES
            for calls, action, stride in [
                ("fsync rename unlink", "kill", 1),
                ("fsync rename unlink", "fail", 1),
                ("pwrite", "fill", 3),
                ("pwrite", "fail", 3),
            ]
        ),
    ],
)
def test_a_fault_at_any_write_loses_nothing(work, change, calls, action, stride):
    file, (flag, *settings) = work.write(SURVEY), CHANGES[change]
    finished, folder = work.run(file).folder, work.path / "out"
    expected, before = work.run(file, *settings), contents(finished, RESULTS)
    for number in itertools.count(1, stride):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(finished, folder)
        faulty = fault(calls, action, number, file=folder)
        code, message = call(work, faulty, "run", file, "-o", folder, flag, *settings)
        if "fault:" not in message:
            break
        assert code == (-signal.SIGKILL if action == "kill" else 4), message
        assert_files_agree(folder)
        with h5py.File(folder / "result.h5") as result:
            assert result.attrs["complete"]
        is_built = (folder / "next.partial/ready").exists() or (
            (folder / "result.h5").read_bytes() != before["result.h5"]
        )
        assert is_built or contents(folder, RESULTS) == before, message
        if is_built or flag == "--resume" or (folder / "next.partial/checkpoint.h5").exists():
            again = work.run(file, "--resume", *settings, folder="out")
            assert_identical(again, expected)
            assert again.table() == expected.table()
            assert_files_agree(folder)
    assert code == 0
    assert number > 3 * stride


@LONG
def test_a_fault_at_any_read_gives_no_wrong_result(work):
    file, (flag, *settings) = work.write(SURVEY), CHANGES["extend"]
    finished, folder = work.run(file).folder, work.path / "out"
    expected, before = work.run(file, *settings), contents(finished, RESULTS)
    for number in itertools.count(1):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(finished, folder)
        faulty = fault("pread", number=number, file=folder)
        code, message = call(work, faulty, "run", file, "-o", folder, flag, *settings)
        if code == 0:  # an old result that cannot be read is made again
            assert_identical(Output(folder), expected)
        else:
            assert code == 4, message
            assert contents(folder, RESULTS) == before
        if "fault:" not in message:
            break
    assert number > 10


def test_results_so_far_never_stand_beside_a_complete_summary(work):
    file = work.write(SURVEY)
    work.run(file, "--walltime", "00:00:00.01", folder="out", code=75)
    failing = fault("fsync", file="result.h5")
    assert call(work, failing, "run", file, "-o", "out", "--resume")[0] == 4
    assert_files_agree(work.path / "out")
    assert not Output(work.path / "out").summary["complete"]
