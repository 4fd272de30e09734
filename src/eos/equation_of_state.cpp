#include "tartini/eos/equation_of_state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tartini/support/numbers.hpp"

namespace tartini::eos {
namespace {

class Isentropic final : public EquationOfState {
 public:
  explicit Isentropic(BarotropePtr fluid) : fluid_(std::move(fluid)) {}

  [[nodiscard]] Element at(double s, double compression) const override {
    s = std::max(s, 0.0);
    return {fluid_->at(compression == 0 ? s : fluid_->compress(s, compression))};
  }
  [[nodiscard]] Surface surface() const override { return fluid_->surface(); }

 private:
  BarotropePtr fluid_;
};

class Stratified final : public EquationOfState {
 public:
  Stratified(BarotropePtr equilibrium, double gamma1)
      : equilibrium_(std::move(equilibrium)), gamma1_(gamma1) {}

  [[nodiscard]] Element at(double s, double compression) const override {
    const State reference = equilibrium_->at(std::max(s, 0.0));
    const double g = gamma1_ / (gamma1_ - 1);
    const double q = reference.p_over_w();
    const double growth = std::expm1((gamma1_ - 1) * compression);  // of p / rest_density
    const double enthalpy_ratio = 1 + g * q * growth;
    const double density_ratio = std::exp(compression);
    const double contrast = 1 - g * (1 - 1 / reference.gamma);

    Element element;
    element.rest_density = reference.rest_density * density_ratio;
    element.p = reference.p * density_ratio * (1 + growth);
    element.rho = (reference.rho + reference.p * growth / (gamma1_ - 1)) * density_ratio;
    element.log_enthalpy = reference.log_enthalpy + std::log1p(g * q * growth);
    element.c2 = gamma1_ * q * (1 + growth) / enthalpy_ratio;
    element.e = gamma1_ - 1 - element.c2;
    element.gamma = gamma1_;
    element.heat = contrast * growth / enthalpy_ratio;
    element.buoyancy = contrast * (gamma1_ - 1) * (1 + growth) / square(enthalpy_ratio);
    element.buoyancy_slope = element.buoyancy * (gamma1_ - 1 - 2 * element.c2);
    return element;
  }
  [[nodiscard]] Surface surface() const override { return equilibrium_->surface(); }

 private:
  BarotropePtr equilibrium_;
  double gamma1_;
};

class Dust final : public EquationOfState {
 public:
  explicit Dust(double surface_exponent) : surface_exponent_(surface_exponent) {}

  [[nodiscard]] Element at(double s, double compression) const override {
    const double density = s * std::exp(compression);
    return {{.rest_density = density, .rho = density}};
  }
  [[nodiscard]] Surface surface() const override { return {surface_exponent_, false}; }

 private:
  double surface_exponent_;
};

}  // namespace

EquationOfStatePtr isentropic(BarotropePtr fluid) {
  return std::make_shared<Isentropic>(std::move(fluid));
}

EquationOfStatePtr stratified(BarotropePtr equilibrium, double gamma1) {
  return std::make_shared<Stratified>(std::move(equilibrium), gamma1);
}

EquationOfStatePtr dust(double surface_exponent) {
  return std::make_shared<Dust>(surface_exponent);
}

}  // namespace tartini::eos
