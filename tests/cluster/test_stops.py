"""A signal or the wall time is answered in every phase of a run."""

import re
import signal
from pathlib import Path

import pytest

from support.faults import await_line, call, contents, fault, finish, start
from support.problems import PULSATING, STATIC, grids, mode, problem
from support.program import assert_identical, wait_until

QUICK = problem(STATIC, [mode("A", 2, 1)], 2, grids(10, 12, estimate_error=True))
ENDLESS = problem(STATIC, [mode("A", 2, 1)], 1e5, grids(10, 12))
ENDLESS_SET_UP = problem(PULSATING, [mode("A", 2)], 2e5, grids(10, 12), every=10)


def has(process, field, number):
    """Whether a signal is in one of the kernel's sets for a process, such as those it catches."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\w+)", status)[1], 16) >> (number - 1) & 1


@pytest.mark.parametrize("replacement", [QUICK, ENDLESS_SET_UP], ids=["quick", "endless"])
def test_an_interrupted_set_up_changes_nothing(work, replacement):
    folder = work.run(QUICK, "--walltime", "00:00:00.01", folder="out", code=75).folder
    before = contents(folder)
    words = ("run", work.write(replacement), "-o", "out", "--overwrite")
    interrupt = fault("PetscInitialize", "interrupt")
    code, message = call(work, interrupt, *words, "--status-file", "status")
    assert code == 75
    assert "stopped during the set-up" in message
    assert contents(folder) == before
    assert (work.path / "status").read_text() == "75\n"


def test_the_wall_time_ends_a_set_up_on_every_rank(work):
    words = ("run", work.write(ENDLESS_SET_UP), "-o", "out", "--walltime", "00:00:00.1")
    code, message = call(work, {}, *words, ranks=2)
    assert code == 75
    assert message.count("stopped during the set-up") == 1
    assert not (work.path / "out").exists()


def test_a_second_interrupt_ends_the_program_whatever_it_does(work):
    stuck = fault("fsync", "hang", file="samples.bin")
    process = start(work, stuck, "run", work.write(QUICK), "-o", "out")
    await_line(process, "fault:")
    process.send_signal(signal.SIGINT)
    wait_until(lambda: not has(process, "ShdPnd", signal.SIGINT))
    assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == -signal.SIGINT


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGUSR1])
def test_signals_are_taken_back_from_the_libraries(work, number):
    process = start(work, fault("PetscInitialize"), "run", work.write(ENDLESS), "-o", "out")
    await_line(process, "on 1 rank")
    process.send_signal(number)
    assert finish(process)[0] == 75
    assert (work.path / "out/checkpoint.h5").exists()


def test_a_stop_does_not_wait_for_the_end_of_slow_steps(work):
    file = work.write({**QUICK, "numerics": {**QUICK["numerics"], "step": 2e-3}})
    work.run(file, "--set", "time.end=0.5", folder="out", ranks=2)
    process = start(
        work, fault("TSStep", "delay", rank=1), "run", file, "-o", "out", "--resume", ranks=2
    )
    await_line(process, "fault:")
    process.send_signal(signal.SIGUSR1)
    code, message = finish(process)
    assert code == 75
    assert message.count("fault: TSStep") < 80  # of the 150 that a leg has on both grids
    assert_identical(work.run(file, "--resume", folder="out", ranks=2), work.run(file, ranks=2))


def test_a_stop_does_not_wait_for_the_results(work):
    file = work.write(QUICK)
    process = start(work, fault("pwrite", "hang", file="result.h5"), "run", file, "-o", "out")
    await_line(process, "fault:")
    process.send_signal(signal.SIGUSR1)
    code, message = finish(process)
    assert code == 75
    assert "run again with --resume" in message
    resumed = work.run(file, "--resume", folder="out")
    assert "resuming from" in resumed.process.stderr
    assert_identical(resumed, work.run(file))


def test_a_stop_leaves_large_results_to_the_next_job(work):
    many = [mode("A", l) for l in range(2, 40)]
    large = problem(STATIC, many, 100, grids(10, 12), second_order=False, every=0.002)
    process = start(work, {}, "run", work.write(large), "-o", "out")
    samples = work.path / "out/samples.bin"
    wait_until(lambda: samples.exists() and samples.stat().st_size > 17e6)
    process.send_signal(signal.SIGUSR1)
    assert finish(process)[0] == 75
    assert set(contents(work.path / "out")) == {".lock", "checkpoint.h5", "samples.bin"}
