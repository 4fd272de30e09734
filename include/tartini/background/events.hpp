#pragma once

#include <optional>

#include "tartini/background/sampler.hpp"

/// What happens to a star in the course of its history.
namespace tartini::background {

/// The areal radius of the outermost trapped sphere among the sampler's points, or NaN.
double apparent_horizon(const Sampler& star, double mass);

/// A sampler with points that are close enough for that.
Sampler fine_sampler(const History& history, Phase phase);

/// The time t at which the first sphere is trapped, if a star collapses within its history.
std::optional<double> horizon_time(const History& history);

/// How much use a star makes of the continuation of its table.
struct BeyondTable {
  double time;           ///< at which the first element passes the last row
  double mass_fraction;  ///< of all the elements that do so before the star is inside its horizon
};
std::optional<BeyondTable> beyond_table(const History& history);

}  // namespace tartini::background
