"""The perturbation theory of Brizuela et al. (2010) at any order, in coordinate components.

An expansion is the list ``[T, Delta[T], ..., Delta**n[T]]`` of the derivatives of a family of
tensors with respect to its parameter. Each formula returns as many orders as it is given.

Modules, each depending only on those above it:

=============  ==========================================================================
scalar         exact functions of the coordinates, with fast products and derivatives
tensor         components, contraction and the Lie derivative
expansion      the product rule, the chain rule and the inverse metric
chart          conversion of SymPy expressions to tensors and expansions
fluid          pressure, stress-energy tensor and four-velocity
gauge          gauge transformations, and the choice of their generators order by order
surface        the surface gauge and the fundamental forms
sphere         decomposition in scalar, vector and tensor harmonics
regge_wheeler  the Regge-Wheeler gauge and the gauge invariants
=============  ==========================================================================
"""

from .chart import Chart
from .expansion import Expansion, inverse_metric
from .fluid import Fluid, four_velocity, pressure, stress_tensor
from .gauge import gauge_transform
from .regge_wheeler import gauge_invariants, regge_wheeler_generators
from .surface import fundamental_forms, surface_gauge_forms, surface_generators
from .tensor import Tensor

__all__ = [
    "Chart",
    "Expansion",
    "Fluid",
    "Tensor",
    "four_velocity",
    "fundamental_forms",
    "gauge_invariants",
    "gauge_transform",
    "inverse_metric",
    "pressure",
    "regge_wheeler_generators",
    "stress_tensor",
    "surface_gauge_forms",
    "surface_generators",
]
