"""Installing the package."""

import os
import re
import shutil
import subprocess
from pathlib import Path

TOP = Path(__file__).parents[2]


def test_pip_installs_it_from_a_git_url(peer_python, computed, tmp_path):
    source, target = tmp_path / "source", tmp_path / "target"
    shutil.copytree(TOP / "tools", source / "tools", ignore=shutil.ignore_patterns("__pycache__"))
    (source / "docs").mkdir()
    for name in ("pyproject.toml", "docs/python.md"):
        shutil.copy(TOP / name, source / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    outside = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        subprocess.run(["git", *words], cwd=source, env=outside, check=True, capture_output=True)
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    peer_python("-m", "pip", "install", *offline, "--target", target, f"git+{source.as_uri()}")

    version = re.search(r"project\(Tartini VERSION (\S+)", (TOP / "CMakeLists.txt").read_text())[1]
    installed = {path.name for path in target.iterdir()}
    assert installed == {"bin", "tartini", f"tartini-{version}.dist-info"}
    assert (target / "tartini/py.typed").exists()
    words = ["plot", "waveform", computed("collapse"), "-o", tmp_path / "waveform.pdf"]
    peer_python(target / "bin/tartini-py", *words, PYTHONPATH=str(target))
    assert (tmp_path / "waveform.pdf").read_bytes().startswith(b"%PDF")
