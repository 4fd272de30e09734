#include "tartini/background/evolve.hpp"

#include <gtest/gtest.h>

#include <bit>

#include "support/reference.hpp"
#include "tartini/background/sampler.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

Globals at(const History& history, double t) { return history.globals(history.phase_at(t), t); }

/// The frequency near `guess` at which the surface moves most, through a narrow window.
double ringing(const History& history, double duration, double guess) {
  const Array t = Array::LinSpaced(2000, 0, duration);
  const Array signal = t.unaryExpr([&](double time) { return at(history, time).velocity; }) *
                       (pi * t / duration).sin().pow(8);
  const auto power = [&](double omega) {
    return square((signal * (omega * t).cos()).sum()) + square((signal * (omega * t).sin()).sum());
  };
  return find_maximum(power, 0.97 * guess, 1.03 * guess);
}

TEST(Evolve, DustFollowsOppenheimerAndSnyder) {
  for (const char* name : {"collapse_4", "collapse_8"}) {
    const reference::Json& exact = reference::entry(name);
    const History history = evolve(dust_ball(1, exact.at("model").at("R0")), 200, 1e-6);
    for (const reference::Json& point : exact.at("surface")) {
      EXPECT_NEAR(at(history, point.at("tau")).radius, point.at("R"), 1e-9);
    }
    EXPECT_EQ(history.segments.back().phase, Phase::vacuum);
    EXPECT_LT(at(history, 1e3).radius, 2);

    const double t = exact.at("tau_horizon").get<double>() / 2;
    Sampler inside(history, Phase::whole, Array::LinSpaced(5, 0.1, 1));
    inside.set_time(t);
    const double density = 3 / (4 * pi * cube(at(history, t).radius));
    EXPECT_LT((inside.array(Quantity::rho) / density - 1).abs().maxCoeff(), 1e-9);
  }
}

TEST(Evolve, SmallPulsationsRingAtTheRadialModes) {
  const reference::Json& modes = reference::entry("standard").at("radial");
  const double duration = 20 * 2 * pi / modes.at("F").at("omega").get<double>();
  const Star star = tov_star(reference::equilibrium("standard"), {}, {.radial_velocity = -1e-5});
  const History history = evolve(star, duration + 50, 1e-6);
  for (const char* name : {"F", "H1"}) {
    const double expected = modes.at(name).at("omega");
    EXPECT_NEAR(ringing(history, duration, expected) / expected, 1, 1e-5) << name;
  }
}

TEST(Evolve, LargePulsationsKeepMassAndBaryonsForTwentyPeriods) {
  const double duration = 20 * 141;
  const Star star = tov_star(reference::equilibrium("standard"), {}, {.radial_velocity = -2e-3});
  const History history = evolve(star, duration + 50, 1e-6);
  ASSERT_EQ(history.failure, "");
  for (const double t : Array(Array::LinSpaced(200, 0, duration))) {
    ASSERT_NEAR(at(history, t).mass_integral / star.mass, 1, 1e-8) << t;
    ASSERT_NEAR(at(history, t).baryon_integral / star.baryon_mass, 1, 1e-8) << t;
  }
}

TEST(Evolve, TheUnstableStarDepartsAtItsGrowthRate) {
  const Star star = tov_star(reference::equilibrium("unstable"), {}, {.radial_velocity = -1e-11});
  const History history = evolve(star, 200, 1e-8);
  const double rate = std::log(at(history, 150).velocity / at(history, 130).velocity) / 20;
  const double expected = reference::entry("unstable").at("radial").at("F").at("growth_rate");
  EXPECT_NEAR(rate / expected, 1, 1e-4);
}

// Each shell of dust falls as in Newton's theory, and so does a star without its pressure.
TEST(Evolve, AStarWithoutPressureFallsFreely) {
  const Star star = tov_star(reference::equilibrium("standard"), {}, {.pressure_depletion = 1});
  const History history = evolve(star, -5, 1e-8);
  const Array x = Array::LinSpaced(4, 0.25, 1);
  const Array m = star.profile(star.radius * x).m;
  Sampler shells(history, Phase::whole, x);
  shells.set_time(10);
  const Array eta = (2 * shells.array(Quantity::r) / (star.radius * x) - 1).acos();
  const Array time = ((star.radius * x).cube() / (8 * m)).sqrt() * (eta + eta.sin());
  EXPECT_LT((time - 10).abs().maxCoeff(), 1e-8);
}

TEST(Evolve, AShockEndsTheHistoryAndIsNamed) {
  const Star star = tov_star(reference::equilibrium("standard"), {}, {.radial_velocity = -0.15});
  const History history = evolve(star, 400, 1e-4);
  EXPECT_NE(history.failure.find("a shock forms near r = "), std::string::npos) << history.failure;
  EXPECT_LT(history.end(), 400);
}

TEST(History, SurvivesSerialisation) {
  const History history = evolve(dust_ball(1, 5, 1), 100, 1e-4);
  const History copy = History::deserialise(history.serialise());
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  EXPECT_TRUE(std::ranges::equal(copy.serialise(), history.serialise(), {}, bits, bits));
  EXPECT_EQ(at(copy, 7).radius, at(history, 7).radius);
  EXPECT_NEAR(copy.retarded_time(copy.time_of(12)), 12, 1e-11);
}

}  // namespace
}  // namespace tartini::background
