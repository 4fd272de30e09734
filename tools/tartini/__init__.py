"""Reads, plots and exports the gravitational waves that Tartini computes.

Units are G = c = Msun = 1 unless a name says otherwise. docs/python.md is the manual.
"""

from .angular import Multipole
from .errors import TartiniError, TartiniWarning
from .reader import load, load_run, load_survey
from .result import Result, Run
from .survey import Mode, Row, Survey, Triple
from .waveform import Strain, Waveform

__all__ = [
    "Mode",
    "Multipole",
    "Result",
    "Row",
    "Run",
    "Strain",
    "Survey",
    "TartiniError",
    "TartiniWarning",
    "Triple",
    "Waveform",
    "load",
    "load_run",
    "load_survey",
]
