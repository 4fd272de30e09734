"""The types of array that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]


def peak(values: Reals | Complexes) -> float:
    """The largest modulus; 0 if there are no values, and NaN if one of them is."""
    return float(np.abs(values).max(initial=0))
