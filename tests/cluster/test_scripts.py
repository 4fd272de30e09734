"""The job scripts, with stand-ins for Slurm's commands. test_slurm.py uses the real ones."""

import os
import subprocess

import pytest

from support.problems import STATIC, grids, problem
from support.program import TOP

# It leaves the program no time, and ends as if the last task had been killed.
SRUN = """#!/bin/bash
echo "${SLURM_MPI_TYPE:-default}" > mpi-type
while [[ $1 == -* ]]; do shift; done
words=("$@")
for k in "${!words[@]}"; do
  [ "${words[k]}" = --walltime ] && unset "words[k]" "words[k + 1]"
done
"${words[@]}" --walltime 00:00:00.01
exit 137
"""
SURVEY = problem(STATIC, {"l_max": 2}, 2, grids(10, 12))
ARGUMENTS = {"survey.sh": [], "array.sh": ["2"], "scan.sh": ["eos.K", "100"], "run.sh": []}


def submit(work, script, content, **variables):
    """The script's exit code, and what it asked of scontrol."""
    commands = {"srun": SRUN, "scontrol": '#!/bin/sh\necho "$@"\n', "squeue": "#!/bin/sh\n"}
    for name, text in commands.items():
        (work.path / name).write_text(text)
        (work.path / name).chmod(0o755)
    environment = {name: value for name, value in os.environ.items() if "SLURM" not in name} | {
        "PATH": f"{work.path}:{os.environ['PATH']}",
        "TARTINI": str(work.program),
        "SLURM_JOB_ID": "7",
        "SLURM_ARRAY_JOB_ID": "7",
        "SLURM_ARRAY_TASK_ID": "0",
        **variables,
    }
    command = [TOP / "jobscripts" / script, work.write(content), "out", *ARGUMENTS[script]]
    done = subprocess.run(command, cwd=work.path, env=environment, capture_output=True, text=True)
    assert (work.path / "mpi-type").read_text() == "default\n"
    assert not list(work.path.glob(".tartini-*"))
    return done.returncode, done.stdout.strip()


@pytest.mark.parametrize(
    ("script", "request_"),
    [
        ("survey.sh", "requeue 7"),
        ("array.sh", "requeue 7_0"),
        ("scan.sh", "requeue 7_0"),
        ("run.sh", ""),
    ],
)
def test_a_stop_is_seen_whatever_srun_reports(work, script, request_):
    assert submit(work, script, SURVEY) == (75, request_)


def test_a_job_is_not_requeued_for_ever(work):
    assert submit(work, "survey.sh", "nonsense") == (137, "")
    assert submit(work, "survey.sh", SURVEY, SLURM_RESTART_COUNT="100") == (75, "")
