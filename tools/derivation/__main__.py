"""Command line: derive every table and write it as C++."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from . import charges, dipole, emit, exterior, inert, interface, interior, junction, paper, radial
from .null_frame import RING
from .series import Channel, Kind, Series

Outputs = dict[str, Series]
_KINDS = {kind.name[0]: kind for kind in Kind}


def _channels(names: str) -> list[Channel]:
    """Read channels by the initials of their kinds."""
    return [Channel(*(_KINDS[letter] for letter in name)) for name in names.split()]


# The other order of two parents is the mirror image, which the evaluation uses.
_RADIATIVE = _channels("PPP PPA PAP PAA AAP AAA")
_FIELDS = _RADIATIVE + _channels("PRP PRA ARP ARA RRP")
_BESIDE_MONOPOLE = _channels("PMP AMA")
_BESIDE_DIPOLE = _channels("DDP DPP DPA DAP DAA DRA")
_TO_DIPOLE = _channels("PPD PAD AAD ARD DPD DRD DMD")
_TO_CHARGE = _channels("PPM AAM RRM DDM MMM PPR PAR AAR PRR RRR DDR DAR RMR")
_WAVES = _FIELDS + _BESIDE_MONOPOLE + _BESIDE_DIPOLE + _TO_DIPOLE
# Inside the star a dipole, and a daughter's rotation, are limits of the general modes.
_INSIDE = _FIELDS + _BESIDE_MONOPOLE + _channels("RRA RMA")
_TO_INSIDE_DIPOLE = _channels("PPD PAD AAD PRD ARD")
_RADIAL = _channels("PPM AAM RRM MMM")


def _is_inert(channel: Channel) -> bool:
    return channel.hat is Kind.DIPOLE or channel.bar is Kind.MONOPOLE


def _wave_source(channel: Channel) -> Outputs:
    return exterior.source(channel) if channel in _FIELDS else {"wave": Series(RING)}


def _exterior_metric(channel: Channel) -> Outputs:
    if channel in _TO_CHARGE:
        return charges.metric(channel)
    if channel in _TO_DIPOLE:
        return dipole.metric(channel)
    return inert.metric(channel) if _is_inert(channel) else exterior.metric(channel)


def _strain_terms(channel: Channel) -> Outputs:
    if channel in _TO_DIPOLE:
        return dipole.strain_terms(channel)
    return inert.strain_terms(channel) if _is_inert(channel) else exterior.strain_terms(channel)


# Each group's function, its channels, and the function that documents it if that is another.
_Derive = Callable[[Channel], Outputs]
_GROUPS: dict[str, tuple[_Derive, Sequence[Channel], _Derive | None]] = {
    "linear_operator": (interior.linear_operator, _channels("PPP AAA"), None),
    "interior_sources": (interior.sources, _INSIDE, None),
    "mass_shift_sources": (interior.mass_shift_sources, _channels("RRP"), None),
    "radial_sources": (radial.sources, _RADIAL, None),
    "surface_jumps": (junction.jumps, _INSIDE + _TO_INSIDE_DIPOLE, None),
    "interface_offsets": (interface.offsets, _INSIDE + _TO_INSIDE_DIPOLE + _RADIAL, None),
    "rough_parts": (junction.rough_parts, _RADIATIVE, None),
    "exterior_source": (_wave_source, _WAVES, exterior.source),
    "exterior_metric": (_exterior_metric, _WAVES + _TO_CHARGE, exterior.metric),
    "exterior_currents": (charges.currents, _TO_CHARGE, None),
    "strain_terms": (_strain_terms, _WAVES, exterior.strain_terms),
    "paper_sources": (paper.sources, _RADIATIVE, None),
}


def generate() -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each generated file."""
    for group, (derive, channels, documented) in _GROUPS.items():
        about = documented or derive
        summary = f"See {about.__name__} in tools/{about.__module__.replace('.', '/')}.py."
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
