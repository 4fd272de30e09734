#pragma once

#include "tartini/io/settings.hpp"
#include "tartini/plan/plan.hpp"

namespace tartini::cli {

/// A run smooths a table or pieces, and `tartini modes` does not. This is the warning, if one is
/// due, that says by how much their frequencies differ: those of the eigenmodes among the parents,
/// or else f and p1 of the first polar one.
std::vector<std::string> smoothing_shifts(const io::Settings& settings,
                                          const linear::History& history,
                                          const std::vector<plan::Plan::Parent>& parents);

/// How far the fit of a table in layers moves the same frequencies.
struct FitShift {
  double relative = 0;  ///< the largest fraction
  double lasting = 0;   ///< the largest change of a fluid mode's omega, whose phase it makes drift
};
FitShift fit_shift(const io::Settings& settings, const linear::History& history,
                   const std::vector<plan::Plan::Parent>& parents);

}  // namespace tartini::cli
