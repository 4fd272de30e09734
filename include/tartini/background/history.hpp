#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "tartini/eos/barotrope.hpp"
#include "tartini/spectral/grid.hpp"

namespace tartini::background {

/// What is left of the star. A run passes through the phases in this order, and may skip any.
enum class Phase {
  whole,    ///< the grid reaches from the centre to the surface
  excised,  ///< its inner edge lies among trapped spheres, and moves outwards faster than light
  vacuum,   ///< the surface is inside the horizon
};

/// The coefficients of the perturbation equations. The metric is
/// -a^2 dt^2 + b^2 (dx + shift dt)^2 + r^2 dOmega^2 in the grid's coordinate x, where the shift
/// is zero unless the star is excised. A dot is a derivative along the fluid's velocity u, and a
/// prime one along the radial unit vector n.
enum class Quantity {
  r,      ///< the areal radius
  m,      ///< the Misner-Sharp mass within it
  U,      ///< r-dot / r
  W,      ///< r' / r
  mu,     ///< the rate at which the fluid stretches radially, b-dot / b
  nu,     ///< the fluid's acceleration, a' / a = -p' / w
  rho,    ///< the energy density
  w,      ///< rho + p
  c2,     ///< the squared adiabatic speed of sound
  e,      ///< d(c2) / d(ln h) along an adiabat, with h the specific enthalpy
  A,      ///< the buoyancy c2 rho' / w + nu, which vanishes in a barotropic star
  A_D,    ///< its derivative with respect to the logarithm of a fluid element's density
  mu_1,   ///< mu'
  mu_2,   ///< mu''
  nu_1,   ///< nu'
  rho_1,  ///< rho'
  rho_2,  ///< rho''
  A_1,    ///< A'
  a,      ///< the lapse: the fluid's proper time per unit of t
  b,      ///< proper length per unit of x
  shift,  ///< the speed of the grid through the fluid, in x per unit of t
};
inline constexpr int quantities = static_cast<int>(Quantity::shift) + 1;

/// The power of x with which a quantity leaves the centre.
int central_power(Quantity quantity);

/// Numbers that describe the star as a whole at one time.
struct Globals {
  double radius = 0;         ///< of the surface, or of the inner edge of the vacuum
  double velocity = 0;       ///< d(radius)/dt
  double advanced_time = 0;  ///< the exterior's Eddington-Finkelstein time there
  double advanced_rate = 1;  ///< its derivative with respect to t
  double edge = 0;           ///< the comoving coordinate of the excision boundary
  // The next three are NaN unless the star is whole.
  double central_density = not_a_number;  ///< of rest mass
  double mass_integral = not_a_number;    ///< the integral of 4 pi r^2 rho dr
  double baryon_integral = not_a_number;
};

/// A part of a static star in which the matter is smooth.
struct Layer {
  double top = 1;    ///< the x of its outer edge
  int nodes = 0;     ///< on which it is stored
  double share = 1;  ///< of the nodes of a perturbation; the shares of a star add up to 1
  /// Whether its top is only a kink of a barotropic fluid, which compressed elements cross.
  /// Otherwise they keep their phase.
  bool is_crossed = false;
  double crowding = 0;  ///< see spectral::Grid::Layer
  /// The fraction of its spectrum that a perturbation's filter leaves alone. With half of it, a
  /// mode of a thin layer grows.
  double spared = 0.3;
};

/// A perturbation has at least so many nodes in each layer.
inline constexpr int least_layer_nodes = 4;

/// A stretch of time in which the star, or each of its layers, is one polynomial in t and x.
struct Segment {
  Phase phase = Phase::whole;
  double begin = 0;
  double end = infinity;
  int nodes = 0;  ///< in x; 0 in vacuum
  /// One column for each Chebyshev-Lobatto time, or a single column if the segment has no end.
  /// The rows of `fields` run over the nodes of each Quantity in turn; those of `globals` over the
  /// members of Globals.
  Matrix fields;
  Matrix globals;
  std::vector<Layer> layers{};  ///< from the centre outwards; empty if there is only one

