#include "plan/refinement.hpp"

#include <set>

#include "plan/ladder.hpp"
#include "tartini/plan/resolution.hpp"

namespace tartini::plan {
namespace {

/// The shares of the tolerance at which each grid, and the step and the background, aim. What is
/// left allows for the scatter of the predictions.
constexpr double grid_share = 0.3;
constexpr double other_share = 0.1;
/// Where the error falls like a power, the run's has been up to 3 times the prediction.
constexpr double slow_grid_share = 0.15;
/// A prediction for the most nodes, far beyond the pilots, has been that much too low again.
constexpr double far_scatter = 3;
/// A shorter step than this fraction of the usual one is not worth its cost.
constexpr double least_step_factor = 0.25;
/// Beyond so many nodes the sources' third derivatives make rounding compete with a slowly falling
/// error, and a run takes hundreds of times as long as at the start.
constexpr int most_slow_nodes = 160;
/// Pilots that are not needed for a first order of convergence stop at this work, in the units of
/// Refiner::cost. It is some 15 s on one core, for which the other ranks wait.
constexpr double most_work = 3e8;
/// An exterior that resolves a kink much better than the interior does lays the latter's error
/// bare, which coarser pilots have not seen. The interior has at least this fraction of its nodes.
constexpr double least_balance = 0.7;
/// Numbers of nodes within this ratio count as the same.
constexpr double leeway = 1.04;
/// A step is compared with one that is shorter by this factor.
constexpr double shorter = 0.7;
/// After so many failures in a row no grid is likely to work, and the run itself should say why.
constexpr int most_failures = 3;

/// One of the two grids.
struct Direction {
  Obstacle name;
  int Trial::*nodes;
  bool is_kept;
  double gap;       ///< see Smoothness
  double growth;    ///< from one pilot to the next
  int least, most;  ///< of the run
  int effort;       ///< where it stops if the tolerance is out of reach
  Ladder ladder;
};

class Refiner {
 public:
  Refiner(const Refinement& task, Pilots& pilots)
      : task_(task), pilots_(pilots), directions_{interior(task), exterior(task)} {
    const Smoothness& smoothness = task.smoothness;
    const auto below = [](int nodes) { return static_cast<int>(0.55 * nodes); };
    top_.interior = std::max({smoothness.least_interior, 10,
                              smoothness.has_kink && !smoothness.has_pulse
                                  ? std::min(18 + task.guess.interior / 10, task.guess.interior)
                                  : below(task.guess.interior)});
    top_.exterior =
        std::max(14, smoothness.has_kink && !smoothness.has_pulse ? 14 + task.guess.exterior / 10
                                                                  : below(task.guess.exterior));
    top_.interior = task.keeps_interior ? task.guess.interior : top_.interior;
    top_.exterior = task.keeps_exterior ? task.guess.exterior : top_.exterior;
    steps_per_stiffness_ = pilots.steps(top_) / stiffness(top_);
  }

  Refined run() {
    for (int failures = 0; Direction* direction = next();) {
      failures = climb(*direction) ? 0 : failures + 1;
      if (failures == most_failures) {
        return unmeasured();
      }
      if (lowest_ && needs_high_order()) {
        return {task_.guess, {.pilots = count(made_), .needs_high_order = true}};
      }
    }
    if (std::ranges::any_of(directions_, lacks_a_measurement)) {
      return unmeasured();
    }
    has_climbed_ = true;
    Refined result = conclude();
    choose_step_and_background(result);
    result.accuracy.pilots = count(made_);
    return result;
  }

 private:
  /// Where the tolerance is out of reach the nodes still grow with its digits, so that asking for
  /// more does not give less.
  static int effort(const Refinement& task) {
    return std::clamp(static_cast<int>(-12 * std::log10(task.tolerance)) - 8, 48, 120);
  }

  static Direction interior(const Refinement& task) {
    const Smoothness& smoothness = task.smoothness;
    const bool is_steep = smoothness.is_analytic() || smoothness.has_pulse;
    return {Obstacle::interior,
            &Trial::interior,
            task.keeps_interior,
            smoothness.interior_gap(),
            is_steep ? 1.25 : 4.0 / 3,
            12,
            is_steep ? most_interior_nodes : most_slow_nodes,
            std::max(effort(task), is_steep || smoothness.has_rough_star ? task.guess.interior : 0),
            Ladder(smoothness.is_analytic(), smoothness.has_lead)};
  }

