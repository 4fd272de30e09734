"""An installed copy works away from the checkout."""

import json
import math
import subprocess

import pytest

from support.program import PROGRAM, TOP


def call(*words, cwd):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_runs_the_main_example(prefix):
    example = prefix / "share/tartini/input/rotating_collapse.toml"
    call("mpirun", "-n", 2, prefix / "bin/tartini", "run", example, "-o", "out", cwd=prefix.parent)
    summary = json.loads((prefix.parent / "out/summary.json").read_text())
    assert summary["energy"]["order2"] == pytest.approx(1.074928e-7, rel=1e-4)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    call("cpack", "--config", PROGRAM.parent / "CPackConfig.cmake", cwd=folder)
    (archive,) = folder.glob("*.tar.gz")
    call("tar", "xf", archive, cwd=folder)
    return (folder / archive.name.removesuffix(".tar.gz")).rename(folder / "moved here")


def test_the_package_runs_the_main_example(unpacked):
    assert_runs_the_main_example(unpacked)
    assert (unpacked / "share/tartini/jobscripts/survey.sh").exists()


def test_another_project_brings_its_own_equation_of_state(unpacked, tmp_path):
    source = unpacked / "share/tartini/own_eos"
    call("cmake", "-S", source, "-B", ".", f"-DCMAKE_PREFIX_PATH={unpacked}", cwd=tmp_path)
    call("cmake", "--build", ".", cwd=tmp_path)
    lines = map(str.split, call(tmp_path / "own_eos", cwd=tmp_path).splitlines())
    found = {words[0]: float(words[1]) for words in lines}
    b = found["mass"] / found["radius"]
    exact = (1 - b) * math.sqrt(math.pi / (288e-4 * (1 - 2 * b)))
    assert found["radius"] == pytest.approx(exact, rel=1e-9)
    assert 0 < found["f"] < found["p1"]


@pytest.mark.long
def test_a_clone_installs_and_runs_the_main_example(tmp_path):
    call("git", "clone", TOP.as_uri(), "source", cwd=tmp_path)
    call("cmake", "-S", "source", "-B", "build", cwd=tmp_path)
    call("cmake", "--build", "build", "--parallel", 2, cwd=tmp_path)
    call("cmake", "--install", "build", "--prefix", tmp_path / "prefix", cwd=tmp_path)
    call("rm", "-rf", "source", "build", cwd=tmp_path)
    assert_runs_the_main_example(tmp_path / "prefix")
