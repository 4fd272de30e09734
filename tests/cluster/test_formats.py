"""The stored samples of each file format still open. They are never written again."""

import shutil

import pytest

import tartini
from support.program import DATA, Output, difference

VERSIONS = pytest.mark.parametrize(
    "version", sorted((DATA / "formats").iterdir()), ids=lambda path: path.name
)


@VERSIONS
def test_a_stored_run_opens_and_resumes(work, version):
    folder = shutil.copytree(version / "run", work.path / "run")
    stored = tartini.load_run(folder)
    assert "nothing to do" in work.run(stored.input, "--resume", folder="run").process.stderr
    resumed = work.run(stored.input, "--resume", "--set", "time.end=6", folder="run")
    assert "resuming from" in resumed.process.stderr
    past = {key: strain[: len(stored.time)] for key, strain in resumed.modes(2).items()}
    assert difference(past, dict(stored.waveform.orders[2])) < 1e-13
    stepping = resumed.summary["numerics"]["stepping"]  # a run goes on as it began
    assert (stepping == "runge_kutta") == (int(version.name) < 5)
    afresh = work.run(stored.input, "--set", "time.end=6", f"--set=numerics.stepping={stepping}")
    assert difference(resumed.modes(2), afresh.modes(2)) < 1e-6
    if 2 in stored.charges:
        mass = "charges/order2/mass"
        assert difference(resumed.data[mass], afresh.data[mass]) < 1e-6
    else:
        assert "order2" not in resumed.summary["charges"]
        assert "mass, spin and momentum are left out" in resumed.process.stderr


@VERSIONS
def test_stored_shards_open_and_merge(work, version):
    shards = sorted(version.glob("shard*"))
    work.call("merge", *shards, "-o", "whole")
    whole = Output(work.path / "whole").data["survey/waveform"]
    for shard in map(tartini.load_survey, shards):
        assert difference(whole[shard.table["row"]], shard.rows) == 0
