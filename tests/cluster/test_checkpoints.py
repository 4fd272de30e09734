"""A run that is stopped, however that happens, ends with the numbers of an unbroken one."""

import random
import resource
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

from support.problems import (
    BLACK_HOLE,
    PULSATING,
    STATIC,
    STRATIFIED,
    dust,
    eigenmode,
    grids,
    mode,
    polytrope,
    problem,
    pulse,
    rotation,
)
from support.program import assert_identical, difference, wait_until

COARSE = grids(12, 16, estimate_error=True, tolerance=1e-4)
MODES = [mode("P", 2, 1), mode("A", 2, 2)]
SHORT = problem(STATIC, MODES, 20, COARSE)
SLOW = problem(STATIC, MODES, 1500, COARSE)
EVERY_LEG = ("--set", "checkpoint.every=0")


def stored(folder, name):
    with h5py.File(folder / "checkpoint.h5", locking=False) as file:
        return file.attrs[name]


def until(full, end):
    return {**full, "time": {**full["time"], "end": end}}


@pytest.mark.parametrize(
    ("star", "content", "stops", "phases"),
    [
        (STATIC, [mode("P", 2, 2, **eigenmode("f"))], [5], [0]),
        (PULSATING, MODES, [5], [0]),
        (STRATIFIED, {"l_max": 2}, [5], [0]),
        (
            {"star": {"model": "uniform", "mass": 1.0, "radius": 5.0}},
            [mode("A", 2, **pulse(9.0, 3.0))],
            [5],
            [0],
        ),
        (BLACK_HOLE, [mode("P", 2, 2, **pulse(6.0, 3.0)), rotation(0.1)], [5], [2]),
        (dust(), [rotation(0.1), *MODES], [5, 30], [0, 2]),
        (polytrope(8e-3, radial_velocity=-0.02), MODES, [5, 33, 50], [0, 1, 2]),
    ],
)
def test_a_resumed_run_equals_an_unbroken_one(work, star, content, stops, phases):
    order = 1 if star["star"]["model"] == "uniform" else 2
    full = problem(star, content, stops[-1] + 5, COARSE, second_order=order == 2)
    unbroken = work.run(full, ranks=2)
    for stop, phase in zip(stops, phases, strict=True):
        work.run(until(full, stop), "--resume", folder="same", ranks=2)
        work.run(until(full, stop), "--resume", folder="other", ranks=3 if phase == 1 else 1)
        assert stored(work.path / "same", "phase") == phase
    resumed = work.run(full, "--resume", folder="same", ranks=2)
    assert "resuming from" in resumed.process.stderr
    assert_identical(resumed, unbroken)
    moved = work.run(full, "--resume", folder="other", ranks=2)
    assert np.array_equal(moved.u, unbroken.u)
    for name, strain in unbroken.data.items():
        if name.startswith(("waveform/order", "survey/waveform")):
            assert difference(moved.data[name], strain) < 1e-11, name


def test_signals_and_the_wall_time_stop_with_a_checkpoint(work):
    folder, reached = work.path / "out", [0]
    for number in (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT):
        process = work.start(SLOW, folder, "--resume", stderr=subprocess.PIPE)
        while "triples on" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(number)
        assert "run again with --resume" in process.communicate()[1]
        assert process.returncode == 75
        reached.append(stored(folder, "time"))
    stopped = work.run(
        SLOW, "--resume", "--walltime", "00:00:00.01", folder="out", ranks=2, code=75
    )
    assert not stopped.summary["complete"]
    assert np.all(np.diff([*reached, stored(folder, "time")]) > 0)
    assert (
        difference(work.run(SLOW, "--resume", folder="out").modes(2), work.run(SLOW).modes(2))
        < 1e-11
    )


