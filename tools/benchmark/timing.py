"""Runs the programs of a build, and times them."""

import json
import os
import shutil
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOP = Path(__file__).parents[2]
_SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}


@dataclass(frozen=True)
class Usage:
    """What a process took; the memory is that of its largest child."""

    wall: float
    processor: float
    megabytes: float


def _last_change(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0


def timed(*words: object, output: Path | None = None, stop_on: Path | None = None) -> Usage:
    """Runs a command to its end, or stops it with a signal once it has written to `stop_on`."""
    before = _last_change(stop_on) if stop_on else 0
    start = time.perf_counter()
    with (output or Path(os.devnull)).open("w") as file:
        process = subprocess.Popen(list(map(str, words)), stdout=file, stderr=subprocess.DEVNULL)
        if stop_on:
            has_ended = os.WEXITED | os.WNOHANG | os.WNOWAIT
            while _last_change(stop_on) == before and not os.waitid(
                os.P_PID, process.pid, has_ended
            ):
                time.sleep(0.01)
            os.kill(process.pid, signal.SIGUSR1)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != (75 if stop_on else 0):
        raise subprocess.CalledProcessError(process.returncode, process.args)
    processor = usage.ru_utime + usage.ru_stime
    return Usage(time.perf_counter() - start, processor, usage.ru_maxrss * 1024 / 1e6)


@dataclass(frozen=True)
class Bench:
    """The builds to measure, and a folder for their output."""

    build: Path
    scalar: Path | None
    folder: Path
    released: Path | None = None

    def run(self, file: Path, *settings: str, ranks: int = 0, stop: bool = False) -> Usage:
        """A run afresh. With `stop` it ends with a checkpoint after its first few steps."""
        launcher = ["mpirun", "-n", ranks] if ranks else []
        options = [f"--set={setting}" for setting in settings]
        folder = self.folder / "run"
        shutil.rmtree(folder, ignore_errors=True)
        command = [self.build / "tartini", "run", file, "-o", folder]
        return timed(
            *launcher, *command, *options, stop_on=folder / "samples.bin" if stop else None
        )


def kernels(build: Path, pattern: str, ranks: int = 1) -> list[dict[str, Any]]:
    """The kernels' benchmarks that match, each with its wall `seconds` and `processor` time."""
    program = build / "tools/benchmark/tartini-benchmark"
    options = [f"--benchmark_filter={pattern}", "--benchmark_format=json"]
    command = ["mpirun", "-n", str(ranks), str(program), *options]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return [
        {
            **entry,
            "seconds": entry["real_time"] * _SECONDS[entry["time_unit"]],
            "processor": entry["cpu_time"] * _SECONDS[entry["time_unit"]],
        }
        for entry in json.loads(printed)["benchmarks"]
    ]
