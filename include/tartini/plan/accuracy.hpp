#pragma once

#include "tartini/plan/plan.hpp"

namespace tartini::plan {

/// What limits a run that cannot meet its tolerance.
enum class Obstacle { none, interior, exterior, step, rounding };

/// What is known of a run's error before its first step. Without pilot runs that is only `gain`.
struct Accuracy {
  /// The estimated error over the difference between the run and its coarser companion.
  double gain = 1;
  /// What the steps, and the error at which the background aims, are multiplied by.
  double step_factor = 1;
  double background_factor = 1;
  /// The powers of the nodes with which the error was seen to fall.
  double interior_order = not_a_number;
  double exterior_order = not_a_number;
  double expected = not_a_number;  ///< the estimate that the pilots predict
  Obstacle obstacle = Obstacle::none;
  double reachable = not_a_number;  ///< the tightest tolerance that the obstacle allows
  int pilots = 0;
  bool needs_high_order = false;  ///< the classical steps would have to be too short
  /// For a table in layers, how far the waveform of Star::rival departs by the end of the pilots,
  /// that retarded time, and how fast it goes on departing.
  double table_error = 0;
  double table_time = 0;
  double table_drift = 0;

  /// What the table leaves open of a waveform that ends at some time, relative to its peak.
  [[nodiscard]] double interpolation_error(double end) const;
};

/// How smooth a problem is, which decides how its error falls with the nodes.
struct Smoothness {
  /// The data meet the exterior with a kink, which travels. Then the error falls like a power of
  /// the nodes, inside and outside.
  bool has_kink = false;
  /// The star itself is not analytic, or is barely so. Then it does so inside.
  bool has_rough_star = false;
  /// A pulse needs some least number of nodes, and its error falls steeply from there.
  bool has_pulse = false;
  /// A daughter of a run lies near the branch cut, where no grid converges.
  bool is_near_branch_cut = false;
  /// On fewer interior nodes than this the features of the star make modes grow.
  int least_interior = 0;
  /// The star has interfaces, and neither a kink of the data nor the power at its surface matters.
  /// Its error then falls fast, but in stairs as each layer gains a node.
  bool has_smooth_layers = false;
  /// The wave is the faint one of a tiny push. On coarse grids its error falls in stairs of two
  /// nodes.
  bool has_lead = false;

  Smoothness() = default;
  Smoothness(const linear::History& history, const Plan& plan);

  /// The nodes of the coarser companion over those of the run. Slow convergence needs a wide gap,
  /// or the two would share most of their error.
  [[nodiscard]] double interior_gap() const;
  [[nodiscard]] double exterior_gap() const;
  [[nodiscard]] bool is_analytic() const { return !has_kink && !has_rough_star; }

  /// The order of convergence until one has been observed.
  [[nodiscard]] double unobserved_order() const;

  [[nodiscard]] linear::Resolution companion(const linear::Resolution& grids) const;
  /// Accuracy::gain, for an error that falls like this power of the nodes.
  [[nodiscard]] double gain(const linear::Resolution& grids, double order) const;
};

/// The fewest interior nodes of a star with layers with which each of them has more than in a
/// companion; or 0.
int least_nodes_in_layers(const linear::History& history);

/// For each column, whether its initial data or its sources have a kink.
std::vector<bool> kinked_columns(const linear::History& history, const Plan& plan);

/// A step of Verner's method costs as much as so many fused ones of the classical method.
inline constexpr double high_order_cost = 3.6;

/// The order that is assumed where none has been observed. It is the lowest that is common, and
/// with it the estimate is within a factor of 3 down to an order of 0.8.
inline constexpr double assumed_order = 2;

}  // namespace tartini::plan
