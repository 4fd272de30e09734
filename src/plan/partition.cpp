#include "tartini/plan/partition.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "plan/costs.hpp"

namespace tartini::plan {
namespace {

std::vector<int> z_order(const std::vector<Job>& jobs) {
  std::vector<std::uint32_t> keys;
  for (const Job& job : jobs) {
    const Triple& triple = job.triple;
    std::uint32_t key = 0;
    for (int bit = 7; bit >= 0; --bit) {
      for (const int l : {triple.hat.l, triple.bar.l, grid_of(triple.daughter)}) {
        key = 2 * key + (l >> bit) % 2;
      }
    }
    keys.push_back(key);
  }
  std::vector<int> order(jobs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int job) { return keys[job]; });
  return order;
}

/// Windows step the daughters of one multipole together, so those are neighbours.
std::vector<int> order_for(Method method, const std::vector<Job>& jobs) {
  std::vector<int> order = z_order(jobs);
  if (method != Method::runge_kutta) {
    std::ranges::stable_sort(order, {}, [&](int job) {
      return std::pair{grid_of(jobs[job].triple.daughter), jobs[job].triple.daughter};
    });
  }
  return order;
}

struct Split {
  std::vector<int> part;
  std::vector<double> cost;
};

/// Fills one part after another up to a limit. Opens a new part early if one would stay empty.
Split fill(Method method, const std::vector<Job>& jobs, const std::vector<int>& order, double limit,
           int parts) {
  Split split{std::vector<int>(jobs.size()), {}};
  Load load(method);
  for (int k = 0; k < count(order); ++k) {
    const Job& job = jobs[order[k]];
    const bool spread = count(order) - k < parts - count(split.cost);
    if (k > 0 && (load.with(job) > limit || spread)) {
      split.cost.push_back(load.total());
      load = Load(method);
    }
    load.add(job);
    split.part[order[k]] = count(split.cost);
  }
  split.cost.push_back(load.total());
  return split;
}

Split balance(Method method, const std::vector<Job>& jobs, int parts) {
  const std::vector<int> order = order_for(method, jobs);
  Split best = fill(method, jobs, order, infinity, 1);
  double upper = best.cost.front();
  double lower = upper / parts;
  while (upper > 1.002 * lower) {
    const double limit = std::sqrt(lower * upper);
    Split trial = fill(method, jobs, order, limit, parts);
    if (count(trial.cost) <= parts) {
      best = std::move(trial);
      upper = limit;
    } else {
      lower = limit;
    }
  }
  return best;
}

/// The ranks whose triples need each parent, or add to each daughter.
std::vector<std::set<int>> users(const Plan& plan, const Partition& partition) {
  std::vector<std::set<int>> ranks(plan.columns.size());
  for (int k = 0; k < count(plan.couplings); ++k) {
    for (const Plan::ColumnPair& term : plan.couplings[k].terms) {
      ranks[term.hat].insert(partition.coupling_rank[k]);
      ranks[term.bar].insert(partition.coupling_rank[k]);
      for (const Plan::Target& target : term.targets) {
        ranks[target.column].insert(partition.coupling_rank[k]);
      }
    }
  }
  return ranks;
}

/// Columns of one multipole that go to one rank.
struct Lot {
  std::vector<int> columns;
  std::set<int> users;
  double cost;
};

/// Gives each lot to the one of its users that has least of them so far. It goes to another rank if
/// it has none, or if `may_leave` and even that one would have more than its share.
void spread(std::vector<Lot> lots, bool may_leave, Partition& partition) {
  std::ranges::stable_sort(lots, {}, [](const Lot& lot) {
    return std::pair{-lot.cost, lot.users.size()};
  });
  double share = 0;
  for (const Lot& lot : lots) {
    share += lot.cost / partition.ranks;
  }
  std::vector<double> load(partition.ranks);
  for (const auto& [columns, ranks, cost] : lots) {
    int owner =
        ranks.empty() ? -1 : std::ranges::min(ranks, {}, [&](int rank) { return load[rank]; });
    if (owner < 0 || (may_leave && load[owner] + cost > share)) {
      owner = static_cast<int>(std::ranges::min_element(load) - load.begin());
    }
    for (const int column : columns) {
      partition.column_rank[column] = owner;
    }
    load[owner] += cost;
  }
}

/// A window steps the parents before, and the daughters of a run after all the sources, so each of
/// the three is balanced on its own.
void place_columns(const Plan& plan, Partition& partition) {
  const std::vector<std::set<int>> ranks = users(plan, partition);
  const std::set<Multipole> bundled =
      plan.method == Method::runge_kutta ? std::set<Multipole>{} : bundled_multipoles(plan);
  std::vector<Lot> parents;
  std::vector<Lot> daughters;
  std::map<Multipole, int> latest;  // lot of daughters
  for (int column = 0; column < count(plan.columns); ++column) {
    const Multipole mode = plan.columns[column].mode;
    Load alone(plan.method);
    if (plan.columns[column].parent >= 0) {
      alone.add_parent(mode);
      parents.push_back({{column}, ranks[column], alone.total()});
    } else if (plan.is_survey) {
      partition.column_rank[column] = *ranks[column].begin();
    } else {
      if (!bundled.contains(mode) || !latest.contains(mode) ||
          count(daughters[latest[mode]].columns) == lanes) {
        alone.add_daughters(mode, 1);
        latest[mode] = count(daughters);
        daughters.push_back({{}, {}, alone.total()});
      }
      daughters[latest[mode]].columns.push_back(column);
      daughters[latest[mode]].users.insert(ranks[column].begin(), ranks[column].end());
    }
  }
  double copies = 0;
  for (const Lot& parent : parents) {
    copies += std::max(1, count(parent.users));
  }
  partition.parent_copies = copies / count(parents);
  spread(std::move(parents), false, partition);
  spread(std::move(daughters), true, partition);
}

/// `with_waiting` counts that no rank begins the sources of a window before the last has stepped
/// its parents.
std::vector<double> loads(const Plan& plan, const Partition& partition, linear::Phase phase,
                          bool with_waiting = false) {
  std::vector all(partition.ranks, Load(plan.method, phase));
  for (int k = 0; k < count(plan.couplings); ++k) {
    all[partition.coupling_rank[k]].add(job_of(plan, plan.couplings[k]));
  }
  std::vector parents(partition.ranks, Load(plan.method, phase));
  const bool waits = with_waiting && plan.method != Method::runge_kutta;
  for (int column = 0; column < count(plan.columns); ++column) {
    Load& owner = all[partition.column_rank[column]];
    if (plan.columns[column].parent >= 0) {
      (waits ? parents[partition.column_rank[column]] : owner)
          .add_parent(plan.columns[column].mode);
    } else if (!plan.is_survey && plan.method != Method::runge_kutta) {
      owner.add_daughters(plan.columns[column].mode, 1);
    }
  }
  std::vector<double> totals;
  const double wait = std::ranges::max_element(parents, {}, &Load::total)->total();
  std::ranges::transform(all, std::back_inserter(totals),
                         [&](const Load& load) { return load.total() + wait; });
  return totals;
}

}  // namespace

