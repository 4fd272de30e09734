#include "tartini/eos/equation_of_state.hpp"

#include <gtest/gtest.h>

#include "../../src/eos/frozen.hpp"
#include "tartini/eos/piecewise.hpp"
#include "tartini/eos/rescaled.hpp"
#include "tartini/eos/smoothed.hpp"
#include "tartini/eos/thermal.hpp"
#include "tartini/support/error.hpp"
#include "tartini/support/units.hpp"

namespace tartini::eos {
namespace {

constexpr double step = 1e-5;

/// Differences of the state of one element.
struct Differences {
  Element here, lower, upper;
  double operator()(double Element::*member) const {
    return (upper.*member - lower.*member) / (2 * step);
  }
};

std::vector<EquationOfStatePtr> fluids() {
  const BarotropePtr standard = polytrope(100, 2);
  const BarotropePtr nuclear =
      std::make_shared<Smoothed>(tabulate(with_crust(read_fits()[1])), 0.025);
  return {isentropic(standard),
          isentropic(polytrope(10, 5.0 / 3)),
          isentropic(energy_polytrope(50, 2)),
          isentropic(linear(1.0 / 3, 7e-4)),
          isentropic(std::make_shared<Rescaled>(standard, -0.3)),
          isentropic(std::make_shared<Rescaled>(nuclear, 0.2, 0.4)),
          isentropic(nuclear),
          with_thermal_part(nuclear, 1.6,
                            [](double s) {
                              return Adiabat{s, 1, 0.1 + s, 1};
                            }),
          stratified(standard, 2.2),
          frozen(nuclear,
                 [](double s) {
                   return IndexRatio{1.05 + s * s, 2 * s};
                 }),
          frozen(energy_polytrope(50, 2),
                 [](double s) {
                   return IndexRatio{0.4 + s, 1};
                 }),
          stratified(energy_polytrope(50, 2), 2.5)};
}

TEST(EquationOfState, ObeysTheFirstLawAlongAnAdiabat) {
  for (const EquationOfStatePtr& fluid : fluids()) {
    const Differences d{fluid->at(0.1, 0.3), fluid->at(0.1, 0.3 - step),
                        fluid->at(0.1, 0.3 + step)};
    const double w = d.here.rho + d.here.p;
    EXPECT_NEAR(d(&Element::rest_density) / d.here.rest_density, 1, 1e-8);
    EXPECT_NEAR(d(&Element::rho) / w, 1, 1e-8);
    EXPECT_NEAR(d(&Element::p) / w, d.here.c2, 1e-8);
    EXPECT_NEAR(d(&Element::log_enthalpy), d.here.c2, 1e-8);
    EXPECT_NEAR(d(&Element::c2), d.here.e * d.here.c2, 1e-8);
    EXPECT_NEAR(d(&Element::heat), d.here.buoyancy, 1e-8);
    EXPECT_NEAR(d(&Element::buoyancy), d.here.buoyancy_slope, 1e-8);
    EXPECT_NEAR(d.here.gamma * d.here.p, d.here.c2 * w, 1e-14);
  }
}

TEST(EquationOfState, HeatAndBuoyancyAreDerivativesAcrossAdiabats) {
  for (const EquationOfStatePtr& fluid : fluids()) {
    const Differences d{fluid->at(0.1, 0.3), fluid->at(0.1 - step, 0.3),
                        fluid->at(0.1 + step, 0.3)};
    const double w = d.here.rho + d.here.p;
    EXPECT_NEAR(d(&Element::p) / w - d(&Element::log_enthalpy), d.here.heat, 1e-7);
    EXPECT_NEAR((d.here.c2 * d(&Element::rho) - d(&Element::p)) / w, d.here.buoyancy, 1e-7);
  }
}

TEST(Barotrope, DepletionKeepsTheEnergyDensity) {
  const BarotropePtr original = polytrope(100, 2);
  const Rescaled depleted(original, -0.25);
  const State state = depleted.at(depleted.from_original(0.4));
  EXPECT_NEAR(state.rho / original->at(0.4).rho, 1, 1e-12);
  EXPECT_NEAR(state.p / original->at(0.4).p, 0.75, 1e-12);
}

TEST(Barotrope, EveryNamedFitHasItsPressureAtTheFirstDivide) {
  ASSERT_EQ(read_fits().size(), 34);
  for (const ReadFit& fit : read_fits()) {
    const Smoothed fluid(cleaned(tabulate(with_crust(fit)), false), 0.005);
    const State state =
        fluid.at(fluid.solve(&State::rest_density, std::pow(10, 14.7) / units::grams_per_cm3));
    EXPECT_NEAR(std::log10(state.p * units::dyn_per_cm2), fit.log_p1, 0.01) << fit.name;
  }
}

TEST(Barotrope, RefusesAStateOutsideItsRange) {
  EXPECT_THROW(static_cast<void>(linear(0.3, 1e-3)->solve(&State::rho, 5e-4)), InputError);
}

}  // namespace
}  // namespace tartini::eos
