#pragma once

#include "tartini/plan/plan.hpp"

namespace tartini::plan {

/// The terms of a wait's series, for a run and for its companion, which thus sees their error too.
inline constexpr std::array wait_terms{8, 7};

/// The time until which a star that collapses after a lead is a background::Wait, and its modes are
/// series too. It is the start of the history if there is no such time.
double end_of_wait(const linear::History& history, const Plan& plan, double tolerance);

}  // namespace tartini::plan
