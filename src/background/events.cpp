#include "tartini/background/events.hpp"

#include <functional>

#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

/// Shows the star to `visit` at the end of each segment, until it returns false.
void at_each_seam(const History& history,
                  const std::function<bool(const Segment&, Sampler&)>& visit) {
  std::optional<Sampler> star;
  std::optional<Phase> phase;
  for (const Segment& segment : history.segments) {
    if (segment.is_static()) {
      return;
    }
    if (phase != segment.phase) {
      phase = segment.phase;
      star = fine_sampler(history, segment.phase);
    }
    star->set_time(segment.end);
    if (!visit(segment, *star)) {
      return;
    }
  }
}

/// The first time at which a function of the star is positive.
std::optional<double> first_time(const History& history,
                                 const std::function<double(const Sampler&)>& excess) {
  std::optional<double> found;
  at_each_seam(history, [&](const Segment& segment, Sampler& star) {
    const auto at = [&](double t) {
      star.set_time(t);
      return excess(star);
    };
    if (excess(star) > 0) {
      found = at(segment.begin) >= 0 ? segment.begin : find_root(at, segment.begin, segment.end);
    }
    return !found;
  });
  return found;
}

Array trapping(const Sampler& star) {
  return 2 * star.array(Quantity::m) / star.array(Quantity::r) - 1;
}

/// A quantity where `excess` last falls through zero, or at the surface if it does not. NaN if the
/// excess is negative everywhere.
double at_outermost(const Array& excess, const Array& values) {
  if (at_surface(excess) >= 0) {
    return at_surface(values);
  }
  for (int i = count(excess) - 2; i >= 0; --i) {
    if (excess[i] >= 0) {
      return std::lerp(values[i], values[i + 1], excess[i] / (excess[i] - excess[i + 1]));
    }
  }
  return not_a_number;
}

}  // namespace

Sampler fine_sampler(const History& history, Phase phase) {
  return {history, phase, Array::LinSpaced(200, phase == Phase::whole ? 0.005 : 0, 1)};
}

double apparent_horizon(const Sampler& star, double mass) {
  const Array excess = trapping(star);
  return at_surface(excess) >= 0 ? 2 * mass : at_outermost(excess, star.array(Quantity::r));
}

std::optional<double> horizon_time(const History& history) {
  return first_time(history, [](const Sampler& star) { return trapping(star).maxCoeff(); });
}

std::optional<BeyondTable> beyond_table(const History& history) {
  if (history.table_top == infinity) {
    return {};
  }
  const auto excess = [&](const Sampler& star) -> Array {
    return star.array(Quantity::rho) - history.table_top;
  };
  const auto time =
      first_time(history, [&](const Sampler& star) { return excess(star).maxCoeff(); });
  if (!time) {
    return {};
  }
  double mass = 0;
  at_each_seam(history, [&](const Segment& /*segment*/, Sampler& star) {
    mass = std::fmax(mass, at_outermost(excess(star), star.array(Quantity::m)));
    return at_surface(trapping(star)) < 0;
  });
  return BeyondTable{*time, mass / history.mass};
}

}  // namespace tartini::background
