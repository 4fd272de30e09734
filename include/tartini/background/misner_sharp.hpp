#pragma once

#include <string>

#include "tartini/background/history.hpp"
#include "tartini/background/star.hpp"
#include "tartini/spectral/small_matrix.hpp"

namespace tartini::background {

/// The equations of Misner and Sharp for a spherical perfect fluid, on one grid:
///
///   r_t = a u,    u_t = a (G nu - m/r^2 - 4 pi r p),    m_t = -4 pi r^2 p a u,    D_t = -a theta,
///
/// with G^2 = 1 + u^2 - 2m/r, nu = -p'/(rho + p) = a'/a, and D the compression of an element.
/// The whole star uses a comoving coordinate that starts as r/R. An excised star uses one that is
/// linear in it and runs from the excision boundary to the surface.
class MisnerSharp {
 public:
  /// r, u, m, D and s at the nodes, then the advanced time of the surface and the excision
  /// boundary.
  using State = Vector;

  MisnerSharp(const Star& star, Phase phase, int nodes);

  /// How `diagnose` names a shock.
  static constexpr const char* shock = "a shock forms";

  [[nodiscard]] Phase phase() const { return phase_; }
  [[nodiscard]] int nodes() const { return grid_.size(); }
  [[nodiscard]] State initial_state() const;
  [[nodiscard]] Array initial_lapse() const;
  /// A state of another grid, on this one. If this grid is the first to be excised, its boundary is
  /// put at the comoving coordinate `edge`.
  [[nodiscard]] State transfer(const MisnerSharp& from, const State& state, double edge = 0) const;

  [[nodiscard]] State rate(const State& state) const;
  [[nodiscard]] double largest_acceleration(const State& state) const;
  /// The time in which a signal crosses the narrowest cell.
  [[nodiscard]] double crossing_time(const State& state) const;

  /// One column of Segment::fields.
  [[nodiscard]] Vector fields(const State& state) const;
  [[nodiscard]] Globals globals(const State& state) const;
  /// The size of each Chebyshev coefficient of the quantities that steepen first, relative to them.
  [[nodiscard]] Array spectrum(const State& state) const;
  /// 2m/r at the given values of x.
  [[nodiscard]] Array compactness(const State& state, const Array& x) const;
  /// Whether the core, out to x = doomed_core, is about to become singular ahead of the surface,
  /// with too little pressure to stop it.
  static constexpr double doomed_core = 0.12;
  [[nodiscard]] bool centre_is_doomed(const State& state) const;
  /// Whether the centre has grown denser by more than exp(growth), and far more than the surface.
  [[nodiscard]] bool centre_runs_away(const State& state, double growth) const;
  [[nodiscard]] double central_sound_squared(const State& state) const;
  /// Names the feature that the grid fails to resolve, and where it is.
  [[nodiscard]] std::string diagnose(const State& state) const;

 private:
  struct Fluid;
  [[nodiscard]] Fluid evaluate(const State& state) const;
  [[nodiscard]] Array smooth_density(const Array& density) const;

  const Star* star_;
  Phase phase_;
  spectral::Grid grid_;
  double rough_exponent_;
  spectral::SmallMatrix d_even_, d_odd_;  // derivatives of fields of power 0 and 1
  spectral::SmallMatrix integral_;
  Matrix to_spectrum_;
  Array quadrature_;
  Matrix to_surface_, to_centre_;  // extrapolations
  Array imbalance_;                // what Star::is_balanced takes from the rate of u
};

}  // namespace tartini::background
