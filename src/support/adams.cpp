#include "support/adams.hpp"

#include <algorithm>
#include <cmath>

namespace tartini::adams {

namespace {

/// So many last halvings take so many steps each. With steps that doubled to the end, the extra
/// terms would amplify rounding a million times, and not thirty.
constexpr int gentle_halvings = 3;
constexpr int steps_per_halving = 3;
/// Shorter steps are stable without the extra terms, and leave them out for the same reason.
constexpr double widened_from = 0.6;

/// Against the later steps.
double relative_length(int step, int halvings) {
  const int doubled = halvings - gentle_halvings;
  return step < doubled ? std::ldexp(1.0, step - halvings)
                        : std::exp2(std::min(
                              0.0, 1.0 * (step - doubled) / steps_per_halving - gentle_halvings));
}

}  // namespace

int steps_with_start(double full_steps, int halvings) {
  int steps = 0;
  for (; relative_length(steps, halvings) < 1; ++steps) {
    full_steps -= relative_length(steps, halvings);
  }
  return steps + std::max(1, static_cast<int>(std::ceil(full_steps)));
}

std::vector<double> times(double length, int steps, int halvings) {
  std::vector<double> result{0};
  for (int n = 0; n < steps; ++n) {
    result.push_back(result.back() + relative_length(n, halvings));
  }
  for (const double total = result.back(); double& time : result) {
    time = time / total * length;
  }
  return result;
}

Weights weights(const Method& method, std::span<const double> times, int n, double until) {
  const double length = until - times[n];
  const auto past = [&](int j) { return times[n - j] - times[n]; };
  // Newton's form. Each divided difference of the rates gets the integral of its polynomial, which
  // Gauss's rule with three points has exactly.
  const double offset = std::sqrt(0.15);
  const std::array points{0.5 - offset, 0.5, 0.5 + offset};
  std::array integrands{5.0 / 18, 8.0 / 18, 5.0 / 18};
  const bool is_widened =
      times[n + 1] - times[n] > widened_from * (times.back() - times[times.size() - 2]);
  double spread = 1;  // turns a divided difference into a backward one
  Weights result{};
  for (int degree = 0; degree < std::min(n + 1, is_widened ? method.rates() : method.order);
       ++degree) {
    const double factor =
        length * (degree < method.order ? integrands[0] + integrands[1] + integrands[2]
                                        : spread * method.extra.at(degree - method.order));
    for (int j = 0; j <= degree; ++j) {
      double denominator = 1;
      for (int i = 0; i <= degree; ++i) {
        denominator *= i == j ? 1 : past(j) - past(i);
      }
      result.at(j) += factor / denominator;
    }
    for (int k = 0; k < count(points); ++k) {
      integrands.at(k) *= points.at(k) * length - past(degree);
    }
    spread *= degree < n ? -past(degree + 1) : 0;
  }
  return result;
}

}  // namespace tartini::adams
