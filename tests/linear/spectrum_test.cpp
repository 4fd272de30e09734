#include "tartini/linear/spectrum.hpp"

#include <gtest/gtest.h>

#include <fstream>

#include "eos/layered.hpp"
#include "support/reference.hpp"
#include "tartini/background/evolve.hpp"
#include "tartini/linear/operator.hpp"
#include "tartini/support/linear_algebra.hpp"
#include "tartini/support/units.hpp"

namespace tartini::linear {
namespace {

using background::Star;
using background::tov_star;
using Spectrum = std::map<std::string, Complex>;

Spectrum modes_of(const Star& star, Multipole mode) {
  Spectrum found;
  for (const Eigenmode& one : spectrum(background::evolve(star, 0, 1e-6), mode)) {
    found[one.name] = one.omega;
  }
  return found;
}

void expect_modes(const Spectrum& found, const reference::Json& expected,
                  std::initializer_list<const char*> names, double tolerance) {
  for (const char* name : names) {
    ASSERT_TRUE(found.contains(name)) << name;
    const reference::Json& omega = expected.at(name).at("omega");
    const Complex value = omega.is_number() ? omega.get<double>() : reference::complex(omega);
    EXPECT_LT(std::abs(found.at(name) / value - 1.0), tolerance) << name;
  }
}

TEST(Spectrum, OfTheStandardStar) {
  const Star star = tov_star(reference::equilibrium("standard"));
  const reference::Json& expected = reference::entry("standard");
  const Spectrum polar = modes_of(star, {2, Parity::polar});
  expect_modes(polar, expected.at("polar").at("l=2"), {"f", "p1", "w1", "w2"}, 1e-6);
  const double damping = expected.at("polar").at("l=2").at("f").at("tau_s");
  EXPECT_NEAR(-units::seconds / polar.at("f").imag() / damping, 1, 1e-4);
  EXPECT_FALSE(polar.contains("g1"));
  expect_modes(modes_of(star, {4, Parity::polar}), expected.at("polar").at("l=4"), {"f", "p1"},
               1e-6);
  expect_modes(modes_of(star, {2, Parity::axial}), expected.at("axial").at("l=2"), {"w1", "w2"},
               1e-6);
  expect_modes(modes_of(star, {0, Parity::polar}), expected.at("radial"), {"F", "H1", "H2"}, 1e-9);
}

TEST(Spectrum, OfAStratifiedStar) {
  const Star star = tov_star(reference::equilibrium("standard"), 2.2);
  const reference::Json& expected = reference::entry("standard").at("frozen_gamma1");
  expect_modes(modes_of(star, {2, Parity::polar}), expected.at("l=2"), {"g1", "f", "p1"}, 1e-6);
  EXPECT_NEAR(modes_of(star, {0, Parity::polar}).at("F").real(),
              expected.at("radial_F").at("omega"), 1e-10);
}

TEST(Spectrum, OfStarsWhoseSurfaceIsNotAnalytic) {
  for (const char* name : {"gamma_5_3", "gamma_3"}) {
    SCOPED_TRACE(name);
    const Star star = tov_star(reference::equilibrium(name));
    const reference::Json& expected = reference::entry(name);
    expect_modes(modes_of(star, {2, Parity::polar}), expected.at("polar").at("l=2"),
                 {"f", "p1", "w1"}, 1e-4);
    expect_modes(modes_of(star, {2, Parity::axial}), expected.at("axial").at("l=2"), {"w1"}, 1e-4);
    expect_modes(modes_of(star, {0, Parity::polar}), expected.at("radial"), {"F", "H1"}, 1e-4);
  }
}

TEST(Spectrum, OfUniformStars) {
  for (const char* name : {"uniform_5", "uniform_2.5"}) {
    const reference::Json& expected = reference::entry(name);
    expect_modes(modes_of(background::uniform_star(1, expected.at("R")), {2, Parity::axial}),
                 expected.at("axial").at("l=2"), {"w1", "w2"}, 1e-6);
  }
}

TEST(Spectrum, OfABlackHoleIsTheSameForBothParities) {
  const reference::Json& expected = reference::entry("schwarzschild").at("M_omega");
  for (const int l : {2, 3, 4, 8}) {
    for (const Parity parity : {Parity::polar, Parity::axial}) {
      const Spectrum found = modes_of(background::black_hole(1), {l, parity});
      for (const std::string n : {"0", "1"}) {
        const Complex omega = reference::complex(expected.at("l=" + std::to_string(l) + ",n=" + n));
        EXPECT_LT(std::abs(found.at("n" + n) / omega - 1.0), 1e-8) << l << " " << n;
      }
    }
  }
}

TEST(Spectrum, MatchesKokkotasAndRuoff) {
  const eos::BarotropePtr fluid = eos::energy_polytrope(100 / square(units::kilometres), 2);
  std::ifstream table(reference::path("kokkotas_ruoff_radial.csv"));
  table.ignore(1000, '\n');
  int rows = 0;
  for (std::array<double, 6> row{}; table >> row[0]; ++rows) {
    for (int k = 1; k < 6; ++k) {
      table.ignore() >> row.at(k);
    }
    SCOPED_TRACE(row[0]);
    const auto star_at = [&](double factor) {
      return tov_star(
          {fluid, fluid->solve(&eos::State::rho, factor * row[0] * 1e15 / units::grams_per_cm3)});
    };
    const Star star = star_at(1);
    const Spectrum found = modes_of(star, {0, Parity::polar});
    const double to_kilohertz = 1 / (2e3 * pi * units::seconds);
    EXPECT_NEAR(star.radius * units::kilometres / row[1], 1, 5e-3);
    EXPECT_NEAR(star.mass / row[2], 1, 5e-3);
    // F vanishes at the maximum mass. Near it, the 0.1% by which the table's constants differ from
    // ours moves F by more than 0.5%.
    const auto fundamental = [&](double factor) {
      return modes_of(star_at(factor), {0, Parity::polar}).at("F").real() * to_kilohertz;
    };
    EXPECT_LT(fundamental(1.001) / row[3], 1.005);
    EXPECT_GT(fundamental(0.999) / row[3], 0.995);
    EXPECT_NEAR(found.at("H1").real() * to_kilohertz / row[4], 1, 5e-3);
    EXPECT_NEAR(found.at("H2").real() * to_kilohertz / row[5], 1, 5e-3);
  }
  EXPECT_EQ(rows, 10);
}

// The stationary currents and displacements are defective eigenvalues at zero, which rounding
// splits. The bound is an e-folding time of 8,000 periods of the f mode.
TEST(Spectrum, NothingGrowsUpToLOf32) {
  const History history = background::evolve(tov_star(reference::equilibrium("standard")), 0, 1e-6);
  for (const int l : {2, 3, 8, 16, 32}) {
    Slice slice(history, Phase::whole, {20, 26 + l / 2});
    for (const Parity parity : {Parity::polar, Parity::axial}) {
      const ComplexVector exponents = eigenvalues(Operator::make(slice, {l, parity})->matrix());
      EXPECT_LT(exponents.real().maxCoeff(), 1e-6) << l;
    }
  }
}

TEST(Spectrum, NothingGrowsInLayers) {
  const eos::BarotropePtr fluid =
      eos::layered(eos::Pieces{.K = 100, .gammas = {2, 1.87, 2.63}, .dividers = {2e-4, 6e-4}});
  const background::Tov equilibrium(fluid, fluid->solve(&eos::State::rest_density, 1.1e-3));
  const History history = background::evolve(tov_star(equilibrium), 0, 1e-6);
  ASSERT_GE(history.interfaces(), 2);
  for (const int l : {0, 1, 2, 8, 24}) {
    Slice slice(history, Phase::whole, {48, 26 + l / 2});
    for (const Parity parity : {Parity::polar, Parity::axial}) {
      if (l > 0 || parity == Parity::polar) {
        const ComplexVector exponents = eigenvalues(Operator::make(slice, {l, parity})->matrix());
        EXPECT_LT(exponents.real().maxCoeff(), 1e-6) << l;
      }
    }
  }
}

/// The evolution's operator for l = 0, against Chandrasekhar's equation.
TEST(Spectrum, OfTheMonopoleHoldsTheRadialModesAndNothingThatGrows) {
  const eos::BarotropePtr soft = eos::polytrope(1, 1.4);
  for (const Star& star :
       {tov_star(reference::equilibrium("standard"), 2.2),
        tov_star(background::Tov(soft, soft->solve(&eos::State::rest_density, 1e-6)))}) {
    const History history = background::evolve(star, 0, 1e-6);
    Slice slice(history, Phase::whole, {40, 12, 1});
    const ComplexVector exponents =
        eigenvalues(Operator::make(slice, {0, Parity::polar})->matrix());
    const std::vector<Eigenmode> modes = radial_spectrum(history);
    for (const Eigenmode& mode : {modes.at(0), modes.at(1)}) {
      EXPECT_LT((exponents.array() / (Complex(0, -1) * mode.omega) - 1).abs().minCoeff(), 1e-8);
    }
    EXPECT_LT(exponents.real().maxCoeff(), 1e-8 * modes.front().omega.real());
  }
}

}  // namespace
}  // namespace tartini::linear
