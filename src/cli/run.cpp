#include <fmt/format.h>

#include "cli/folder.hpp"
#include "cli/opening.hpp"
#include "cli/pilots.hpp"
#include "cli/watchdog.hpp"
#include "io/checkpoints/handover.hpp"
#include "parallel/stepper.hpp"
#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/cli/estimate.hpp"
#include "tartini/cli/interruption.hpp"
#include "tartini/cli/runner.hpp"
#include "tartini/cli/setup.hpp"

namespace tartini::cli {
namespace {

constexpr const char* stopped_in_set_up =
    "stopped during the set-up, which has changed nothing; run the same command again, with more "
    "time if it ran out";

void record_solver_options(io::Job& job, const Opening& opening) {
  const std::string options = parallel::solver_options();
  if (options == job.solver_options) {
    return;
  }
  job.solver_options = options;
  job.notes.push_back(
      parallel::describe_solver_options(options) +
      (opening.checkpoint ? "; the checkpoint does not say whether it had them" : ""));
}

io::Job open_job(const parallel::Communicator& world, const io::Settings& settings,
                 Opening& opening) {
  std::optional<io::Checkpoint>& checkpoint = opening.checkpoint;
  if (checkpoint && checkpoint->job.accuracy.pilots > 0 && is_brief(checkpoint->job) &&
      settings.end_time() > checkpoint->job.end()) {
    say(fmt::format("the grids were chosen for a run to u = {:g} only, so this one starts again",
                    checkpoint->job.end()));
    checkpoint.reset();
    opening.works_in_next = opening.keeps_results;
  }
  io::Job job = prepare_fastest_job(
      world, settings, checkpoint ? std::optional(std::move(checkpoint->job)) : std::nullopt);
  record_solver_options(job, opening);
  if (checkpoint) {
    const double reached = job.history.retarded_time(checkpoint->progress.time);
    if (std::max(job.samples(), job.scheduled_samples()) < checkpoint->progress.mark.samples) {
      throw settings["time"].error(
          "end",
          fmt::format("the checkpoint is already at u = {:.6g}; give at least that", reached));
    }
    say(fmt::format("resuming from {} at u = {:.6g}", checkpoint->path.string(), reached));
  }
  return job;
}

/// Removes what the run is not going to use. That is never a finished result.
void make_way(io::Directory& directory, const Opening& opening) {
  if (!opening.is_claimed) {
    require_no_foreign_file(directory);
    take_folder(directory);
    if (is_used(directory)) {
      throw InputError(fmt::format(
          "{}: another job has written to this folder during the set-up; run the command again, or "
          "choose another folder with -o",
          directory.path().string()));
    }
  }
  if (!opening.checkpoint || !opening.works_in_next) {
    io::discard_next(directory);
  }
  if (opening.checkpoint) {
    const io::Path newest = io::Directory(opening.checkpoint->path.parent_path()).checkpoint();
    if (opening.checkpoint->path != newest) {
      io::remove_file(newest);  // it is damaged, and must not displace the good one
    }
  } else if (opening.works_in_next) {
    directory.next().make();
  } else {
    directory.clear();
  }
}

}  // namespace

ExitCode run(const parallel::Communicator& world, const Input& input, const RunOptions& options) {
  double wall_limit = infinity;
  world.together(
      [&] { wall_limit = options.walltime.empty() ? infinity : parse_walltime(options.walltime); });
  std::optional<Watchdog> watchdog(
      std::in_place, world.is_root(), wall_limit,
      Watchdog::Words{"still setting up the background, the plan and the initial data",
                      stopped_in_set_up});
  const int ranks_on_node = world.ranks_on_node();
  io::Directory directory(options.directory);
  Opening opening;
  io::Job job;
  double room = 0;  // on the disk
  set_up_with_crew(world, [&] {
    const io::Settings settings = input.read();
    opening = open_folder(directory, settings, options);
    if (opening.is_finished) {
      return;
    }
    // What the run's own folder holds already will be reused or replaced.
    room = directory.free_bytes() + directory.next().used_bytes() +
           (opening.works_in_next ? 0 : directory.used_bytes());
    require_room_at_a_glance(settings, world.size(), ranks_on_node, room);
    job = open_job(world, settings, opening);
  });
  world.broadcast_value(opening.is_finished);
  if (opening.is_finished) {
    return ExitCode::finished;
  }
  share_job(world, job);
  const plan::Partition partition = plan::partition(job.plan, world.size());
  world.on_root([&] {
    require_room(job, partition, ranks_on_node, room);
    say(fmt::format("{} triple{} on {} rank{}, to u = {:g}", job.plan.triples(),
                    job.plan.triples() == 1 ? "" : "s", world.size(), world.size() == 1 ? "" : "s",
                    job.end()));
    if (const std::string burst = io::describe_missed_burst(job); !burst.empty()) {
      say(burst);
    }
  });

  Runner runner(world, job, partition, directory);
  if (opening.keeps_results) {
    runner.keep_results(opening.works_in_next);
  }
  std::string checkpoint = opening.checkpoint ? opening.checkpoint->path.string() : "";
  world.broadcast(checkpoint);
  if (checkpoint.empty()) {
    runner.start();
  } else {
    io::Progress progress = opening.checkpoint ? opening.checkpoint->progress : io::Progress{};
    world.broadcast_value(progress);
    runner.restore(checkpoint, progress);
  }
  watchdog.reset();
  // Whoever interrupts --overwrite wants what the folder holds.
  if (world.any(options.overwrite && stop_was_signalled() ? 1 : 0) != 0) {
    world.on_root([] { say(stopped_in_set_up); });
    return ExitCode::stopped;
  }
  world.on_root([&] { make_way(directory, opening); });
  return runner.finish(wall_limit);
}

}  // namespace tartini::cli