  [[nodiscard]] bool is_static() const { return end == infinity; }
  [[nodiscard]] spectral::Grid grid() const;
  [[nodiscard]] auto rows_of(Quantity quantity) const {
    return fields.middleRows(static_cast<Eigen::Index>(quantity) * nodes, nodes);
  }
  /// Writes the weight of each column at time t.
  void time_weights(double t, double* weights) const;
};

/// The number of times in a segment that moves.
inline constexpr int times_per_segment = 13;

Vector pack(const Globals& globals);

/// The star from the start of a run to its end, to be evaluated at any time and radius.
///
/// Where the density vanishes like a fractional power of the depth, that power is divided out of
/// the stored rho, w, rho_1 and rho_2 of the outermost layer, so that what is stored is smooth. See
/// `surface_factor`.
struct History {
  double mass = 0;
  double surface_lapse = 1;
  eos::Surface surface;
  std::vector<Segment> segments;
  /// How many polynomials in x resolve the star at its most demanding, to the run's tolerance.
  int complexity = 0;
  /// The largest relative size of the last terms of its series in x.
  double truncation = 0;
  /// Why the evolution ended before its goal. Empty if it did not.
  std::string failure;
  /// Whether a shock forms, before the end or in a collapse that goes on after it. It is not
  /// stored.
  bool meets_shock = false;
  /// The star before its push, if it had one, and the size of that push.
  std::shared_ptr<const History> rest;
  double push = 0;
  /// The energy density above which the equation of state was continued past its table.
  double table_top = infinity;
  /// The time at which the daughters with l = 0 of a static, unstable star stop, before they
  /// overflow.
  double radial_limit = infinity;

  /// It is negative for a run with a lead; see linear::pushed_star.
  [[nodiscard]] double start() const { return segments.front().begin; }
  /// The star before its push, or this one.
  [[nodiscard]] const History& at_rest() const { return rest ? *rest : *this; }
  [[nodiscard]] double end() const { return segments.back().end; }
  [[nodiscard]] bool is_static() const { return segments.front().is_static(); }
  /// Those of a static star. It is empty if there is only one.
  [[nodiscard]] const std::vector<Layer>& layers() const { return segments.front().layers; }
  [[nodiscard]] int interfaces() const { return std::max(0, count(layers()) - 1); }
  /// The x at which the outermost layer begins.
  [[nodiscard]] double outermost_edge() const {
    return interfaces() > 0 ? layers()[interfaces() - 1].top : 0;
  }
  /// The grid of a perturbation of the whole star, with so many nodes in all.
  [[nodiscard]] spectral::Grid grid(int nodes, int l) const;
  /// Weakens the filter of its layers, for a job that takes no steps.
  void filter_lightly();
  /// Takes the shares and the filter of a nearly equal star, so that both have like grids.
  void share_nodes_like(const History& other);
  /// The fractional power that is divided out of the densities, or 0.
  [[nodiscard]] double rough_exponent() const;
  [[nodiscard]] double fastest_sound() const;
  /// Whether the star is stratified at its start.
  [[nodiscard]] bool has_buoyancy() const;
  /// The phase of the time t; at a change, the earlier one.
  [[nodiscard]] Phase phase_at(double t) const;
  /// The segment of a phase that is nearest to t.
  [[nodiscard]] const Segment& segment(Phase phase, double t) const;
  [[nodiscard]] Globals globals(Phase phase, double t) const;

  /// The retarded time at which the slice t meets null infinity. It is zero for the light ray that
  /// leaves the surface at t = 0, or, for a black hole, for the first slice.
  [[nodiscard]] double retarded_time(double t) const;
  /// The inverse of retarded_time, for a u that the history covers.
  [[nodiscard]] double time_of(double u) const;

  [[nodiscard]] std::vector<double> serialise() const;
  static History deserialise(std::span<const double> data);
};

/// The function that vanishes linearly at the surface, and whose powers are divided out.
Array depth(Phase phase, const Array& x);

/// What a stored quantity must be multiplied by. It is set to 0 where it would be infinite.
Array surface_factor(Quantity quantity, double rough_exponent, const Array& depth);

}  // namespace tartini::background
