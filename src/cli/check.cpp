#include <fmt/format.h>

#include "cli/processor_clock.hpp"
#include "io/results/assessment.hpp"
#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/cli/estimate.hpp"
#include "tartini/cli/setup.hpp"

namespace tartini::cli {

void check(const Input& input, int ranks, bool as_json) {
  const io::Settings settings = input.read();
  require_room_at_a_glance(settings, ranks, 1, infinity);
  const ProcessorClock clock;
  const io::Job job = prepare_fastest_job(parallel::Communicator::self(), settings);
  const plan::Partition partition = plan::partition(job.plan, ranks);
  const double set_up = clock.seconds();
  require_room(job, partition, 1, infinity);  // the run may write to another disk than this one
  const double disk = disk_space(job);
  if (const double free = io::Directory(".").free_bytes(); disk > free) {
    say(fmt::format("warning: the job needs about {} of disk, and {} are free here",
                    describe_bytes(disk), describe_bytes(free)));
  }
  warn(job.notes);
  if (job.accuracy.obstacle != plan::Obstacle::none && job.accuracy.expected > job.tolerance()) {
    say(fmt::format("warning: the run will miss the tolerance {:g}: {}", job.tolerance(),
                    io::cause_and_cure(job, job.accuracy.expected)));
  }
  if (job.ends_early()) {
    say(fmt::format("warning: the run will end early, because {}", job.history.failure));
  }
  if (const std::string burst = io::describe_missed_burst(job); !burst.empty()) {
    say(burst);
  }
  const double shared = wall_seconds(job, partition);
  const double seconds = set_up + shared + results_seconds(job, ranks);
  const double speed_up = plan::partition(job.plan, 1).cost[0] / std::ranges::max(partition.cost);
  const double memory = memory_per_rank(job, partition);
  const linear::Resolution& grids = job.resolutions.front();
  io::Json report{
      {"triples", job.plan.triples()},
      {"parents", job.plan.parents.size()},
      {"columns", job.plan.columns.size()},
      {"interior_nodes", job.history.segments.front().nodes > 0 ? grids.interior : 0},
      {"exterior_nodes", grids.exterior},
      {"stepping", plan::name(job.plan.method)},
      {"steps", job.steps()},
      {"background_truncation", job.history.truncation},
      {"pilot_runs", job.accuracy.pilots},
      {"interior_order", job.accuracy.interior_order},
      {"exterior_order", job.accuracy.exterior_order},
      {"expected_error", job.accuracy.expected},
      {"layers", job.history.segments.front().nodes > 0 ? job.history.interfaces() + 1 : 0},
      {"ranks", ranks},
      {"imbalance", partition.imbalance()},
      {"parent_copies", partition.parent_copies},
      {"parallel_efficiency", speed_up / ranks},
      {"overall_efficiency",
       (set_up + speed_up * shared + results_seconds(job)) / (ranks * seconds)}};
  if (as_json) {
    report.update({{"seconds", seconds},
                   {"set_up_seconds", set_up},
                   {"results_seconds", results_seconds(job, ranks)},
                   {"memory_bytes_per_rank", memory},
                   {"disk_bytes", disk}});
  } else {
    report.update({{"time", describe_duration(seconds)},
                   {"time_for_set_up", describe_duration(set_up)},
                   {"time_for_results", describe_duration(results_seconds(job, ranks))},
                   {"memory_per_rank", describe_bytes(memory)},
                   {"disk", describe_bytes(disk)}});
  }
  print_report(report, as_json);
}

}  // namespace tartini::cli
