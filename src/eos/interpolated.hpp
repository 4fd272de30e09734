#pragma once

#include "eos/curve.hpp"
#include "tartini/eos/barotrope.hpp"

namespace tartini::eos {

/// A table as it stands, with its kinks. It is the yardstick of the smoothed fluid, and serves only
/// for static stars: its states have no second derivative.
class Interpolated final : public Barotrope {
 public:
  /// The table must be cleaned.
  explicit Interpolated(const Table& table,
                        Curve::Joining joining = Curve::Joining::monotone_cubic);

  [[nodiscard]] State at(double log_enthalpy) const override;
  [[nodiscard]] Surface surface() const override;
  [[nodiscard]] double limit() const override;

  /// The scale with which eos::Smoothed follows the table through a star with this centre.
  [[nodiscard]] double scale_for(double central_log_enthalpy) const;

 private:
  Curve curve_;
};

}  // namespace tartini::eos
