"""Reads result.h5 into memory."""

import json
import os
from pathlib import Path
from typing import Any

import h5py
from numpy.typing import NDArray

from .angular import Harmonic, Multipole
from .errors import FILE_FAILURE, TartiniError, warn
from .result import Run
from .survey import Survey
from .waveform import Waveform

NEWEST_FORMAT = 2

Location = str | os.PathLike[str]


def load(location: Location) -> Run | Survey:
    """The run or survey in a folder or a result.h5, finished or not. The file is closed again.

    An unfinished result, and whatever the program warned of, gives a TartiniWarning.
    """
    path = Path(location)
    if path.is_dir():
        path /= "result.h5"
    if not path.is_file():
        raise TartiniError(
            f"{path}: there is no such file; give the folder that `tartini run -o` wrote, once "
            "the run has finished or reached a checkpoint"
        )
    try:
        with h5py.File(path, "r", locking=False) as file:  # cluster file systems may lack locks
            result = _read(file, path)
    except (OSError, KeyError, ValueError) as error:
        raise TartiniError(
            f"{path}: cannot read it as a result ({error}); give a result.h5, or if this one is "
            "damaged, make it again with `tartini run --resume`",
            FILE_FAILURE,
        ) from error
    if not result.complete:
        reached = f"ends at u = {result.time[-1]:g}" if result.time.size else "has not begun"
        cause = result.summary.get("failure", "continue it with `tartini run --resume`")
        warn(f"{path} is unfinished, and its waveform {reached}: {cause}")
    for warning in result.summary["warnings"]:
        warn(f"{path}: {warning}")
    return result


def load_run(location: Location) -> Run:
    """As `load`, but refuses a survey."""
    result = load(location)
    if not isinstance(result, Run):
        raise TartiniError(f"{result.path}: this is a survey; give a run of [[mode]] tables")
    return result


def load_survey(location: Location) -> Survey:
    """As `load`, but refuses a run."""
    result = load(location)
    if not isinstance(result, Survey):
        raise TartiniError(f"{result.path}: this is not a survey; give the result of a [survey]")
    return result


def _read(file: h5py.File, path: Path) -> Run | Survey:
    if (version := file.attrs["format_version"]) > NEWEST_FORMAT:
        raise TartiniError(
            f"{path}: it has format version {version}, and this package reads up to "
            f"{NEWEST_FORMAT}; install that of Tartini {file.attrs['code_version']} or later"
        )
    summary = json.loads(file.attrs["summary"])
    time = file["waveform/time"][()]
    common = (
        path,
        bool(file.attrs["complete"]),
        file.attrs["input"],
        summary,
        time,
        _datasets(file["background"]),
        _datasets(file["diagnostics"]),
    )
    if "survey" in file:
        parents = file["survey/parents"]
        return Survey(
            *common,
            _with_text(file["survey/triples"][()]),
            file["survey/waveform"][()],
            {_multipole(key): own[()] for key, own in parents.items() if key.count("_") == 1},
            file["survey/charge"][()] if "survey/charge" in file else None,
            {
                (_multipole(key), str(own.attrs["name"])): own[()]
                for key, own in parents.items()
                if "name" in own.attrs
            },
        )
    orders = {
        n: {_harmonic(name): series for name, series in _datasets(group).items()}
        for n in (1, 2)
        if (group := file.get(f"waveform/order{n}")) is not None
    }
    charges = {
        n: _datasets(group) for n in (1, 2) if (group := file.get(f"charges/order{n}")) is not None
    }
    return Run(*common, Waveform(str(path), summary["mass"], time, orders), charges)


def _datasets(group: h5py.Group) -> dict[str, NDArray[Any]]:
    return {name: dataset[()] for name, dataset in group.items()}


def _harmonic(name: str) -> Harmonic:
    l, m = name.removeprefix("l").split("_m")
    return int(l), int(m)


def _multipole(name: str) -> Multipole:
    parity, l = name.split("_")[:2]
    return Multipole(parity, int(l.removeprefix("l")))


def _with_text(table: Any) -> NDArray[Any]:
    """The table with its columns of bytes turned into strings."""
    columns = [(name, table.dtype[name].str.replace("|S", "U")) for name in table.dtype.names]
    converted: NDArray[Any] = table.astype(columns)
    return converted