  static Direction exterior(const Refinement& task) {
    const Smoothness& smoothness = task.smoothness;
    const bool is_steep = !smoothness.has_kink || smoothness.has_pulse;
    return {Obstacle::exterior,
            &Trial::exterior,
            task.keeps_exterior,
            smoothness.exterior_gap(),
            is_steep ? 1.25 : 4.0 / 3,
            16,
            smoothness.has_pulse
                ? std::min(most_exterior_nodes, most_slow_nodes + task.guess.exterior)
                : most_slow_nodes,
            std::max(effort(task), is_steep ? task.guess.exterior : 0),
            Ladder(!smoothness.has_kink)};
  }

  static bool lacks_a_measurement(const Direction& direction) {
    return !direction.is_kept && direction.ladder.rungs() == 0;
  }

  /// A rough count of the operations for one column: those of a step, times the steps.
  [[nodiscard]] double cost(const Trial& trial) const {
    const double inside = task_.has_star ? trial.interior : 0;
    return (2 * inside + trial.exterior + 30) * stiffness(trial) * steps_per_stiffness_;
  }

  /// What the number of steps is in proportion to.
  [[nodiscard]] double stiffness(const Trial& trial) const {
    const double inside = task_.has_star ? trial.interior : 0;
    return (std::max(square(inside), 1.6 * square(trial.exterior)) + 300) / trial.step_factor;
  }

  Array compare(const Trial& fine, const Trial& coarse) {
    for (const Trial& trial : {fine, coarse}) {
      spent_ += made_.insert(trial).second ? cost(trial) : 0;
    }
    return pilots_.difference(fine, coarse);
  }

  [[nodiscard]] Trial above(const Direction& direction) const {
    Trial trial = top_;
    trial.*direction.nodes =
        static_cast<int>(std::lround(trial.*direction.nodes * direction.growth));
    return trial;
  }

  /// Makes the next pilot in one direction. After a failure the other grid grows too.
  bool climb(Direction& direction) {
    const Trial lower = std::exchange(top_, above(direction));
    const Array errors = compare(top_, lower);
    if (errors.size() == 0) {
      for (const Direction& other : directions_) {
        top_ = &other != &direction && !other.is_kept ? above(other) : top_;
      }
      return false;
    }
    if (!lowest_) {
      lowest_ = lower;
      things_ = count(errors);
      measure_step_and_background();
    }
    direction.ladder.add(lower.*direction.nodes, errors);
    return true;
  }

  static double share(const Direction& direction) {
    return direction.ladder.is_exponential() ? grid_share : slow_grid_share;
  }

  /// The order for the estimate. One rise of the error may be an accident, but two are not.
  [[nodiscard]] double trusted_order(const Direction& direction, int thing) const {
    const double order = direction.ladder.order(thing);
    return order > 0                      ? order
           : direction.ladder.rungs() > 2 ? 0
                                          : task_.smoothness.unobserved_order();
  }

  /// Accuracy::gain for one thing in one direction.
  [[nodiscard]] double gain(const Direction& direction, int thing) const {
    const int nodes = std::max(top_.interior, 24);
    return task_.smoothness.gain({nodes, nodes}, trusted_order(direction, thing));
  }

  /// The share of one grid in the estimate of a run.
  [[nodiscard]] double estimate(const Direction& direction, int thing, int nodes) const {
    return direction.is_kept
               ? 0
               : gain(direction, thing) * direction.ladder.error_at(thing, direction.gap * nodes);
  }

  [[nodiscard]] double wanted(const Direction& direction, int thing, double error) const {
    return std::ceil(direction.ladder.nodes_for(thing, error / gain(direction, thing)) /
                     direction.gap);
  }

  /// Whether even the most nodes would miss the tolerance. The order on coarse grids can be far
  /// below the final one, so the pilots go on while there is hope. The run does not rest on hope.
  [[nodiscard]] bool is_out_of_reach(const Direction& direction, int thing) const {
    if (direction.is_kept) {
      return false;
    }
    const bool is_stuck = has_climbed_ && trusted_order(direction, thing) == 0;
    const double nodes = direction.gap * (is_stuck ? top_.*direction.nodes : direction.most);
    const double error = has_climbed_ ? direction.ladder.error_at(thing, nodes)
                                      : direction.ladder.hoped_error_at(thing, nodes);
    return gain(direction, thing) * error > 2 * grid_share * task_.tolerance;
  }

