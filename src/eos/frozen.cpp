#include "eos/frozen.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "eos/interpolated.hpp"

namespace tartini::eos {
namespace {

/// (exp(x) - 1) / x
double mean_growth(double x) { return x == 0 ? 1 : std::expm1(x) / x; }

/// Its derivative.
double mean_growth_slope(double x) {
  return std::abs(x) < 1e-3 ? 0.5 + x / 3 + x * x / 8 + x * x * x / 30
                            : (std::exp(x) - mean_growth(x)) / x;
}

class Frozen final : public EquationOfState {
 public:
  Frozen(BarotropePtr equilibrium, IndexRatios ratios)
      : equilibrium_(std::move(equilibrium)), ratios_(std::move(ratios)) {}

  /// The energy per baryon grows by `work` times the reference p / rest_density. The heat is what
  /// the first law leaves of its change with s.
  [[nodiscard]] Element at(double s, double compression) const override {
    const State reference = equilibrium_->at(std::max(s, 0.0));
    const auto [ratio, ratio_slope] = ratios_(std::max(s, 0.0));
    const double gamma = ratio * reference.gamma;
    const double q = reference.p_over_w();
    // q times the derivative of gamma with respect to s
    const double stiffening =
        ratio * (reference.e + reference.c2 + 1 - reference.gamma) + ratio_slope * reference.c2;
    const double exponent = (gamma - 1) * compression;
    const double warming = std::exp(exponent);  // of p / rest_density
    const double work = compression * mean_growth(exponent);
    const double enthalpy_ratio = 1 + gamma * q * work;
    const double density_ratio = std::exp(compression);

    Element element;
    element.rest_density = reference.rest_density * density_ratio;
    element.p = reference.p * density_ratio * warming;
    element.rho = (reference.rho + reference.p * work) * density_ratio;
    element.log_enthalpy = reference.log_enthalpy + std::log1p(gamma * q * work);
    element.c2 = gamma * q * warming / enthalpy_ratio;
    element.e = gamma - 1 - element.c2;
    element.gamma = gamma;
    element.heat =
        ((ratio - 1) * work - stiffening * square(compression) * mean_growth_slope(exponent)) /
        enthalpy_ratio;
    element.buoyancy = (ratio - 1 - stiffening * compression) * warming / enthalpy_ratio -
                       element.c2 * element.heat;
    element.buoyancy_slope =
        (element.e - element.c2) * element.buoyancy - stiffening * warming / enthalpy_ratio;
    return element;
  }
  [[nodiscard]] Surface surface() const override { return equilibrium_->surface(); }

 private:
  BarotropePtr equilibrium_;
  IndexRatios ratios_;
};

}  // namespace

EquationOfStatePtr frozen(BarotropePtr equilibrium, IndexRatios ratios) {
  return std::make_shared<Frozen>(std::move(equilibrium), std::move(ratios));
}

IndexRatios tabulated_ratios(const Smoothed& fluid, double width, double highest_s) {
  const Interpolated raw(fluid.table());
  const std::vector<Table::Row>& rows = fluid.table().rows;
  const auto ratio_in = [&](const Table::Row& row) {
    return row.gamma1 / raw.at(raw.solve(&State::p, std::min(row.p, raw.at(raw.limit()).p))).gamma;
  };
  constexpr int per_width = 8;
  constexpr int reach = 8 * per_width;
  const double cell = width / per_width;
  const int panels = static_cast<int>(std::ceil(2 * std::sqrt(highest_s) / width));
  std::vector<double> cells;
  for (int k = 0; k <= panels * per_width / 2 + reach; ++k) {
    const double p = fluid.at(std::min(square((k + 0.5) * cell), fluid.table_limit())).p;
    const auto above =
        std::ranges::lower_bound(rows.begin() + 1, rows.end() - 1, p, {}, &Table::Row::p);
    const double part = std::log(p / above[-1].p) / std::log(above->p / above[-1].p);
    cells.push_back(
        std::lerp(ratio_in(above[-1]), ratio_in(*above), part > 0 ? std::min(part, 1.0) : 0));
  }
  std::vector<double> edges;
  for (int k = 0; k <= panels; ++k) {
    edges.push_back(square(k * width / 2));
  }
  const spectral::Panels blurred(edges, [&](double s) {
    const double place = std::sqrt(s) / cell;
    double sum = 0;
    for (int k = static_cast<int>(place) - reach; k <= static_cast<int>(place) + reach; ++k) {
      sum += cells[k < 0 ? -1 - k : k] * std::exp(-square((k + 0.5 - place) / per_width) / 2);
    }
    return sum / (per_width * std::sqrt(2 * pi));
  });
  return [blurred, slope = blurred.derivative()](double s) {
    return IndexRatio{blurred(s), slope(s)};
  };
}

}  // namespace tartini::eos
