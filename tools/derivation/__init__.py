"""Derives Tartini's quadratic sources from the exact Einstein and Euler equations.

Modules, each depending only on those above it:

=============  ==========================================================================
polynomial     Laurent polynomials with rational coefficients
series         expansions in two first-order modes and one second-order mode
calculus       two non-commuting derivatives, modulo equations of motion
harmonics      angular derivatives, and projection of a product on one harmonic
geometry       covariant derivative, Ricci tensor and gauge transformation in a frame
fluid_frame    the background star in the frame of its fluid
first_order    the first-order equations, written by hand
interior       sources of the second-order equations inside the star
junction       second-order jumps at the moving surface
radial         sources of a daughter with l = 0 inside the star
interface      second-order conditions between the layers of a static star
paper          the same sources in the variables of the paper, for any l
null_frame     Schwarzschild in a null frame, and its first-order perturbations
regularise     removal of poles and high derivatives from a wave equation's source
exterior       the regular exterior source and the metric that goes with it
strain         the second-order strain in a Bondi frame
inert          the exterior beside a parent with polar l = 0 or 1, which is no field there
dipole         the exterior of a daughter with polar l = 1
charges        the exterior of a daughter that holds a mass or a spin
emit           C++ tables
=============  ==========================================================================

The subpackage ``any_order`` is independent of these. It holds the formalism for any order, and the
gauge invariants.
"""
