"""Writes a waveform in the formats of sxs and scri, and of kuibit."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from .angular import Harmonic
from .arrays import Complexes, Reals, peak
from .errors import TartiniError, warn
from .reader import Location
from .waveform import Waveform

# Centred second differences. The ends are dropped, since one-sided ones would magnify the kink
# with which a wave starts.
_EIGHTH_ORDER = np.array([-9, 128, -1008, 8064, -14350, 8064, -1008, 128, -9]) / 5040
_SIXTH_ORDER = np.array([0, 2, -27, 270, -490, 270, -27, 2, 0]) / 180
_MARGIN = _EIGHTH_ORDER.size // 2

_ROUGH_PSI4 = 1e-4  # an error above this fraction of its peak is warned of,
_WRONG_PSI4 = 1e-2  # and above this, psi4 is not written

_SXS_STRAIN, _SXS_PSI4, _SXS_INERTIAL = 1, 3, 1  # the codes of DataType and FrameType

_CONVENTION = (
    "h_plus - i h_cross = sum of h_lm (-2)Y_lm at null infinity, with (-2)Y_22 = +0.63078 at "
    "theta = 0; the columns are the time, the real part and the imaginary part; G = c = Msun = 1"
)


class _Field(NamedTuple):
    time: Reals
    harmonics: Mapping[Harmonic, Complexes]
    filled: Collection[Harmonic]  # those that the waveform does not list, and that hold zeros


def to_sxs(waveform: Waveform, folder: Location) -> list[Path]:
    """Writes r h / M and r M psi4 against u / M, where psi4 = -d^2h/du^2. Returns the files."""
    mass = waveform.mass
    files = _files(waveform, folder, "rhOverM_Asymptotic.h5", "rMPsi4_Asymptotic.h5")
    kinds = [
        (_SXS_STRAIN, 1 / mass, "r h_lm / M against u / M"),
        (_SXS_PSI4, -mass, "r M psi4_lm = -r M d^2h_lm/du^2 against u / M"),
    ]
    for (path, field), (kind, scale, quantity) in zip(files.items(), kinds, strict=False):
        with h5py.File(path, "w") as file:
            _describe(file, waveform, quantity)
            group = file.create_group("Extrapolated_N2.dir")
            group.attrs.update(
                FrameType=_SXS_INERTIAL, DataType=kind, RIsScaledOut=1, MIsScaledOut=1
            )
            for (l, m), series in field.harmonics.items():
                columns = _columns(field.time / mass, scale * series)
                _store(group, f"Y_l{l}_m{m}.dat", columns, is_filled=(l, m) in field.filled)
    return list(files)


def to_kuibit(waveform: Waveform, folder: Location) -> list[Path]:
    """Writes h and psi4 = +d^2h/du^2 at the nominal radius 1, against u. Returns the files."""
    files = _files(waveform, folder, "mp_strain.h5", "mp_psi4.h5")
    quantities = ["r h_lm against u", "r psi4_lm = +r d^2h_lm/du^2 against u"]
    for (path, field), quantity in zip(files.items(), quantities, strict=False):
        with h5py.File(path, "w") as file:
            _describe(file, waveform, quantity)
            for (l, m), series in field.harmonics.items():
                columns = _columns(field.time, series)
                _store(file, f"l{l}_m{m}_r1.00", columns, is_filled=(l, m) in field.filled)
    return list(files)


def _describe(file: h5py.File, waveform: Waveform, quantity: str) -> None:
    """As attributes, since the readers take every entry of the root for a waveform."""
    orders = [n for n, harmonics in waveform.orders.items() if harmonics]
    file.attrs.update(
        origin=f"Tartini, from {waveform.source}",
        quantity=quantity,
        convention=_CONVENTION,
        mass=waveform.mass,
        orders=sorted(orders),
    )


def _store(group: h5py.Group, name: str, columns: Reals, *, is_filled: bool) -> None:
    group.create_dataset(name, data=columns).attrs["filled_with_zeros"] = is_filled


def _files(waveform: Waveform, folder: Location, *names: str) -> dict[Path, _Field]:
    """The file for the strain, then that for its second derivative if that can be trusted."""
    paths = [Path(folder) / name for name in names]
    for path in paths:
        if path.exists():
            raise TartiniError(f"{path}: it exists already; remove it, or choose another folder")
    strain = _every_harmonic(waveform)
    acceleration = _second_derivative(strain, waveform.source)
    Path(folder).mkdir(parents=True, exist_ok=True)
    fields = zip(paths, (strain, acceleration), strict=True)
    return {path: field for path, field in fields if field is not None}


def _every_harmonic(waveform: Waveform) -> _Field:
    """The sum of the orders, filled with zeros up to the highest l, as the readers demand."""
    total = waveform.total()
    if not total or waveform.time.size <= _EIGHTH_ORDER.size:
        raise TartiniError(
            f"{waveform.source}: there is too little to export; it takes a mode that radiates, "
            f"and more than {_EIGHTH_ORDER.size} times"
        )
    zero = np.zeros(waveform.time.size, complex)
    keys = [(l, m) for l in range(2, max(total)[0] + 1) for m in range(-l, l + 1)]
    harmonics = {key: total.get(key, zero) for key in keys}
    return _Field(waveform.time, harmonics, harmonics.keys() - total.keys())


def _second_derivative(strain: _Field, source: str) -> _Field | None:
    spacing = float(strain.time[1] - strain.time[0])

    def differences(stencil: Reals) -> dict[Harmonic, Complexes]:
        weights = stencil / spacing**2
        return {key: np.convolve(h, weights, "valid") for key, h in strain.harmonics.items()}

    derivative = differences(_EIGHTH_ORDER)
    size = max(map(peak, derivative.values()))
    error = max(map(peak, differences(_EIGHTH_ORDER - _SIXTH_ORDER).values()))
    is_wrong = error > _WRONG_PSI4 * size
    if error > _ROUGH_PSI4 * size:
        warn(
            f"{source}: psi4 {'is left out, as it would be' if is_wrong else 'is'} uncertain by "
            f"{error / size:.0e} of its peak; run with time.output_every below {spacing:g} to "
            "improve it. The strain is not affected"
        )
    return None if is_wrong else _Field(strain.time[_MARGIN:-_MARGIN], derivative, strain.filled)


def _columns(time: Reals, series: Complexes) -> Reals:
    return np.column_stack([time, series.real, series.imag])
