#include "tartini/background/star.hpp"

#include <gtest/gtest.h>

#include "support/reference.hpp"
#include "tartini/support/error.hpp"

namespace tartini::background {
namespace {

void expect_matches(const Star& star, const reference::Json& expected) {
  EXPECT_NEAR(star.mass / expected.at("M").get<double>(), 1, 1e-9);
  EXPECT_NEAR(star.radius / expected.at("R").get<double>(), 1, 1e-9);
  EXPECT_NEAR(star.baryon_mass / expected.at("M_baryon").get<double>(), 1, 1e-9);
  EXPECT_NEAR(star.surface_lapse * std::exp(-star.centre().log_enthalpy),
              expected.at("lapse_centre"), 1e-9);
}

TEST(Star, PolytropesHaveTheReferenceMassAndRadius) {
  for (const char* name : {"standard", "unstable", "gamma_5_3", "gamma_3"}) {
    SCOPED_TRACE(name);
    expect_matches(tov_star(reference::equilibrium(name)), reference::entry(name));
  }
}

TEST(Star, UniformStarsHaveTheReferenceBaryonMassAndLapse) {
  expect_matches(uniform_star(1, 5), reference::entry("uniform_5"));
  expect_matches(uniform_star(1, 2.5), reference::entry("uniform_2.5"));
}

TEST(Star, IsFoundByItsMass) {
  const reference::Json& expected = reference::entry("standard");
  expect_matches(tov_star(Tov::with_mass(eos::polytrope(100, 2), expected.at("M"))), expected);
}

TEST(Star, HasNoEquilibriumAboveTheMaximumMass) {
  const eos::BarotropePtr fluid = eos::polytrope(100, 2);
  const Tov heaviest = Tov::heaviest(fluid);
  EXPECT_NEAR(fluid->at(heaviest.central_log_enthalpy()).rest_density, 3.182422e-3, 1e-8);
  EXPECT_THROW(Tov::with_mass(fluid, 1.001 * heaviest.mass()), InputError);
}

}  // namespace
}  // namespace tartini::background
