"""Command line: derive every table and write it as C++."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from . import emit, exterior, interior, junction, paper
from .series import Channel, Kind, Series

_PARITIES = (Kind.POLAR, Kind.AXIAL)


def _channels(*parents: tuple[Kind, Kind]) -> list[Channel]:
    return [Channel(hat, bar, daughter) for hat, bar in parents for daughter in _PARITIES]


# Axial x polar is the mirror image of polar x axial, which the evaluation uses.
_RADIATIVE = _channels((Kind.POLAR, Kind.POLAR), (Kind.POLAR, Kind.AXIAL), (Kind.AXIAL, Kind.AXIAL))
_ALL = [
    *_RADIATIVE,
    *_channels((Kind.POLAR, Kind.ROTATION), (Kind.AXIAL, Kind.ROTATION)),
    Channel(Kind.ROTATION, Kind.ROTATION, Kind.POLAR),
]
_LINEAR = [Channel(kind, kind, kind) for kind in _PARITIES]

_GROUPS: dict[str, tuple[Callable[[Channel], dict[str, Series]], Sequence[Channel]]] = {
    "linear_operator": (interior.linear_operator, _LINEAR),
    "interior_sources": (interior.sources, _ALL),
    "monopole_sources": (interior.monopole_sources, _ALL[-1:]),
    "surface_jumps": (junction.jumps, _ALL),
    "rough_parts": (junction.rough_parts, _RADIATIVE),
    "exterior_source": (exterior.source, _ALL),
    "exterior_metric": (exterior.metric, _ALL),
    "strain_terms": (exterior.strain_terms, _ALL),
    "paper_sources": (paper.sources, _RADIATIVE),
}


def generate() -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each generated file."""
    for group, (derive, channels) in _GROUPS.items():
        summary = f"See {derive.__name__} in tools/{derive.__module__.replace('.', '/')}.py."
        tables = {channel: derive(channel) for channel in channels}
        yield f"{group}.cpp", emit.source_file(group, summary, tables)


def main() -> None:
    """Write the generated files."""
    default = Path(__file__).resolve().parents[2] / "src" / "coupling" / "generated"
    parser = argparse.ArgumentParser(prog="python3 -m derivation", description=main.__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=default)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in generate():
        (folder / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
