#include "tartini/cli/runner.hpp"

#include <fmt/format.h>

#include "tartini/cli/console.hpp"
#include "tartini/cli/interruption.hpp"

namespace tartini::cli {
namespace {

using linear::Phase;

/// What the ranks agree on after each leg.
enum Request : unsigned { stop = 1, checkpoint = 2, results = 4 };

/// The work up to the end of each leg, as a fraction of all.
std::vector<double> cumulative_work(const io::Job& job) {
  std::vector<double> work{0};
  for (const parallel::Leg& leg : job.legs) {
    work.push_back(work.back() + 1e-3 + leg.steps[0] * (leg.phase == Phase::vacuum ? 0.25 : 1));
  }
  const double total = work.back();
  for (double& done : work) {
    done /= total;
  }
  return work;
}

}  // namespace

Runner::Runner(const parallel::Communicator& world, io::Job& job,
               const parallel::Partition& partition, const io::Directory& directory)
    : world_(world), job_(&job), partition_(&partition), directory_(&directory) {
  for (const linear::Resolution& resolution : job.resolutions) {
    evolutions_.push_back(
        std::make_unique<parallel::Evolution>(world, job.plan, partition, job.history, resolution));
  }
  if (world.is_root()) {
    for (const std::vector<int>& columns : partition.columns_by_rank()) {
      gathered_columns_.insert(gathered_columns_.end(), columns.begin(), columns.end());
    }
  }
}

void Runner::start() {
  for (const auto& evolution : evolutions_) {
    evolution->start();
  }
  progress_.phase = job_->history.segments.front().phase;
  std::vector<angular::Triple> resonant = world_.gather(evolutions_[0]->system().resonances());
  std::ranges::sort(resonant);
  for (const auto& [hat, bar, daughter] : resonant) {
    job_->notes.push_back(
        fmt::format("{} with {} is at a resonance of {}: that daughter grows linearly from u = 0, "
                    "which is a shift of the mode's frequency",
                    angular::describe(hat), angular::describe(bar), angular::describe(daughter)));
  }
}

void Runner::restore(const io::Path& checkpoint, const io::Progress& progress) {
  io::read_states(world_, checkpoint, progress.phase, evolutions_);
  progress_ = progress;
  earlier_seconds_ = progress.wall_seconds;
  std::vector<parallel::Leg>& legs = job_->legs;
  for (std::int64_t samples = 0; next_leg_ < count(legs); ++next_leg_) {
    const parallel::Leg& leg = legs[next_leg_];
    if (samples == progress.mark.samples && (leg.ends_at_sample || leg.end > progress.time)) {
      legs[next_leg_].begin = progress.time;  // another machine may have cut the legs differently
      break;
    }
    samples += leg.ends_at_sample ? 1 : 0;
  }
}

void Runner::require_finite(parallel::Evolution& evolution, double t) const {
  constexpr double absurd = 1e100;
  for (const parallel::System::Column& column : evolution.system().columns()) {
    const linear::Layout& layout = column.equations->layout();
    const auto values = evolution.state().segment(column.state, layout.size()).array();
    if ((values.abs() < absurd).all()) {
      continue;
    }
    int worst = 0;
    values.isNaN().select(infinity, values.abs()).maxCoeff(&worst);
    const std::string place =
        worst < layout.Z()
            ? fmt::format("inside the star near r = {:.4g}",
                          column.equations->domain().background().at(worst % layout.nodes).r)
            : "outside the star";
    throw EvolutionError(
        fmt::format("at t = {:.6g} (u = {:.6g}) the {}-order mode {} grows without bound {}; the "
                    "time step or the grids are unstable "
                    "for it, or the star is: lower numerics.courant, or raise the numbers of nodes",
                    t, job_->history.retarded_time(t), column.forcing < 0 ? "first" : "second",
                    angular::describe(layout.mode), place));
  }
}

void Runner::record_sample(double t) {
  std::vector<io::Record> records;
  for (const parallel::Observation& fine :
       evolutions_[0]->system().observe(t, evolutions_[0]->state().data())) {
    records.push_back({fine, not_a_number});
  }
  if (evolutions_.size() > 1) {
    const auto coarse = evolutions_[1]->system().observe(t, evolutions_[1]->state().data());
    for (int k = 0; k < count(records); ++k) {
      records[k].coarse_strain = coarse[k].strain;
    }
  }
  const std::vector<io::Record> gathered = world_.gather(records);
  world_.on_root([&] {
    records.resize(gathered.size());
    for (int k = 0; k < count(gathered); ++k) {
      records[gathered_columns_[k]] = gathered[k];
    }
    log_->append(records);
  });
}

void Runner::take_leg(const parallel::Leg& leg) {
  for (int level = 0; level < count(evolutions_); ++level) {
    evolutions_[level]->advance(leg.phase, leg.begin, leg.end, leg.steps.at(level));
  }
  world_.together([&] {
    for (const auto& evolution : evolutions_) {
      require_finite(*evolution, leg.end);
    }
  });
  if (leg.ends_at_sample) {
    record_sample(leg.end);
  }
  progress_.time = leg.end;
  progress_.phase = leg.phase;
}

void Runner::save_checkpoint() {
  const Stopwatch clock;
  world_.on_root([&] { progress_.mark = log_->sync(); });
  progress_.wall_seconds = earlier_seconds_ + elapsed_seconds();
  io::write_checkpoint(world_, *directory_, *job_, *partition_, progress_, evolutions_);
  checkpoint_seconds_ = clock.seconds();
  since_checkpoint_ = {};
}

io::Json Runner::save_results(bool complete, const std::string& failure) {
  const Stopwatch clock;
  io::Json summary;
  world_.on_root([&] {
    summary =
        io::write_results(*directory_, *job_, *log_,
                          {complete, failure, earlier_seconds_ + elapsed_seconds(), world_.size()});
  });
  results_seconds_ = clock.seconds();
  since_results_ = {};
  return summary;
}

bool Runner::advance(double wall_limit) {
  const std::vector<double> work = cumulative_work(*job_);
  const double interval = job_->settings["checkpoint"].real("every");
  std::optional<ProgressMeter> meter;
  if (world_.is_root()) {
    meter.emplace(work[next_leg_]);
  }
  double longest_leg = 0;
  while (next_leg_ < count(job_->legs)) {
    const Stopwatch clock;
    take_leg(job_->legs[next_leg_]);
    if (++next_leg_ == count(job_->legs)) {
      break;
    }
    unsigned request = stop_was_signalled() ? stop : 0U;
    if (meter) {
      meter->update(work[next_leg_], job_->history.retarded_time(progress_.time));
      longest_leg = std::max(longest_leg, clock.seconds());
      // The time to stop in: one more leg, a save, and a margin for a save that has not been timed.
      const double reserve = 2 * (longest_leg + checkpoint_seconds_ + results_seconds_) +
                             std::min(0.1 * wall_limit, 120.0);
      request |= elapsed_seconds() + reserve > wall_limit ? stop : 0U;
      request |= since_checkpoint_.seconds() >= interval ? checkpoint : 0U;
      request |= since_results_.seconds() >= 50 * results_seconds_ ? results : 0U;
    }
    request = world_.any(request);
    if ((request & stop) != 0) {
      return false;
    }
    if ((request & checkpoint) != 0) {
      save_checkpoint();
      if ((request & results) != 0) {
        save_results(false, "");
      }
    }
  }
  return true;
}

ExitCode Runner::finish(double wall_limit) {
  world_.on_root(
      [&] { log_.emplace(directory_->samples(), count(job_->plan.columns), progress_.mark); });
  std::string failure;
  bool reached_end = false;
  try {
    reached_end = advance(wall_limit);
    save_checkpoint();
  } catch (const parallel::SharedError& error) {
    if (error.code() != ExitCode::evolution) {
      throw;
    }
    failure = error.what();
  }
  if (reached_end && job_->ends_early()) {
    failure = fmt::format(
        "{}; the equations do not hold beyond that, and the waveform ends at u = {:.6g}",
        job_->history.failure, job_->history.retarded_time(progress_.time));
  }
  const io::Json summary = save_results(reached_end && failure.empty(), failure);
  world_.on_root([&] {
    if (reached_end || !failure.empty()) {
      print_findings(summary, *directory_);
    } else {
      say(fmt::format("stopped at u = {:.6g} with a checkpoint in {}; run again with --resume",
                      job_->history.retarded_time(progress_.time), directory_->path().string()));
    }
  });
  if (!failure.empty()) {
    throw parallel::SharedError(ExitCode::evolution, failure);
  }
  return reached_end ? ExitCode::finished : ExitCode::stopped;
}

}  // namespace tartini::cli
