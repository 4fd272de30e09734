#pragma once

#include "tartini/eos/barotrope.hpp"
#include "tartini/eos/table.hpp"
#include "tartini/spectral/series.hpp"

namespace tartini::eos {

/// An analytic fluid that follows a table.
///
/// With y = h - 1, one function n(y) fixes a cold fluid: p is the integral of n dy, and rho = n (1
/// + y) - p. The first law therefore holds exactly, whatever n is. Here
///
///   n = y^exponent exp(F(y)),
///
/// and F is the table's own, passed through a low-pass filter of up to eighth order. F is constant
/// for a polytrope, which is therefore reproduced. The filter acts in sqrt(y), in which the nodes
/// near a star's surface are evenly spaced, so that one grid resolves the crust and the core.
class Smoothed final : public Barotrope {
 public:
  /// What lies on the core. A wave that runs up a crust grows by the root of a density contrast of
  /// 1e8, so in a star that moves at all it breaks as a shock. A soft polytrope can break too.
  enum class Envelope {
    own,
    without_crust,  ///< a polytrope stays, and a crust is `replaced`
    replaced,  ///< a polytrope with gamma = 2 stands for all that is softer, below nuclear density
  };

  /// The table must be cleaned. `width` is that of the filter's Gaussian. With `continues` the
  /// fluid goes on past the last row, as eos::continued has it, unless the table ends at a phase
  /// transition. The filter measures y in units of `scale`, which is 1 for a neutron star and far
  /// less for a white dwarf. Throws InputError.
  Smoothed(Table table, double width, Envelope envelope, bool continues, double scale = 1);
  Smoothed(Table table, double width, bool replace_crust = false)
      : Smoothed(std::move(table), width, replace_crust ? Envelope::without_crust : Envelope::own,
                 false) {}

  /// NaN beyond the limit.
  [[nodiscard]] State at(double log_enthalpy) const override;
  [[nodiscard]] Surface surface() const override { return {exponent_, exponent_ == 0, has_crust_}; }
  [[nodiscard]] double limit() const override { return limit_; }
  [[nodiscard]] std::string why_it_ends() const override { return table_.why_it_ends; }

  [[nodiscard]] const Table& table() const { return table_; }
  /// The log-enthalpy of the table's last row. It is the limit, unless the table is continued.
  [[nodiscard]] double table_limit() const { return table_limit_; }

  /// How the density differs from the table's at the same pressure, in a star with the given
  /// centre.
  struct Departure {
    double largest = 0;  ///< over the central density
    double rho = 0;      ///< where that is
    double in_core = 0;  ///< over the local density, above that of nuclei
  };
  [[nodiscard]] Departure departure(const State& centre) const;

 private:
  [[nodiscard]] double rest_density(double y) const;
  void integrate_pressure();

  Table table_;
  double exponent_ = 0;
  bool has_crust_ = false;
  double limit_ = 0;
  double table_limit_ = 0;
  spectral::Panels F_, F_y_, F_yy_;
  spectral::Panels mean_;  // p / (n y)
};

}  // namespace tartini::eos
