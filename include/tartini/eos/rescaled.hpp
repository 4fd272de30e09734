#pragma once

#include "tartini/eos/barotrope.hpp"
#include "tartini/spectral/series.hpp"

namespace tartini::eos {

/// Another fluid, with multiples of its pressure added to its pressure and to its energy density.
///
/// With only the first, and that negative, a star keeps its mass and its metric when it is
/// refilled, and loses support everywhere. Lowering a polytrope's K at fixed rest-mass density
/// would instead remove so much gravitating energy from a compact star that it expands. With both,
/// this is the equilibrium of a star whose thermal pressure is a fixed fraction of the cold one.
class Rescaled final : public Barotrope {
 public:
  Rescaled(BarotropePtr original, double to_pressure, double to_density = 0);

  [[nodiscard]] State at(double log_enthalpy) const override;
  [[nodiscard]] Surface surface() const override { return original_->surface(); }
  [[nodiscard]] double limit() const override { return to_original_.edges().back(); }
  [[nodiscard]] std::string why_it_ends() const override { return original_->why_it_ends(); }

  /// Convert between the log-enthalpies of corresponding states.
  [[nodiscard]] double from_original(double log_enthalpy) const {
    return log_enthalpy > 0 ? std::max(0.0, from_original_(log_enthalpy)) : 0;
  }
  [[nodiscard]] double to_original(double log_enthalpy) const;

 private:
  [[nodiscard]] double w_ratio(const State& original) const {
    return 1 + (to_pressure_ + to_density_) * original.p_over_w();
  }

  BarotropePtr original_;
  double to_pressure_;
  double to_density_;
  spectral::Panels from_original_, to_original_;
};

}  // namespace tartini::eos
