"""The job scripts under a real Slurm, which the tests start on loopback and stop again."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.problems import PULSATING, STATIC, grids, mode, problem
from support.program import PROGRAM, TOP, Output, assert_identical, wait_until

pytestmark = pytest.mark.slurm

CONFIGURATION = """\
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.sock,cred_expire=5
StateSaveLocation={home}
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MpiDefault=pmix
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000 State=UNKNOWN
PartitionName=debug Nodes=localhost Default=YES MaxTime=INFINITE State=UP
"""


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        for holder in (first, second):
            holder.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


class Cluster:
    def __init__(self, home):
        self.home = home
        self.daemons = []
        own = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("SLURM", "SBATCH"))
        }
        self.environment = own | {
            "SLURM_CONF": str(home / "slurm.conf"),
            "TARTINI": str(PROGRAM),
            "PATH": own["PATH"] + ":/usr/sbin",
        }

    def call(self, *words, **options):
        command = list(map(str, words))
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, check=True, **options
        ).stdout.strip()

    def launch(self, *words):
        self.daemons.append(
            subprocess.Popen(words, env=self.environment, stderr=subprocess.DEVNULL)
        )

    def start(self):
        home = self.home
        (home / "slurm.conf").write_text(CONFIGURATION.format(home=home, ports=free_ports()))
        self.call("mungekey", "--create", f"--keyfile={home}/key")
        files = [f"--{name}-file={home}/{name}" for name in ("key", "pid", "log", "seed")]
        self.launch("munged", "--foreground", "--force", f"--socket={home}/munge.sock", *files)
        wait_until((home / "munge.sock").exists, 10)
        self.launch("slurmctld", "-D", "-c")
        self.launch("slurmd", "-D", "-N", "localhost")
        wait_until(lambda: self.call("sinfo", "-h", "-o", "%T") == "idle", 60)

    def stop(self):
        for daemon in reversed(self.daemons):
            daemon.send_signal(signal.SIGTERM)
            daemon.wait(60)

    def submit(self, work, options, script, *arguments):
        path = TOP / "jobscripts" / script
        return self.call("sbatch", "--parsable", *options, path, *arguments, cwd=work.path)

    def finish(self, job):
        """Waits for every job, and returns the states of one job's tasks."""
        wait_until(lambda: not self.call("squeue", "-h"), 400)
        return self.call("squeue", "-h", "-r", "-t", "all", "-j", job, "-o", "%T").split()

    def interrupt(self, job, folder):
        wait_until((folder / "samples.bin").exists)
        self.call("scancel", "--signal=USR1", job)


@pytest.fixture(scope="module")
def slurm():
    home = Path(tempfile.mkdtemp())  # pytest's own folders are too long for a socket
    home.chmod(0o755)
    cluster = Cluster(home)
    try:
        try:
            assert os.geteuid() == 0, "only root can start it"
            cluster.start()
        except (AssertionError, OSError, subprocess.CalledProcessError) as error:
            give_up = pytest.fail if os.environ.get("TARTINI_SKIP_NOTHING") else pytest.skip
            give_up(f"Slurm cannot start here: {error}")
        yield cluster
        cluster.call("scancel", "--partition=debug")
    finally:
        cluster.stop()
        shutil.rmtree(home)


SURVEY = problem(PULSATING, {"l_max": 3}, 400, grids(14, 18, tolerance=1e-3))


def log(work):
    return "".join(file.read_text() for file in work.path.glob("slurm-*.out"))


def test_a_survey_requeues_itself_until_it_is_done(work, slurm):
    job = slurm.submit(work, ["--ntasks=2"], "survey.sh", work.write(SURVEY), "my survey")
    slurm.interrupt(job, work.path / "my survey")
    assert slurm.finish(job) == ["COMPLETED"], log(work)
    assert "Restarts=1" in slurm.call("scontrol", "show", "job", job)
    for words in ("on 2 ranks", "with a checkpoint", "exit code 75", "resuming from"):
        assert words in log(work)
    assert_identical(Output(work.path / "my survey"), work.run(SURVEY, ranks=2))


def test_an_array_and_its_merge(work, slurm):
    array = slurm.submit(
        work, ["--ntasks=1", "--array=0-2"], "array.sh", work.write(SURVEY), "my array", 3
    )
    merge = slurm.submit(work, [f"--dependency=afterany:{array}"], "merge.sh", "my array")
    slurm.interrupt(f"{array}_2", work.path / "my array/shard-2")
    assert slurm.finish(merge) == ["COMPLETED"], log(work)
    assert log(work).count("resuming from") == 1
    assert_identical(Output(work.path / "my array/merged"), work.run(SURVEY, ranks=2))


def test_one_run_and_a_scan_over_stars(work, slurm):
    file = work.write(problem(STATIC, [mode("P", 2)], 5, grids(12, 16)))
    slurm.submit(work, [], "run.sh", file, "my run")
    densities = ["1.28e-3", "1e15 g/cm^3"]
    scan = slurm.submit(
        work, ["--array=0-1"], "scan.sh", file, "my scan", "star.central_density", *densities
    )
    assert slurm.finish(scan) == ["COMPLETED"] * 2, log(work)
    light, heavy = (Output(folder) for folder in sorted((work.path / "my scan").iterdir()))
    assert_identical(light, Output(work.path / "my run"))
    assert heavy.summary["mass"] > 1.05 * light.summary["mass"]


def test_a_script_asks_for_memory_and_stops_tasks_that_mpi_has_not_joined(work, slurm):
    """Slurm's type `none` joins no tasks. An MPI that does not notice srun starts each alone."""
    file = work.write(problem(STATIC, [mode("P", 2)], 5, grids(12, 16)))
    unaware = work.path / "unaware"
    unaware.write_text(f'#!/bin/sh\nexec env -u SLURM_STEP_ID -u SLURM_NODELIST "{PROGRAM}" "$@"\n')
    unaware.chmod(0o755)
    alone = f"--export=ALL,SLURM_MPI_TYPE=none,TARTINI={unaware}"
    job = slurm.submit(work, [alone], "run.sh", file, "my run")
    assert slurm.finish(job) == ["FAILED"], log(work)
    assert "srun --mpi=list" in log(work)
    assert not (work.path / "my run").exists()
    assert "MinMemoryCPU=1G" in slurm.call("scontrol", "show", "job", job)
