#pragma once

#include "tartini/eos/barotrope.hpp"
#include "tartini/spectral/polynomials.hpp"

namespace tartini::eos {

/// A fluid with a fraction, below 1, of its pressure removed at each energy density.
///
/// A star keeps its mass and its metric when it is refilled with this fluid, and loses support
/// everywhere. Lowering a polytrope's K at fixed rest-mass density would instead remove so much
/// gravitating energy from a compact star that it expands.
class Depleted final : public Barotrope {
 public:
  Depleted(BarotropePtr original, double fraction);

  [[nodiscard]] State at(double log_enthalpy) const override;
  [[nodiscard]] Surface surface() const override { return original_->surface(); }
  [[nodiscard]] double limit() const override { return limit_; }

  /// The log-enthalpy at the energy density at which the original fluid has the given one.
  [[nodiscard]] double from_original(double log_enthalpy) const;

 private:
  static constexpr int nodes = 48;

  BarotropePtr original_;
  double fraction_;
  spectral::Quadrature quadrature_;
  double limit_;
  spectral::Interpolant interpolant_;
  Array ratio_;  // of the original log-enthalpy to this one, at the interpolant's nodes
};

}  // namespace tartini::eos