  /// The nodes of a direction in which the tolerance is out of reach.
  [[nodiscard]] int resigned(const Direction& direction, int thing) const {
    return direction.ladder.has_stalled(thing)
               ? static_cast<int>(std::ceil(direction.ladder.best(thing) / direction.gap))
               : std::max(direction.effort, top_.*direction.nodes);
  }

  /// Whether the run will miss its tolerance because an error falls too slowly. It then stops
  /// refining for the other things too.
  [[nodiscard]] bool gives_up() const {
    for (const Direction& direction : directions_) {
      for (int thing = 0; thing < things_; ++thing) {
        if (is_out_of_reach(direction, thing) && !direction.ladder.has_stalled(thing)) {
          return true;
        }
      }
    }
    return false;
  }

  /// The nodes that the measurements so far call for.
  [[nodiscard]] int need(const Direction& direction) const {
    if (direction.is_kept) {
      return top_.*direction.nodes;
    }
    const Direction& other = directions_.at(&direction == directions_.data() ? 1 : 0);
    double nodes = direction.least;
    for (int thing = 0; thing < things_; ++thing) {
      // One grid need not be much better than the other can be.
      const double error = std::max(
          share(direction) * task_.tolerance,
          is_out_of_reach(other, thing) ? 0.5 * estimate(other, thing, resigned(other, thing)) : 0);
      const double most = is_out_of_reach(direction, thing) ? resigned(direction, thing) : infinity;
      nodes = std::max(nodes, std::min(wanted(direction, thing, error), most));
    }
    const int most =
        gives_up() ? std::max(direction.effort, top_.*direction.nodes) : direction.most;
    return static_cast<int>(std::min<double>(nodes, std::min(most, direction.most)));
  }

  [[nodiscard]] Trial choice() const {
    Trial trial{need(directions_[0]), need(directions_[1])};
    if (task_.smoothness.has_kink && !task_.smoothness.has_pulse && !task_.keeps_interior) {
      trial.interior =
          std::max(trial.interior,
                   std::min(static_cast<int>(least_balance * trial.exterior), most_slow_nodes));
    }
    return trial;
  }

  /// The direction of the next pilot, if one is worth making.
  Direction* next() {
    const auto can_climb = [&](const Direction& direction) {
      return !direction.is_kept && above(direction).*direction.nodes <= direction.most;
    };
    if (const auto found = std::ranges::find_if(directions_, lacks_a_measurement);
        found != directions_.end()) {
      return can_climb(*found) ? &*found : nullptr;
    }
    const Trial chosen = choice();
    const double budget = std::min(task_.work_ratio * cost(chosen), most_work / task_.pilot_work);
    Direction* best = nullptr;
    double furthest = 1;
    for (Direction& direction : directions_) {
      // How far the companion's nodes lie beyond those whose error is known.
      const double beyond =
          direction.gap * chosen.*direction.nodes * direction.growth / top_.*direction.nodes;
      if (!can_climb(direction) || beyond < leeway ||
          above(direction).*direction.nodes > leeway * chosen.*direction.nodes) {
        continue;
      }
      if (direction.ladder.rungs() < 2 && beyond > direction.growth) {
        return &direction;
      }
      if (beyond > furthest && spent_ + cost(above(direction)) < budget) {
        best = &direction;
        furthest = beyond;
      }
    }
    return best;
  }

  [[nodiscard]] Refined unmeasured() const {
    return {task_.guess,
            {.gain = task_.smoothness.gain(task_.guess, task_.smoothness.unobserved_order())}};
  }

