#include "tartini/cli/estimate.hpp"

#include <map>
#include <set>

#include "cli/needs.hpp"
#include "cli/processor_clock.hpp"
#include "plan/windows.hpp"
#include "tartini/io/sample_log.hpp"
#include "tartini/parallel/evolution.hpp"

namespace tartini::cli {
namespace {

using linear::Phase;

bool has_star(const io::Job& job) { return job.history.segments.front().phase != Phase::vacuum; }

double history_bytes(const io::Job& job) {
  double values = 0;
  for (const background::Segment& segment : job.history.segments) {
    values += static_cast<double>(segment.fields.size() + segment.globals.size());
  }
  return sizeof(double) * values;
}

double state_bytes(const io::Job& job, angular::Multipole mode, int level = 0) {
  return sizeof(double) * linear::Layout(mode, job.resolutions[level], has_star(job)).size();
}

/// The bytes of one rank's System. The sizes of the kernels are measured averages.
double system_bytes(const io::Job& job, const plan::Partition& partition, int rank) {
  const linear::Resolution& resolution = job.resolutions[0];
  const double row = sizeof(double) * (has_star(job) ? padded(resolution.interior) : 0);
  std::set<int> grids;
  std::set<int> parents;
  std::set<std::pair<int, int>> views;
  std::set<std::pair<int, int>> transfers;
  const double unshared = job.resolutions.size() > 1 ? 0.7 : 1;  // systems share exterior kernels
  double bytes = 0;
  for (int k = 0; k < count(job.plan.couplings); ++k) {
    if (partition.coupling_rank[k] != rank) {
      continue;
    }
    const auto& [triple, terms, survey_row] = job.plan.couplings[k];
    const int grid = linear::Layout(triple.daughter, resolution, true).grid_l();
    bytes += unshared * kernel_bytes(has_star(job)) + 10.0 * sizeof(double) * resolution.exterior;
    grids.insert(grid);
    for (const plan::Plan::ColumnPair& term : terms) {
      parents.insert({term.hat, term.bar});
      views.insert({{term.hat, grid}, {term.bar, grid}});
      transfers.insert({{triple.hat.l, grid}, {triple.bar.l, grid}});
    }
  }
  for (int column = 0; column < count(job.plan.columns); ++column) {
    // The state, the forcing, and the stages of a run or the copies for a checkpoint.
    bytes += partition.column_rank[column] == rank
                 ? (job.plan.method == plan::Method::runge_kutta ? 5 : 3) *
                       state_bytes(job, job.plan.columns[column].mode)
                 : 0;
  }
  // A survey holds each grid at three more times, and each parent's jets thrice for four stages.
  // Windows hold those at twelve nodes.
  const double grid_rows =
      job.plan.is_survey || job.plan.method == plan::Method::windows ? 2200 : 1000;
  const double jets = count(views) + (job.plan.method == plan::Method::windows ? 36.0
                                      : job.plan.is_survey                     ? 12.0
                                                                               : 0) *
                                         count(parents);
  return bytes + row * (grid_rows * count(grids) + linear::InteriorJets::size * jets +
                        1.0 * resolution.interior * count(transfers));
}

/// What windows add to the bytes of a System.
double window_bytes(const io::Job& job, const plan::Partition& partition, int rank) {
  if (job.plan.method != plan::Method::windows || job.legs.empty()) {
    return 0;
  }
  const linear::Resolution& grids = job.resolutions[0];
  const double nodes = job.legs.back().rules[0].nodes;
  std::map<angular::Multipole, int> columns;
  for (int column = 0; column < count(job.plan.columns); ++column) {
    if (partition.column_rank[column] == rank) {
      ++columns[job.plan.columns[column].mode];
    }
  }
  double forcings = 0;
  double propagators = 0;
  for (const auto& [mode, own] : columns) {
    // A run holds those of all its daughters, and adds to as many on other ranks.
    const double forcing = nodes * own * linear::ForcingLayout({mode, grids, has_star(job)}).size;
    forcings = job.plan.is_survey ? std::max(forcings, forcing)
                                  : forcings + std::min(partition.ranks, 2) * forcing;
    const double size = linear::Layout(mode, grids, job.legs.back().phase != Phase::vacuum).size();
    propagators += job.legs.back().propagated > 0 ? (nodes + 1) * square(size) : 0;
  }
  // Building one takes room for four more.
  propagators *= 1 + 4.0 / std::max(1, count(columns));
  const double instants =
      job.history.is_static()
          ? 0
          : plan::most_window_steps * (16.0 * grids.interior + 10.0 * grids.exterior);
  return sizeof(double) * (forcings + propagators + instants);
}

/// The bytes of one System's series, during the wait for a collapse.
double wait_bytes(const io::Job& job, const plan::Partition& partition, int rank) {
  if (job.legs.empty() || !job.legs.front().waits()) {
    return 0;
  }
  double bytes = 0;
  for (int k = 0; k < count(job.plan.couplings); ++k) {
    // Two complex parents make four terms, and drive their sum and their difference.
    const plan::Plan::Coupling& coupling = job.plan.couplings[k];
    const double series = job.plan.is_survey ? 1 : std::ceil(count(coupling.terms) / 2.0);
    bytes += partition.coupling_rank[k] == rank
                 ? 2 * series * state_bytes(job, coupling.triple.daughter)
                 : 0;
  }
  return bytes * (job.legs.front().rules[0].nodes + 1);
}

/// A partition that gives rank 0 one of many parts of the work.
plan::Partition excerpt(const plan::Plan& plan, const plan::Partition& parts, int part) {
  plan::Partition result{2, parts.coupling_rank, parts.column_rank, {}};
  const auto relabel = [&](int& rank) { rank = rank == part ? 0 : 1; };
  std::ranges::for_each(result.coupling_rank, relabel);
  std::ranges::for_each(result.column_rank, relabel);
  for (int k = 0; k < count(plan.couplings); ++k) {
    for (const plan::Plan::ColumnPair& term : plan.couplings[k].terms) {
      result.column_rank[term.hat] *= result.coupling_rank[k];
      result.column_rank[term.bar] *= result.coupling_rank[k];
      for (const plan::Plan::Target& target : term.targets) {
        result.column_rank[target.column] *= result.coupling_rank[k];
      }
    }
  }
  return result;
}

/// Adds the time that one part of the work would take alone in each phase, at one resolution.
void time_part(const io::Job& job, const plan::Partition& part, int level,
               std::map<Phase, double>& seconds) {
  parallel::Evolution evolution(parallel::Communicator::self(), job.plan, part, job.history,
                                job.resolutions[level]);
  const ProcessorClock starting;
  evolution.start();
  seconds[job.history.segments.front().phase] += starting.seconds();
  for (auto leg = job.legs.begin(); leg != job.legs.end();) {
    const Phase phase = leg->phase;
    const auto first = leg;
    double steps = 0;
    double samples = 0;
    for (; leg != job.legs.end() && leg->phase == phase && leg->propagated == first->propagated &&
           leg->waits() == first->waits();
         ++leg) {
      steps += leg->steps.at(level);
      samples += leg->samples();
    }
    const auto legs = static_cast<double>(leg - first);
    plan::Leg mean = first[(leg - first) / 2];
    if (mean.propagated == 0 && !mean.waits()) {
      mean.end = mean.begin + 1e-9 * (1 + std::abs(mean.begin));
      mean.steps.at(level) = static_cast<int>(std::ceil(steps / legs));
      mean.ends_at_sample = false;
      mean.inner_samples = static_cast<int>(std::lround(samples / legs));
    }
    const ProcessorClock entering;
    evolution.take(mean, level, job.sampling);
    const double with_set_up = entering.seconds();
    // A run goes at the machine's usual speed, not at its best, so this is a mean.
    const ProcessorClock clock;
    int trials = 0;
    for (; clock.seconds() < 0.04; ++trials) {
      evolution.take(mean, level, job.sampling);
    }
    seconds[phase] += with_set_up + (legs - 1) * clock.seconds() / trials;
  }
}

int busiest_rank(const plan::Partition& partition) {
  return static_cast<int>(std::ranges::max_element(partition.cost) - partition.cost.begin());
}

double log_bytes(const io::Job& job) {
  return 1.0 * sizeof(io::Record) * job.samples() * count(job.plan.columns);
}

double result_bytes(const io::Job& job) {
  const double samples = job.samples();
  const double waveform = sizeof(Complex) * samples / job.sampling.per_output + 500;
  return count(job.plan.components) * waveform + 100 * samples + 2e4;
}

double checkpoint_bytes(const io::Job& job) {
  double state = 0;
  for (const plan::Plan::Column& column : job.plan.columns) {
    for (int level = 0; level < count(job.resolutions); ++level) {
      state += state_bytes(job, column.mode, level);
    }
  }
  return state + history_bytes(job) + 1e4;
}

}  // namespace

MemoryNeeds memory_needs(const io::Job& job, const plan::Partition& partition) {
  double plan = 1.0 * sizeof(plan::Leg) * count(job.legs);
  for (const plan::Plan::Coupling& coupling : job.plan.couplings) {
    plan += plan_bytes_per_triple;
    for (const plan::Plan::ColumnPair& term : coupling.terms) {
      plan += 1.0 * sizeof(plan::Plan::Target) * count(term.targets);
    }
  }
  const int rank = busiest_rank(partition);
  const int levels = count(job.resolutions);
  const double system = system_bytes(job, partition, rank);
  // During a change of phase one resolution has two systems. A wait is over by then.
  const double passing =
      std::max((job.history.is_static() ? 0 : system) + levels * window_bytes(job, partition, rank),
               levels * wait_bytes(job, partition, rank));
  return {(1 + levels) * history_bytes(job) + plan + levels * system + passing,
          job.plan.is_survey ? std::min(log_bytes(job), 32e6) : 3 * log_bytes(job)};
}

double memory_per_rank(const io::Job& job, const plan::Partition& partition) {
  const MemoryNeeds needs = memory_needs(job, partition);
  return library_bytes + needs.of_each + needs.of_root;
}

double results_seconds(const io::Job& job) { return results_seconds(job, 1); }

double results_seconds(const io::Job& job, int ranks) {
  // Seconds for a byte. Their sum is the slowest that was measured for a whole save. Writing is
  // taken to be a fifth of it, which a parallel file system may well exceed.
  constexpr double of_writing = 3e-9;
  constexpr double of_assessing = 12e-9;
  const double log = log_bytes(job);
  return of_assessing * log / (job.plan.is_survey ? ranks : 1) +
         of_writing * (log / std::min(ranks, job.sample_parts().parts) + result_bytes(job) +
                       checkpoint_bytes(job));
}

double disk_space(const io::Job& job) {
  // New results are built beside the old, and a new checkpoint beside the two before it.
  return log_bytes(job) + 2 * result_bytes(job) + 3 * checkpoint_bytes(job);
}

double wall_seconds(const io::Job& job, const plan::Partition& partition) {
  // Pieces as large as this share their parents and overflow the cache, as the whole does.
  const int pieces = std::max(1, count(job.plan.couplings) / 100);
  const plan::Partition parts = plan::partition(job.plan, pieces);
  const std::set timed{pieces / 6, pieces / 2, 5 * pieces / 6};
  std::map<Phase, double> seconds;
  for (const int piece : timed) {
    for (int level = 0; level < count(job.resolutions); ++level) {
      time_part(job, excerpt(job.plan, parts, piece), level, seconds);
    }
  }
  const int busiest = busiest_rank(partition);
  double total = 0;
  for (const auto& [phase, of_pieces] : seconds) {
    double cost = 0;
    for (const int piece : timed) {
      cost += plan::step_cost(job.plan, excerpt(job.plan, parts, piece), 0, phase);
    }
    total += of_pieces * plan::step_cost(job.plan, partition, busiest, phase) / cost;
  }
  return total;
}

}  // namespace tartini::cli
