// The parts of a window, against exact solutions and against the plain operator.

#include "plan/windows.hpp"

#include <gtest/gtest.h>

#include "linear/bundle_operator.hpp"
#include "parallel/window.hpp"
#include "spectral/propagator.hpp"
#include "tartini/background/evolve.hpp"
#include "tartini/support/registers.hpp"

namespace tartini::parallel {
namespace {

plan::Leg window_leg(double length, double full_steps, int order, int halvings) {
  plan::Leg leg{linear::Phase::whole, 0, length, {adams::steps_with_start(full_steps, halvings)}};
  leg.rules[0] = {order, halvings, 12};
  return leg;
}

/// Solves du/dt = rate u + drive exp(i t) from u = 1. Returns u at the samples, and then at the
/// end.
std::vector<Complex> through_window(const plan::Leg& leg, Complex rate, double drive,
                                    std::span<const double> samples = {}) {
  const Window window(leg, 0, samples);
  const auto put = [](double* place, Complex value) {
    place[0] = value.real();
    place[1] = value.imag();
  };
  Track track;
  track.resize(2, window, true);
  put(track.state(), 1);
  for (const Window::Stop& node : window.nodes) {
    put(track.drive(node.number), std::polar(1.0, node.time) * drive);
  }
  std::vector<Complex> values;
  track.run(
      [&](int step) { put(track.rate(step), rate * Complex(track.state()[0], track.state()[1])); },
      window.samples, 0,
      [&](const Window::Stop&, const double* u) { values.emplace_back(u[0], u[1]); }, [](int) {});
  values.emplace_back(track.state()[0], track.state()[1]);
  return values;
}

TEST(Window, ConvergesAtItsOrderAtItsEndAndBetweenItsSteps) {
  const Complex rate(-0.3, 2.1);
  const Complex forced = 1.0 / (Complex(0, 1) - rate);
  const std::array times{0.4321, 1.1, 1.7};
  for (const adams::Method& method : adams::methods) {
    const auto error = [&](double steps) {
      const auto found = through_window(window_leg(1.7, steps, method.order, 20), rate, 1,
                                        std::span(times).first(2));
      double worst = 0;
      for (int k = 0; k < count(times); ++k) {
        const Complex exact =
            (1.0 - forced) * std::exp(rate * times.at(k)) + forced * std::polar(1.0, times.at(k));
        worst = std::max(worst, std::abs(found[k] - exact));
      }
      return worst;
    };
    EXPECT_NEAR(std::log2(error(60) / error(240)) / 2, method.order, 0.3);
    const double predicted =
        method.error_constant * std::pow(2.1 * 1.7 / 240, method.order) * 2.1 * 1.7;
    EXPECT_LT(error(240), 2 * predicted);
  }
}

TEST(Window, IsStableInItsDiscAndItsLensAndNotFarBeyond) {
  for (const adams::Method& method : adams::methods) {
    const auto growth = [&](Complex z, int steps) {
      const plan::Leg leg = window_leg(1, steps, method.order, adams::fewest_halvings);
      const Window window(leg, 0, {});
      const double step = window.times.back() - window.times[window.steps() - 1];
      return std::abs(through_window(leg, z / step, 0).back());
    };
    for (int degrees = 92; degrees <= 180; degrees += 4) {
      const double angle = degrees * pi / 180;
      const double along = -adams::lens_centre * std::cos(angle);
      const double lens =
          std::min(1.0, along + std::sqrt(square(along) + square(adams::lens_radius) -
                                          square(adams::lens_centre)));
      for (const int steps : {1, 3, 10, 400}) {
        for (const double fraction : {0.2, 0.6, 0.9}) {
          const double size = fraction * std::max(method.disc, method.lens * lens);
          ASSERT_LE(growth(std::polar(size, angle), steps), 1)
              << method.order << " " << degrees << " " << steps;
        }
      }
    }
    EXPECT_GT(growth(-1.4 * method.lens, 400), 1e3);
  }
}

TEST(Window, ARunResumesWithinALegThatWasCutDifferently) {
  using linear::Phase;
  const std::vector<plan::Leg> legs{{Phase::vacuum, 0, 1, {50, 40}, false, 0, 2},
                                    {Phase::vacuum, 1, 5, {0, 0}, true, 2, 7, {}, 4},
                                    {Phase::vacuum, 5, 9, {0, 0}, true, 10, 7, {}, 4}};
  std::vector<plan::Leg> aligned = legs;
  EXPECT_EQ(plan::resume_legs(aligned, 5, 10), 2);
  EXPECT_EQ(aligned[2].propagated, 4);
  EXPECT_EQ(plan::resume_legs(aligned, 9, 18), 3);

  std::vector<plan::Leg> cut = legs;
  ASSERT_EQ(plan::resume_legs(cut, 2.6, 5), 1);
  EXPECT_EQ(cut[1].begin, 2.6);
  EXPECT_EQ(cut[1].propagated, 0);
  EXPECT_EQ(cut[1].first_sample, 5);
  EXPECT_EQ(cut[1].samples(), 5);
  EXPECT_GE(cut[1].steps[0], 50 * 2.4);
}

TEST(Propagator, IsExactForAStiffAndSingularSystem) {
  // u_0 is stiff, u_1 rings with u_2, and u_3 integrates u_1. All but u_2 are driven by cos(t).
  Matrix system(4, 4);
  system << -700, 0, 0, 0, 0, 0, 1.87, 0, 0, -1.87, 0, 0, 0, 1, 0, 0;
  const auto exact = [](double t) {
    const double w = 1.87;
    const double share = 1 / (w * w - 1);
    return Eigen::Vector4d((700 * std::cos(t) + std::sin(t)) / (1 + 700 * 700),
                           std::cos(w * t) - share * std::sin(t),
                           -std::sin(w * t) - share * w * std::cos(t),
                           std::sin(w * t) / w + share * std::cos(t) + std::sin(t));
  };
  constexpr double length = 2;
  constexpr int terms = 14;
  spectral::Propagator::Problem problem{
      4,     [&](const Vector& u) -> Vector { return system * u; },
      700,   length,
      terms, Matrix::Identity(4, 4),
      4};
  const spectral::Quadrature rule = spectral::gauss_legendre(terms);
  const Matrix legendre = spectral::jacobi_vandermonde(rule.nodes, 0, 0);
  Vector start(4 * (1 + terms));
  start.head(4) = exact(0);
  for (int k = 0; k < terms; ++k) {
    const double term =
        (k + 0.5) *
        (rule.weights * legendre.col(k).array() * (length * (1 + rule.nodes) / 2).cos()).sum();
    start.segment(4 * (1 + k), 4) = term * Eigen::Vector4d(1, 1, 0, 1);
  }
  const Vector found = spectral::Propagator(problem).advance(start);
  EXPECT_LT((found.head(4) - exact(length)).norm(), 1e-13);
  for (int sample = 1; sample <= 4; ++sample) {
    EXPECT_LT((found.segment(4 * sample, 4) - exact(sample * length / 4)).norm(), 1e-13) << sample;
  }
  problem.terms = 0;
  const Vector free = spectral::Propagator(problem).after(45, Eigen::Vector4d(1, 1, 0, 0));
  const double phase = 1.87 * length * 45 / spectral::Propagator::ticks;
  EXPECT_LT(
      (free - Eigen::Vector4d(0, std::cos(phase), -std::sin(phase), std::sin(phase) / 1.87)).norm(),
      1e-13);
}

void expect_bundle_equals_plain(linear::Operator& equations) {
  const int size = equations.layout().size();
  const int forcing_size = equations.forcing_layout().size;
  const auto arbitrary = [](int length) {
    Rows rows(1, length * lanes);
    Eigen::Map<Array>(rows[0], rows.stride()) =
        Array::LinSpaced(rows.stride(), 0, 1e3).square().sin();
    return rows;
  };
  const auto lane_of = [](const Rows& bundle, int lane) -> Vector {
    return Eigen::Map<const Matrix>(bundle[0], lanes, bundle.stride() / lanes).row(lane);
  };
  const Rows states = arbitrary(size);
  const Rows forcings = arbitrary(forcing_size);
  linear::BundleOperator bundled(equations);
  Rows instant(1, bundled.instant_size());
  bundled.capture(instant[0]);
  for (const bool is_forced : {false, true}) {
    Rows rates(2, size * lanes);
    bundled.rate(instant[0], states[0], rates[0]);
    if (is_forced) {
      bundled.drive(instant[0], forcings[0], rates[1]);
      std::transform(rates[0], rates[1], rates[1], rates[0], std::plus{});
    }
    for (int lane = 0; lane < lanes; ++lane) {
      const Vector forcing = lane_of(forcings, lane);
      const Array plain =
          equations.rate(lane_of(states, lane), is_forced ? forcing.data() : nullptr);
      ASSERT_LT(((lane_of(rates, lane).array() - plain).abs() / (1 + plain.abs())).maxCoeff(),
                1e-10);
    }
  }
}

TEST(BundleOperator, EqualsThePlainOneInEveryPhaseAndWithAllInstructions) {
  const eos::BarotropePtr fluid = eos::polytrope(100, 2);
  const background::Tov tov(fluid, fluid->solve(&eos::State::rest_density, 4e-3));
  linear::History history =
      background::evolve(background::tov_star(tov, {}, {.radial_velocity = -0.02}), 200, 1e-4);
  for (int set = 0; set <= static_cast<int>(best_instructions()); ++set) {
    chosen_instructions() = static_cast<Instructions>(set);
    history.surface.has_sound = set % 2 == 0;
    for (const auto phase : {linear::Phase::whole, linear::Phase::excised, linear::Phase::vacuum}) {
      linear::Slice slice(history, phase, {19, 27, 1.3});
      for (const auto parity : {angular::Parity::polar, angular::Parity::axial}) {
        expect_bundle_equals_plain(*linear::Operator::make(slice, {3, parity}));
      }
    }
  }
  chosen_instructions() = best_instructions();
}

}  // namespace
}  // namespace tartini::parallel
