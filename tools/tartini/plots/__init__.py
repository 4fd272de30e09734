"""Figures for a paper. Each function returns a Matplotlib figure, which `save` writes."""

from .collapse import collapse
from .convergence import convergence
from .coupling import coupling
from .style import save
from .waves import spectrum, waveform

__all__ = ["collapse", "convergence", "coupling", "save", "spectrum", "waveform"]
