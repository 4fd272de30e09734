"""Runs the program in surroundings that misbehave, with the help of tests/cluster/faults.cpp."""

import json
import os
import subprocess

import h5py

from support.program import PROGRAM, launcher

RESULTS = ("result.h5", "summary.json", "survey.csv")


def fault(calls="", action="fail", number=0, **more):
    """The variables that make a call go wrong. `more` has `file`, `rank` or `proc`."""
    settings = {"calls": calls, "action": action, "number": number, **more}
    return {f"FAULT_{name.upper()}": str(value) for name, value in settings.items()} | {
        "LD_PRELOAD": str(PROGRAM.parent / "tests/libtartini-faults.so"),
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
    }


def start(work, variables, *words, ranks=1, **options):
    """The variables reach the ranks, and not their launcher."""
    settings = [f"{name}={value}" for name, value in variables.items()]
    command = [*launcher(ranks), "env", *settings, work.program, *map(str, words)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, cwd=work.path, text=True, stdout=pipe, stderr=pipe, **options)


def finish(process):
    """The exit code and the messages. A process that hangs fails the test."""
    try:
        messages = process.communicate(timeout=120)[1]
    finally:
        process.kill()
    return process.returncode, messages


def call(work, variables, *words, **options):
    return finish(start(work, variables, *words, **options))


def await_line(process, words):
    while words not in (line := process.stderr.readline()):
        assert line, f"the program ended without saying {words}"


def contents(folder, names=None):
    """The bytes of the named files of a folder that exist, or of all."""
    paths = [folder / name for name in names] if names else folder.rglob("*")
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths if path.is_file()}


def assert_files_agree(folder):
    """A summary is that of the result beside it."""
    for path in folder.rglob("summary.json"):
        if (path.parent / "result.h5").exists() or path.parent == folder:
            with h5py.File(path.parent / "result.h5", locking=False) as file:
                assert path.read_text() == file.attrs["summary"]
                assert json.loads(path.read_text())["complete"] == file.attrs["complete"]
