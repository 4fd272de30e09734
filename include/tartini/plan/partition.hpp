#pragma once

#include <span>
#include <vector>

#include "tartini/plan/plan.hpp"

namespace tartini::plan {

/// Which rank does what.
///
/// The triples are put in Z-order of (l_hat, l_bar, l), so that neighbours share parents and grids.
/// For windows they are first sorted by their daughter. That sequence is cut so that the most
/// loaded rank has as little to do as possible. Costs come from a fixed table of measurements, so
/// the same plan always gives the same partition.
struct Partition {
  int ranks = 1;
  std::vector<int> coupling_rank;
  /// Who evolves a daughter. A parent is reported by this rank. Runge-Kutta steps evolve it on all
  /// ranks that need it, and a window on this one, which sends it to them.
  std::vector<int> column_rank;
  /// Each rank's cost of a step while the star is whole, in units of the table.
  std::vector<double> cost;
  /// How many ranks hold a parent, on average.
  double parent_copies = 1;

  /// The columns that each rank reports, ascending.
  [[nodiscard]] std::vector<std::vector<int>> columns_by_rank() const;
  /// By what fraction the most loaded rank exceeds the mean.
  [[nodiscard]] double imbalance() const;
};

Partition partition(const Plan& plan, int ranks);

/// The cost of a step of a rank's triples in a phase of the star, in units of the table.
double step_cost(const Plan& plan, const Partition& partition, int rank, linear::Phase phase);

/// The shard of each triple, for shards that are equally long stretches of the same order.
std::vector<int> split_into_shards(std::span<const Triple> triples, int shards);

}  // namespace tartini::plan