@pytest.mark.parametrize("kills", [10, pytest.param(100, marks=pytest.mark.long)])
def test_kills_lose_only_the_work_since_the_last_checkpoint(work, kills):
    """With a checkpoint after every leg, much of the time is spent in writing them."""
    rng, folder = random.Random(kills), work.path / "out"
    reached, during_writes = 0, 0
    for kill in range(kills):
        process = work.start(SLOW, folder, "--resume", *EVERY_LEG, stderr=subprocess.PIPE)
        lines = process.stderr.readline()
        if reached:
            assert "resuming from" in lines
        partial = folder / "checkpoint.h5.partial"
        wait_until(lambda: (folder / "checkpoint.previous.h5").exists())
        time.sleep(rng.uniform(0, 0.1))
        while kill % 2 and not partial.exists():
            assert process.poll() is None
        process.kill()
        process.communicate()
        during_writes += partial.exists()
        if (folder / "checkpoint.h5").exists():
            assert stored(folder, "time") >= reached
            reached = stored(folder, "time")
    assert during_writes > 0
    assert_identical(work.run(SLOW, "--resume", folder="out"), work.run(SLOW))


def truncate(path):
    path.write_bytes(path.read_bytes()[:-100])


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 4
    path.write_bytes(content)


@pytest.mark.parametrize("damage", [truncate, flip])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(work, damage):
    folder = work.path / "out"
    for end in (5, 10):
        work.run(until(SHORT, end), "--resume", folder="out")
    damage(folder / "checkpoint.h5")
    resumed = work.run(SHORT, "--resume", folder="out")
    assert "is damaged" in resumed.process.stderr
    assert_identical(resumed, work.run(SHORT))

    for name in ("checkpoint.h5", "checkpoint.previous.h5"):
        damage(folder / name)
    message = work.call(
        "run", work.write(until(SHORT, 30)), "-o", folder, "--resume", code=4
    ).stderr
    assert "checkpoint.previous.h5 is damaged" in message
    assert (folder / "result.h5").exists()


@pytest.mark.parametrize("limit", [4_000, 300_000])
def test_a_full_disk_ends_with_its_cause_and_loses_nothing(work, limit):
    """A limit on the size of files stands in for it. The two limits strike different files."""
    work.run(until(SLOW, 1), folder="out")
    process = work.start(SLOW, "out", "--resume", *EVERY_LEG, stderr=subprocess.PIPE)
    process.stderr.readline()
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (limit, limit))
    message = process.communicate()[1]
    assert process.returncode == 4
    assert "File too large; make room" in message
    end = until(SLOW, 300)
    assert_identical(work.run(end, "--resume", folder="out"), work.run(end))


def test_a_reader_does_not_disturb_the_run(work):
    work.run(until(SHORT, 10), folder="out")
    with h5py.File(work.path / "out/result.h5") as held:
        work.call("run", work.write(SHORT), "-o", "out", "--resume")
        assert held["waveform/time"][-1] == 10
    assert work.run(SHORT, "--resume", folder="out").u[-1] == 20


def test_two_jobs_cannot_share_a_folder(work):
    first = work.start(until(SLOW, 1e5), "out")
    try:
        wait_until((work.path / "out/samples.bin").exists)
        second = work.call("run", work.write(SHORT), "-o", "out", "--overwrite", code=2)
    finally:
        first.kill()
        first.wait()
    assert "another job is writing" in second.stderr
    assert work.run(SHORT, "--overwrite", folder="out").summary["complete"]


def test_a_folder_with_results_is_safe(work):
    result = work.run(SHORT, folder="out").folder / "result.h5"
    before = result.stat().st_mtime_ns
    file = work.write(SHORT)
    assert "--overwrite" in work.call("run", file, "-o", "out", code=2).stderr
    assert "nothing to do" in work.call("run", file, "-o", "out", "--resume").stderr
    changed = work.call("run", file, "-o", "out", "--resume", "--set", "eos.K=101", code=2)
    assert "eos.K is 101.0 against 100.0" in changed.stderr
    work.call("run", file, "-o", "out", "--overwrite", "--set", "mode.m=9", code=2)
    assert result.stat().st_mtime_ns == before
