"""The committed C++ tables are what the derivation produces."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def sources_in(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("*.cpp")}


def test_derivation_reproduces_the_generated_sources(tmp_path: Path) -> None:
    command = [sys.executable, "-m", "derivation", str(tmp_path)]
    subprocess.run(command, cwd=ROOT / "tools", check=True, timeout=600)
    fresh, committed = sources_in(tmp_path), sources_in(ROOT / "src" / "coupling" / "generated")
    assert committed
    assert fresh.keys() == committed.keys()
    assert [name for name in committed if fresh[name] != committed[name]] == []
