#include "plan/ladder.hpp"

#include <algorithm>

namespace tartini::plan {
namespace {

/// Errors scatter by a factor of about 1.5, so an order below this may be an accident.
constexpr double doubtful_order = 2;
/// An error that has fallen more slowly than this over three rungs is no longer that of the grid,
/// unless it is above the second number, where convergence may not have begun.
constexpr double stalled_order = 0.7;
constexpr double unconverged = 3e-3;
/// On so many rungs it would have begun in any case.
constexpr int patience = 5;
/// What is assumed until an order has been seen, or while convergence has not begun.
constexpr double hoped_order = 4;
constexpr double hoped_exponential_order = 8;
/// An error that should fall exponentially, but does so slowly, may fall like a power. Over a
/// doubling of the nodes that is as if it fell by this factor more slowly.
constexpr double like_a_power = 0.7;
/// A higher order than that of a kink is the smooth part dying out, and at most half of it will
/// last.
constexpr double lasting_order = 5;

}  // namespace

double Ladder::height(double nodes) const { return is_exponential_ ? nodes : std::log(nodes); }

double Ladder::nodes_at(double height) const { return is_exponential_ ? height : std::exp(height); }

double Ladder::per_order() const { return is_exponential_ ? 1.0 / rungs_.back().nodes : 1; }

double Ladder::fall(int thing, int from, int to) const {
  return std::log(rungs_[from].errors[thing] / rungs_[to].errors[thing]) /
         (height(rungs_[to].nodes) - height(rungs_[from].nodes));
}

double Ladder::order(int thing) const {
  const int top = rungs() - 1;
  if (top < 1) {
    return not_a_number;
  }
  const double last = fall(thing, top - 1, top) / per_order();
  return last < doubtful_order && top > 1 ? std::max(last, fall(thing, top - 2, top) / per_order())
                                          : last;
}

bool Ladder::has_stalled(int thing) const {
  const bool has_begun = rungs_.back().errors[thing] < unconverged || rungs() >= patience;
  return rungs() > 2 && order(thing) < stalled_order && has_begun;
}

int Ladder::best(int thing) const {
  return std::ranges::min(rungs_, {}, [&](const Rung& rung) { return rung.errors[thing]; }).nodes;
}

double Ladder::further_fall(int thing) const {
  const double seen = order(thing);
  const double hoped = is_exponential_ ? hoped_exponential_order : hoped_order;
  if (std::isnan(seen)) {
    return hoped * per_order();
  }
  const bool has_begun = rungs_.back().errors[thing] < 10 * unconverged;
  if (is_exponential_ && has_begun && seen > doubtful_order &&
      (seen < lasting_order || (is_uneven_ && rungs() == 2))) {
    return like_a_power * seen * per_order();
  }
  const double least = !has_begun ? hoped : rungs() > 2 ? stalled_order : doubtful_order;
  return std::clamp(seen, least, is_exponential_ ? infinity : std::max(lasting_order, seen / 2)) *
         per_order();
}

double Ladder::error_at(int thing, double nodes) const {
  int below = rungs() - 1;
  while (below > 0 && rungs_[below].nodes > nodes) {
    --below;
  }
  const double slope = below + 1 < rungs()  ? fall(thing, below, below + 1)
                       : has_stalled(thing) ? 0
                                            : further_fall(thing);
  return rungs_[below].errors[thing] *
         std::exp(-slope * (height(nodes) - height(rungs_[below].nodes)));
}

double Ladder::hoped_error_at(int thing, double nodes) const {
  const Rung& top = rungs_.back();
  const double hoped = top.errors[thing] * std::pow(top.nodes / nodes, hoped_order);
  return nodes < top.nodes || has_stalled(thing) ? error_at(thing, nodes)
                                                 : std::min(hoped, error_at(thing, nodes));
}

double Ladder::nodes_for(int thing, double error) const {
  int above = rungs() - 1;  // the last rung whose error is too large
  while (above >= 0 && rungs_[above].errors[thing] <= error) {
    --above;
  }
  if (above < 0) {
    return rungs_.front().nodes;
  }
  const bool is_top = above + 1 == rungs();
  if (is_top && has_stalled(thing)) {
    return infinity;
  }
  const double slope = is_top ? further_fall(thing) : fall(thing, above, above + 1);
  return nodes_at(height(rungs_[above].nodes) +
                  std::log(rungs_[above].errors[thing] / error) / slope);
}

}  // namespace tartini::plan