  [[nodiscard]] Refined conclude() const {
    const Trial chosen = choice();
    Refined result{{chosen.interior, chosen.exterior, task_.guess.stretch}, {.expected = 0}};
    Accuracy& accuracy = result.accuracy;
    double largest = -1;
    for (int thing = 0; thing < things_; ++thing) {
      double sum = 0;
      for (const Direction& direction : directions_) {
        const double own = estimate(direction, thing, chosen.*direction.nodes);
        sum += own;
        if (!direction.is_kept && own > largest) {
          largest = own;
          accuracy.gain = task_.smoothness.gain(result.grids, trusted_order(direction, thing));
        }
        if (own > 2 * grid_share * task_.tolerance &&
            (is_out_of_reach(direction, thing) || chosen.*direction.nodes == direction.most)) {
          const bool stalls = direction.ladder.has_stalled(thing);
          note_obstacle(
              accuracy, stalls ? Obstacle::rounding : direction.name,
              estimate(direction, thing, stalls ? resigned(direction, thing) : direction.most) /
                  share(direction) *
                  (stalls || direction.ladder.is_exponential() ? 1 : far_scatter));
        }
      }
      accuracy.expected = std::max(accuracy.expected, sum);
    }
    const auto order_of = [&](const Direction& direction) {
      double worst = -1;
      double order = not_a_number;
      for (int thing = 0; thing < things_ && !direction.is_kept; ++thing) {
        if (const double own = estimate(direction, thing, chosen.*direction.nodes); own > worst) {
          worst = own;
          order = direction.ladder.order(thing);
        }
      }
      return order;
    };
    accuracy.interior_order = order_of(directions_[0]);
    accuracy.exterior_order = order_of(directions_[1]);
    return result;
  }

  static void note_obstacle(Accuracy& accuracy, Obstacle obstacle, double reachable) {
    if (!(reachable <= accuracy.reachable)) {
      accuracy.obstacle = obstacle;
      accuracy.reachable = reachable;
    }
  }

  /// These errors hardly depend on the grids, so they are measured on the cheapest, and together
  /// unless they matter.
  void measure_step_and_background() {
    const auto error_of = [&](double step_factor, bool on_other_background) {
      const Array errors = compare(
          {lowest_->interior, lowest_->exterior, step_factor, on_other_background}, *lowest_);
      return errors.size() == 0 ? 0 : errors.maxCoeff();
    };
    background_error_ = error_of(task_.keeps_step ? 1 : shorter, task_.has_star);
    if (!task_.keeps_step && background_error_ > other_share * task_.tolerance) {
      step_error_ = error_of(shorter, false) / (1 - std::pow(shorter, task_.order_in_time));
      background_error_ = task_.has_star ? error_of(1, true) : 0;
    }
  }

  /// Finer grids may need shorter steps anyway.
  double step_error(const linear::Resolution& grids) {
    const double ratio = pilots_.steps(*lowest_) / pilots_.steps({grids.interior, grids.exterior});
    return step_error_ * std::pow(ratio, task_.order_in_time);
  }

  /// Whether the classical steps would have to be so short that Verner's are cheaper. The error of
  /// a kink is larger than that of either.
  bool needs_high_order() {
    return task_.has_high_order && task_.order_in_time == 4 && !task_.smoothness.has_kink &&
           step_error_ > 0 &&
           step_error(task_.guess) > std::pow(high_order_cost, 4) * other_share * task_.tolerance;
  }

  void choose_step_and_background(Refined& result) {
    Accuracy& accuracy = result.accuracy;
    const double allowed = other_share * std::max(task_.tolerance, accuracy.expected);
    if (step_error_ > 0) {
      const double order = task_.order_in_time;
      double error = step_error(result.grids);
      accuracy.step_factor =
          std::clamp(std::pow(allowed / error, 1 / order), least_step_factor, 1.0);
      error *= std::pow(accuracy.step_factor, order);
      accuracy.expected += error;
      if (error > 3 * allowed) {
        note_obstacle(accuracy, Obstacle::step, error / other_share);
      }
    }
    if (const double error = accuracy.gain * background_error_; error > 3 * allowed) {
      accuracy.background_factor = allowed / error / 3;
    } else {
      accuracy.expected += error;
    }
  }

  const Refinement& task_;
  Pilots& pilots_;
  std::array<Direction, 2> directions_;
  Trial top_;                    // the finest pilot so far
  std::optional<Trial> lowest_;  // the first that has worked
  std::set<Trial> made_;
  double step_error_ = 0;  // of the lowest pilot
  double background_error_ = 0;
  double steps_per_stiffness_;
  double spent_ = 0;
  int things_ = 0;
  bool has_climbed_ = false;
};

}  // namespace

Refined refine(const Refinement& task, Pilots& pilots) { return Refiner(task, pilots).run(); }

}  // namespace tartini::plan
