"""What a checkpoint of an earlier format does not know is not made up."""

import shutil
import zlib

import h5py
import numpy as np
import pytest

from support.problems import dust, grids, problem, rotation
from support.program import DATA


def rewrite_as_format_1(folder):
    """That format recorded zeros for the strain of a rotation, which is the first column."""
    with h5py.File(folder / "checkpoint.h5", "r+") as file:
        samples = np.fromfile(folder / "samples.bin").reshape(-1, file.attrs["columns"], 8)
        samples[:, 0, :2] = 0
        samples.tofile(folder / "samples.bin")
        file.attrs.modify("samples_crc32", zlib.crc32(samples.tobytes()))
        file.attrs.modify("format_version", 1)
    body = (folder / "checkpoint.h5").read_bytes()[512:]
    header = f"Tartini checkpoint, {len(body) + 512} bytes, CRC-32 {zlib.crc32(body):08x}\n"
    (folder / "checkpoint.h5").write_bytes(header.encode().ljust(512, b"\0") + body)


def test_a_spin_that_was_not_recorded_is_not_zero(work):
    spinning = problem(dust(), [rotation(0.1)], 2, grids(10, 12))
    spinning["second_order"]["non_radiative"] = False
    rewrite_as_format_1(work.run(spinning, folder="out").folder)
    for end in (3, 4):  # the second resume is from a checkpoint of the present format
        resumed = work.run(spinning, "--resume", "--set", f"time.end={end}", folder="out")
        spin = resumed.data["charges/order1/angular_momentum"][:, 2]
        assert np.isnan(spin[resumed.u <= 2]).all()
        assert spin[resumed.u > 2] == pytest.approx(0.1, rel=1e-3)


def test_options_that_an_old_checkpoint_did_not_record_are_accepted_with_a_warning(work):
    folder = shutil.copytree(DATA / "formats/2/run", work.path / "out")
    with h5py.File(folder / "result.h5") as file:
        text = file.attrs["input"]
    resumed = work.run(text, "--resume", "--set", "time.end=4", "-ts_rk_type", "4", folder="out")
    assert resumed.summary["numerics"]["solver_options"] == "-ts_rk_type 4"
    assert "the checkpoint does not say" in resumed.process.stderr
