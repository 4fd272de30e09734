#pragma once

#include <optional>

#include "tartini/plan/accuracy.hpp"

namespace tartini::plan {

/// One pilot run.
struct Trial {
  int interior = 0;
  int exterior = 0;
  double step_factor = 1;
  bool has_other_background = false;  ///< one with another error

  auto operator<=>(const Trial&) const = default;
};

/// Who makes the pilot runs.
class Pilots {
 public:
  virtual ~Pilots() = default;
  /// The difference of two runs, relative to the first, in each of the things that the tolerance
  /// applies to. It is empty if either fails.
  virtual Array difference(const Trial& fine, const Trial& coarse) = 0;
  /// How many steps a run would take. It need not be made.
  virtual double steps(const Trial& trial) = 0;
};

struct Refinement {
  double tolerance;
  Smoothness smoothness;
  linear::Resolution guess;  ///< the pilots start well below it
  /// What the user has set, and stays. A black hole counts as having its interior set.
  bool keeps_interior = false, keeps_exterior = false, keeps_step = false;
  bool has_star = true;
  int order_in_time = 4;
  /// The work of the whole run over that of a pilot on the same grids.
  double work_ratio = 1;
  /// That of a pilot; see Excerpt::work.
  double pilot_work = 1;
  bool has_high_order = true;  ///< whether Verner's steps could take the place of the run's
};

struct Refined {
  linear::Resolution grids;
  Accuracy accuracy;
};

/// Chooses the grids, the step and the background from pilot runs.
///
/// Each pilot has more nodes than the last, either inside or outside, and their difference is the
/// error of that grid. The errors are extrapolated to the nodes that meet the tolerance. The pilots
/// climb towards those nodes until they would cost more than the run itself, or hold it up for
/// long. If the result `needs_high_order`, nothing else is chosen yet: ask again with that order.
Refined refine(const Refinement& task, Pilots& pilots);

}  // namespace tartini::plan
