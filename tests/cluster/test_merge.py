"""Which shards merge, and what is said of those that do not."""

import json

import h5py

from support.problems import STATIC, eigenmode, grids, polytrope, problem
from support.program import DATA, Output, assert_identical

AXIAL = {"l_max": 2, "parities": ["axial"]}
SURVEY = problem(STATIC, AXIAL, 2, grids(10, 12))
MERGE = ("merge", "part 0", "part 1", "-o", "all")


def run_shard(work, survey, shard, *options, code=0):
    return work.run(survey, "--shard", f"{shard}/2", *options, folder=f"part {shard}", code=code)


def test_shards_that_end_at_a_shock_merge(work):
    kicked = problem(polytrope(radial_velocity=-0.15), AXIAL, 400, grids(10, 12, tolerance=1e-2))
    for shard in (0, 1):
        run_shard(work, kicked, shard, code=3)
    assert "a shock forms" in work.call(*MERGE).stderr
    merged, whole = Output(work.path / "all"), work.run(kicked, code=3)
    assert_identical(merged, whole)
    assert not merged.summary["complete"]
    assert merged.summary["failure"] == whole.summary["failure"]


def test_a_shard_that_failed_is_not_sent_back_to_fail_again(work):
    unstable = problem(STATIC, AXIAL, 400, grids(24, 40, courant=3, step=1))
    run_shard(work, unstable, 0, code=3)
    message = work.call(*MERGE, code=2).stderr
    assert "numerics.courant" in message
    assert "--resume" not in message


def test_shards_of_different_methods_or_in_replacement_do_not_merge(work):
    run_shard(work, SURVEY, 0)
    run_shard(work, SURVEY, 1, "-ts_type", "euler")
    assert "-ts_type euler" in work.call(*MERGE, code=2).stderr
    run_shard(work, SURVEY, 1, "--overwrite", "--walltime", "00:00:00.01", code=75)
    assert "shard 1 in part 1 is being replaced" in work.call(*MERGE, code=2).stderr
    run_shard(work, SURVEY, 1, "--resume")
    work.call(*MERGE)
    assert_identical(Output(work.path / "all"), work.run(SURVEY))


def test_a_merge_has_the_present_format(work):
    work.call("merge", *(DATA / "formats/2").glob("shard*"), "-o", "all")
    with h5py.File(work.path / "all/result.h5") as file:
        summary = Output(work.path / "all").summary
        assert summary["format_version"] == file.attrs["format_version"] > 1
        assert summary["code_version"] == file.attrs["code_version"]


def test_mirror_rows_are_left_out_if_a_shard_lacks_them(work):
    survey = problem(
        STATIC, {"l_max": 2, "parities": ["polar"], **eigenmode("f")}, 1, grids(10, 12)
    )
    whole = work.run(survey)
    sums = [row for row in whole.table() if row["mirror"] == "false"]
    assert len(sums) < len(whole.table())
    run_shard(work, survey, 0)
    # The other shard is cut down to what a release without mirror rows wrote.
    with h5py.File(run_shard(work, survey, 1).folder / "result.h5", "r+") as file:
        is_kept = file["survey/triples"]["row"] < len(sums)
        for name in ("survey/triples", "survey/waveform"):
            file[name] = file.pop(name)[()][is_kept]
        summary = json.loads(file.attrs["summary"]) | {"survey_triples": len(sums)}
        file.attrs["summary"] = json.dumps(summary)
    assert "without mirror rows" in work.call(*MERGE).stderr
    merged = Output(work.path / "all")
    assert merged.table() == sums
    expected = whole.data["survey/waveform"][: len(sums)]
    assert merged.data["survey/waveform"].tobytes() == expected.tobytes()