std::vector<std::vector<int>> Partition::columns_by_rank() const {
  std::vector<std::vector<int>> columns(ranks);
  for (int column = 0; column < count(column_rank); ++column) {
    columns[column_rank[column]].push_back(column);
  }
  return columns;
}

double Partition::imbalance() const {
  return std::ranges::max(cost) * ranks / std::accumulate(cost.begin(), cost.end(), 0.0) - 1;
}

Partition partition(const Plan& plan, int ranks) {
  std::vector<Job> jobs;
  for (const Plan::Coupling& coupling : plan.couplings) {
    jobs.push_back(job_of(plan, coupling));
  }
  Partition result{ranks, balance(plan.method, jobs, ranks).part,
                   std::vector<int>(plan.columns.size())};
  place_columns(plan, result);
  result.cost = loads(plan, result, linear::Phase::whole, true);
  return result;
}

double step_cost(const Plan& plan, const Partition& partition, int rank, linear::Phase phase) {
  const double cost = loads(plan, partition, phase)[rank];
  return cost > 0 ? cost : loads(plan, partition, linear::Phase::whole)[rank];  // of parents alone
}

std::vector<int> split_into_shards(std::span<const Triple> triples, int shards) {
  // Equal counts are coarser than `balance`, but do not depend on the table of costs, so a shard
  // and its checkpoints keep their rows when the table is measured again.
  std::vector<Job> jobs;
  std::ranges::transform(triples, std::back_inserter(jobs),
                         [](const Triple& triple) { return Job{triple}; });
  const std::vector<int> order = z_order(jobs);
  std::vector<int> shard(triples.size());
  for (int k = 0; k < count(order); ++k) {
    shard[order[k]] = static_cast<int>(std::int64_t{k} * shards / count(order));
  }
  return shard;
}

}  // namespace tartini::plan
