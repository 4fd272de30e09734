#include <fmt/format.h>

#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/cli/estimate.hpp"
#include "tartini/cli/interruption.hpp"
#include "tartini/cli/runner.hpp"
#include "tartini/cli/setup.hpp"

namespace tartini::cli {
namespace {

enum class Start { afresh, from_checkpoint, finished };

void claim(io::Directory& directory) {
  if (!directory.claim()) {
    say(fmt::format(
        "warning: {} is on a file system without locks; make sure that no other job writes to it",
        directory.path().string()));
  }
}

InputError occupied(const io::Directory& directory) {
  return InputError(
      fmt::format("{}: this folder holds results; continue them with --resume, replace them with "
                  "--overwrite, or choose another with -o",
                  directory.path().string()));
}

void require_same_physics(const io::Settings& settings, const io::Settings& stored,
                          const io::Path& path) {
  if (const auto difference = settings.difference(stored)) {
    throw InputError(
        fmt::format("{} is of another problem: {} there; a resume may change only time.end and "
                    "checkpoint.every, "
                    "so undo the change, or start again with --overwrite",
                    path.string(), *difference));
  }
}

/// Whether the folder holds the finished results of this input.
bool is_finished(const io::Directory& directory, const io::Settings& settings) {
  if (!io::file_exists(directory.result())) {
    return false;
  }
  try {
    const io::StoredResult stored =
        io::read_result(io::Hdf5File::open(directory.result()), directory.result());
    require_same_physics(settings, stored.settings, directory.result());
    const double end = stored.settings["time"].find<double>("end").value_or(0);
    if (stored.complete && settings["time"].find<double>("end").value_or(end) < end) {
      throw settings["time"].error(
          "end", fmt::format(
                     "{} already reaches {:g}; give at least that, or start again with --overwrite",
                     directory.result().string(), end));
    }
    return stored.complete && settings["time"].find<double>("end").value_or(0) == end &&
           io::file_exists(directory.summary());
  } catch (const FileError& error) {
    say(fmt::format("warning: {}; it will be made again", error.what()));
    return false;
  }
}

/// What the root decides before anything is written.
struct Opening {
  Start start = Start::afresh;
  io::Job job;
  io::Progress progress;
  std::string checkpoint;
};

Opening open_run(const io::Settings& settings, const RunOptions& options,
                 io::Directory& directory) {
  std::optional<io::Checkpoint> checkpoint;
  if (directory.holds_results()) {
    if (!options.resume && !options.overwrite) {
      throw occupied(directory);
    }
    claim(directory);
    if (options.resume && is_finished(directory, settings)) {
      say(fmt::format("{} is finished; there is nothing to do", directory.path().string()));
      return {Start::finished};
    }
    std::vector<std::string> remarks;
    checkpoint = options.resume ? io::find_checkpoint(directory, remarks) : std::nullopt;
    warn(remarks);
  }
  if (!checkpoint) {
    return {Start::afresh, prepare_job(settings)};
  }
  require_same_physics(settings, checkpoint->job.settings, checkpoint->path);
  Opening opening{Start::from_checkpoint, prepare_job(settings, std::move(checkpoint->job)),
                  checkpoint->progress, checkpoint->path};
  const double reached = opening.job.history.retarded_time(opening.progress.time);
  if (opening.job.samples() < opening.progress.mark.samples) {
    throw settings["time"].error(
        "end", fmt::format("the checkpoint is already at u = {:.6g}; give at least that", reached));
  }
  say(fmt::format("resuming from {} at u = {:.6g}", opening.checkpoint, reached));
  return opening;
}

}  // namespace

ExitCode run(const parallel::Communicator& world, const Input& input, const RunOptions& options) {
  io::Directory directory(options.directory);
  Opening opening;
  double wall_limit = infinity;
  world.on_root([&] {
    wall_limit = options.walltime.empty() ? infinity : parse_walltime(options.walltime);
    opening = open_run(input.read(), options, directory);
  });
  world.broadcast_value(opening.start);
  if (opening.start == Start::finished) {
    return ExitCode::finished;
  }
  io::Job& job = opening.job;
  share_job(world, job);
  const parallel::Partition partition = parallel::partition(job.plan, world.size());
  const int ranks_on_node = world.ranks_on_node();
  world.on_root([&] {
    // What the folder holds already will be reused or replaced.
    require_room(job, partition, ranks_on_node, directory.free_bytes() + directory.used_bytes());
    say(fmt::format("{} triple{} on {} rank{}, to u = {:g}", job.plan.triples(),
                    job.plan.triples() == 1 ? "" : "s", world.size(), world.size() == 1 ? "" : "s",
                    job.end()));
  });

  Runner runner(world, job, partition, directory);
  if (opening.start == Start::from_checkpoint) {
    world.broadcast(opening.checkpoint);
    world.broadcast_value(opening.progress);
    runner.restore(opening.checkpoint, opening.progress);
    world.on_root([&] {
      if (opening.checkpoint != directory.checkpoint()) {
        io::remove_file(
            directory.checkpoint());  // it is damaged, and must not displace the good one
      }
    });
  } else {
    runner.start();
    world.on_root([&] {
      claim(directory);
      if (directory.holds_results() && !options.resume && !options.overwrite) {
        throw occupied(directory);  // another job has come and gone since the first look
      }
      directory.clear();
    });
  }
  return runner.finish(wall_limit);
}

}  // namespace tartini::cli
