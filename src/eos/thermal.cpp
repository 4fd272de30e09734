#include "tartini/eos/thermal.hpp"

#include <cmath>
#include <utility>

#include "tartini/support/numbers.hpp"

namespace tartini::eos {
namespace {

class Thermal final : public EquationOfState {
 public:
  Thermal(BarotropePtr cold, double gamma, std::function<Adiabat(double)> adiabat)
      : cold_(std::move(cold)), gamma_(gamma), adiabat_(std::move(adiabat)) {}

  [[nodiscard]] Element at(double s, double compression) const override {
    const auto [start, start_slope, fraction, fraction_slope] = adiabat_(std::max(s, 0.0));
    const State reference = cold_->at(start);
    const State cold = cold_->at(cold_->compress(start, compression));
    const double reference_h = std::exp(start);
    const double cold_h = std::exp(cold.log_enthalpy);
    const double growth = std::exp((gamma_ - 1) * compression);
    const double temperature =
        fraction * reference_h * reference.p_over_w() * growth;  // p_thermal / n
    const double thermal_h = gamma_ / (gamma_ - 1) * temperature;
    const double h = cold_h + thermal_h;
    // The thermal pressure over the cold fluid's bulk modulus, or its limit at the surface.
    const double share =
        cold.c2 > 0 ? temperature / (cold_h * cold.c2)
                    : fraction / cold.gamma * std::exp((gamma_ - cold.gamma) * compression);

    Element element;
    element.rest_density = cold.rest_density;
    element.p = cold.p + cold.rest_density * temperature;
    element.rho = cold.rho + cold.rest_density * temperature / (gamma_ - 1);
    element.log_enthalpy = cold.log_enthalpy + std::log1p(thermal_h / cold_h);
    element.c2 = (cold_h * cold.c2 + gamma_ * temperature) / h;
    element.e =
        (cold.c2 + cold.e + gamma_ * (gamma_ - 1) * share) / (1 + gamma_ * share) - element.c2;
    element.gamma = (1 + gamma_ * share) / (1 / cold.gamma + share);
    // How the reference temperature changes with s at fixed rest-mass density.
    const double warming = reference_h * (fraction_slope * reference.p_over_w() +
                                          fraction * start_slope * (1 - gamma_ / reference.gamma));
    const double rate = gamma_ - 1 - element.c2;
    element.heat = -warming * growth / ((gamma_ - 1) * h);
    element.buoyancy = element.heat * rate;
    element.buoyancy_slope = element.heat * (square(rate) - element.e * element.c2);
    return element;
  }
  [[nodiscard]] Surface surface() const override { return cold_->surface(); }

 private:
  BarotropePtr cold_;
  double gamma_;
  std::function<Adiabat(double)> adiabat_;
};

}  // namespace

EquationOfStatePtr with_thermal_part(BarotropePtr cold, double gamma,
                                     std::function<Adiabat(double)> adiabat) {
  return std::make_shared<Thermal>(std::move(cold), gamma, std::move(adiabat));
}

}  // namespace tartini::eos
