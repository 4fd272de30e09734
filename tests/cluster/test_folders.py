"""Finished results stay until their replacement is complete, and others' files for good."""

import ctypes
import shutil

import pytest

from support.faults import RESULTS, call, contents, fault
from support.problems import STATIC, grids, mode, problem
from support.program import Output, assert_identical

RUN = problem(STATIC, [mode("A", 2, 1)], 3, grids(10, 12))
SURVEY = problem(STATIC, {"l_max": 2}, 3, grids(10, 12))
LATER = ("--set", "time.end=12")
STOP = ("--walltime", "00:00:00.01")


def test_an_overwrite_keeps_all_until_it_is_finished(work):
    folder = work.run(SURVEY, folder="out").folder
    before = contents(folder)
    work.call("run", work.write(RUN), "-o", "out", "--overwrite", *STOP, code=75)
    assert contents(folder, before) == before
    assert not Output(folder / "next.partial").summary["complete"]

    old = work.call("run", work.write(SURVEY), "-o", "out", "--resume").stderr
    assert "nothing to do" in old
    assert "next.partial holds an unfinished run" in old
    extended = work.call("run", work.write(SURVEY), "-o", "out", "--resume", *LATER, code=2)
    assert "next.partial" in extended.stderr

    replaced = work.run(RUN, "--resume", folder="out")
    assert "resuming from" in replaced.process.stderr
    assert_identical(replaced, work.run(RUN))
    assert not (folder / "survey.csv").exists()
    assert not (folder / "next.partial").exists()
    assert_identical(work.run(RUN, "--resume", *LATER, folder="out"), work.run(RUN, *LATER))


def test_an_overwrite_that_fails_keeps_the_results(work):
    folder = work.run(RUN, folder="out").folder
    before = contents(folder)
    unstable = problem(STATIC, [mode("P", 2)], 400, grids(24, 40, courant=3, step=1))
    failed = work.call("run", work.write(unstable), "-o", "out", "--overwrite", code=3)
    assert contents(folder, before) == before
    assert "out/next.partial/result.h5" in failed.stdout


def test_an_extension_keeps_the_results_until_it_is_finished(work):
    folder = work.run(SURVEY, folder="out").folder
    before = contents(folder, RESULTS)
    work.run(SURVEY, "--resume", *LATER, *STOP, folder="out", code=75)
    assert contents(folder, RESULTS) == before
    assert_identical(work.run(SURVEY, "--resume", *LATER, folder="out"), work.run(SURVEY, *LATER))


def test_a_folder_without_checkpoints_is_not_resumed(work):
    folder = work.run(SURVEY, folder="out").folder
    for name in ("checkpoint.h5", "samples.bin"):
        (folder / name).unlink()
    before = contents(folder)
    words = ("run", work.write(SURVEY), "-o", "out", "--resume")
    assert "no checkpoint to continue" in work.call(*words, *LATER, code=2).stderr
    assert contents(folder) == before
    (folder / "summary.json").unlink()
    assert "nothing to do" in work.call(*words).stderr
    assert contents(folder) == before


@pytest.mark.parametrize(
    "name", [*RESULTS, "checkpoint.h5", "checkpoint.previous.h5", "samples.bin"]
)
def test_a_file_of_someone_else_is_not_touched(work, name):
    folder = work.path / "out"
    folder.mkdir()
    (folder / name).write_text("my own notes, 16" * 4)
    before = contents(folder)
    for flag in ("--resume", "--overwrite"):
        refusal = work.call("run", work.write(RUN), "-o", "out", flag, code=2).stderr
        assert f"out/{name}: Tartini did not write" in refusal
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["survey.csv", "checkpoint.h5"])
def test_nor_is_one_beside_a_run(work, name):
    shard = work.run(SURVEY).folder
    folder = work.run(RUN, folder="out").folder
    (folder / "samples.bin").unlink()
    (folder / name).write_text("name,answer\n")
    before = contents(folder)
    for words in (("run", work.write(RUN)), ("merge", shard)):
        assert name in work.call(*words, "-o", "out", "--overwrite", code=2).stderr
    assert contents(folder) == before


def test_a_merge_that_fails_keeps_the_results(work):
    shard = work.run(SURVEY).folder
    folder = shutil.copytree(shard, work.path / "out")
    before = contents(folder)
    full = fault("pwrite", "fill", 1, file="result.h5")
    assert call(work, full, "merge", shard, "-o", "out", "--overwrite")[0] == 4
    assert contents(folder, before) == before
    work.call("merge", shard, "-o", "out", "--overwrite")
    assert set(contents(folder)) == {".lock", *RESULTS}


def obey_permissions():
    """Takes from root its right to write anywhere. For other users the call fails, and need not."""
    drop_from_bounding_set, override_permissions = 24, 1
    ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0)


def test_a_read_only_folder(work):
    folder = work.run(RUN, folder="out").folder
    for path in (*folder.iterdir(), folder):
        path.chmod(0o555)
    words = ("run", work.write(RUN), "--resume", "-o")
    assert call(work, {}, *words, "out", preexec_fn=obey_permissions)[0] == 0
    code, message = call(work, {}, *words, "out/inner", preexec_fn=obey_permissions)
    assert code == 4
    assert "cannot make this folder: Permission denied" in message
    assert "on 1 rank" not in message  # which the set-up says


def test_a_folder_may_look_like_an_option_of_petsc(work):
    work.call("run", work.write(RUN), "-o", "-my_run", "-log_view")
    assert Output(work.path / "-my_run").summary["complete"]


@pytest.mark.parametrize(
    ("mounted", "warns"),
    [
        ("lustre host:/fs rw,localflock", True),
        ("nfs4 host:/fs rw,vers=4.2,local_lock=all", True),
        ("nfs4 host:/fs rw,vers=4.2,local_lock=none", False),
    ],
)
def test_locks_that_other_machines_do_not_see_are_warned_of(work, mounted, warns):
    point = str(work.path.resolve() / "my scratch").replace(" ", r"\040")
    (work.path / "mountinfo").write_text(
        "1 0 8:1 / / rw - ext4 /dev/sda1 rw\n"
        f"2 1 0:50 / {point} rw shared:1 - {mounted}\n"
        f"3 1 0:51 / {point}/o rw - lustre host:/other rw,localflock\n"
    )
    code, message = call(
        work, fault(proc=work.path), "run", work.write(RUN), "-o", "my scratch/out"
    )
    assert code == 0
    assert ("without locks that other machines see" in message) == warns
