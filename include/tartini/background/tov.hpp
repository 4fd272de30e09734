#pragma once

#include <vector>

#include "tartini/eos/barotrope.hpp"
#include "tartini/support/arrays.hpp"

/// The spherical star: its initial state, its evolution, and the stored history.
namespace tartini::background {

/// A static star, from the Tolman-Oppenheimer-Volkoff equations
///
///   d(ln h)/dr = -(m + 4 pi r^3 p) / (r (r - 2m)),    dm/dr = 4 pi r^2 rho.
class Tov {
 public:
  /// Throws InputError if the star has no surface.
  Tov(eos::BarotropePtr fluid, double central_log_enthalpy);
  /// The star of this mass on the branch below the maximum mass. Throws InputError if none exists.
  static Tov with_mass(const eos::BarotropePtr& fluid, double mass);
  /// The star at the first maximum of the mass, or at the end of the equation of state.
  static Tov heaviest(const eos::BarotropePtr& fluid);

  [[nodiscard]] const eos::BarotropePtr& fluid() const { return fluid_; }
  [[nodiscard]] double central_log_enthalpy() const { return central_log_enthalpy_; }
  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] double baryon_mass() const { return baryon_mass_; }
  [[nodiscard]] double radius() const { return radius_; }

  /// Whether its centre is at the end of the equation of state.
  [[nodiscard]] bool is_at_limit() const { return central_log_enthalpy_ > 0.999 * fluid_->limit(); }

  /// Where a fluid with kinks or jumps has one within the star.
  struct Edge {
    double log_enthalpy, radius, m;
  };
  /// From the centre outwards.
  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }

  struct Structure {
    Array log_enthalpy;
    Array m;
  };
  /// The star at ascending radii, which must be positive and not beyond the surface.
  [[nodiscard]] Structure at(const Array& r) const;

 private:
  eos::BarotropePtr fluid_;
  double central_log_enthalpy_;
  double mass_ = 0;
  double baryon_mass_ = 0;
  double radius_ = 0;
  std::vector<Edge> edges_;
};

}  // namespace tartini::background
