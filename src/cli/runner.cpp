#include "tartini/cli/runner.hpp"

#include <fmt/format.h>

#include "background/rougher.hpp"
#include "cli/sample_writer.hpp"
#include "cli/steps.hpp"
#include "plan/stiffness.hpp"
#include "plan/windows.hpp"
#include "tartini/cli/interruption.hpp"

namespace tartini::cli {
namespace {

using linear::Phase;

/// What the ranks agree on after each leg.
enum Request : unsigned { to_stop = 1, for_checkpoint = 2, for_results = 4, to_watch_steps = 8 };

/// A leg that has taken this many seconds is given up for a stop.
constexpr double patience = 1;

/// Whether the longest of legs could take as long, if this one took so many seconds.
bool is_slow(const io::Job& job, const plan::Leg& leg, double seconds) {
  const int most =
      job.plan.method == plan::Method::windows ? plan::most_window_steps : plan::longest_leg;
  return most * seconds > patience * std::max(leg.steps[0], 1);
}

/// The work up to the end of each leg, as a fraction of all.
std::vector<double> cumulative_work(const io::Job& job) {
  constexpr int propagator_steps = 100;  // that cost about as much as its window
  constexpr int series_steps = 4000;     // and as the series of a wait, which its first leg finds
  std::vector<double> work{0};
  for (const plan::Leg& leg : job.legs) {
    work.push_back(work.back() + 1e-3 + (leg.waits() && work.size() == 1 ? series_steps : 0) +
                   (leg.propagated > 0 ? propagator_steps : leg.steps[0]) *
                       (leg.phase == Phase::vacuum ? 0.25 : 1));
  }
  const double total = work.back();
  for (double& done : work) {
    done /= total;
  }
  return work;
}

}  // namespace

Runner::Runner(const parallel::Communicator& world, io::Job& job, const plan::Partition& partition,
               const io::Directory& directory)
    : world_(world), job_(&job), partition_(&partition), directory_(&directory) {
  if (job.resolutions.size() > 1) {
    rougher_history_ = job.began_in_format > 3 ? background::rougher(job.history) : job.history;
  }
  for (const linear::Resolution& resolution : job.resolutions) {
    evolutions_.push_back(std::make_unique<parallel::Evolution>(
        world, job.plan, partition, evolutions_.empty() ? job.history : rougher_history_,
        resolution));
  }
}

void Runner::start() {
  for (const auto& evolution : evolutions_) {
    evolution->start();
  }
  progress_.phase = job_->history.segments.front().phase;
  progress_.time = job_->history.start();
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
  std::vector<plan::Leg>& legs = job_->legs;
  next_leg_ = plan::resume_legs(legs, progress.time, progress.mark.samples);
  for (int level = 0; level < count(evolutions_); ++level) {
    evolutions_[level]->set_step_number(std::accumulate(
        legs.begin(), legs.begin() + next_leg_, std::int64_t{0},
        [&](std::int64_t sum, const plan::Leg& leg) { return sum + leg.steps.at(level); }));
  }
}

void Runner::require_finite(parallel::Evolution& evolution, double t) const {
  for (const parallel::System::Column& column : evolution.system().columns()) {
    const linear::Layout& layout = column.equations->layout();
    const auto values = evolution.state().segment(column.state, layout.size()).array();
    if ((values.abs() < absurd_size).all()) {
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

void Runner::require_finite(double t) const {
  world_.together([&] {
    for (const auto& evolution : evolutions_) {
      require_finite(*evolution, t);
    }
  });
}

void Runner::record_solution() {
  const double t = job_->history.time_of(job_->sampling.time(job_->sampling.last(job_->end())));
  require_finite(t);
  Seen seen;
  for (const auto& evolution : evolutions_) {
    seen.push_back(evolution->system().observe(t, evolution->state().data()));
  }
  samples_->append(seen, 1, job_->samples() - progress_.mark.samples);
  progress_.time = t;
}

bool Runner::wants_to_stop(double leg_seconds) const {
  return stop_was_signalled() || time_is_up(wall_limit_, 2 * (leg_seconds + checkpoint_seconds_));
}

std::optional<Runner::Seen> Runner::take_steps(const plan::Leg& leg) {
  const Stopwatch clock;
  std::vector<Vector> before;
  for (const auto& evolution : evolutions_) {
    evolution->enter(leg.phase, leg.begin);
    before.push_back(steps_are_slow_ ? evolution->state() : Vector());
  }
  progress_.phase = leg.phase;
  std::function<bool()> goes_on;
  if (steps_are_slow_) {
    goes_on = [&] { return clock.seconds() <= patience || !wants_to_stop(0); };
  }
  Seen seen;
  for (int level = 0; level < count(evolutions_); ++level) {
    auto own = evolutions_[level]->take(leg, level, job_->sampling, goes_on);
    if (!own) {
      for (int k = 0; k <= level; ++k) {
        evolutions_[k]->state() = before[k];
      }
      return {};
    }
    seen.push_back(std::move(*own));
  }
  return seen;
}

bool Runner::advance() {
  const std::vector<double> work = cumulative_work(*job_);
  const double interval = job_->settings["checkpoint"].real("every");
  std::optional<ProgressMeter> meter;
  if (world_.is_root()) {
    meter.emplace(work[next_leg_]);
  }
  double longest_leg = 0;
  while (next_leg_ < count(job_->legs)) {
    const Stopwatch clock;
    const plan::Leg& leg = job_->legs[next_leg_];
    const std::optional<Seen> seen = take_steps(leg);
    if (!seen) {
      return false;
    }
    require_finite(leg.end);
    samples_->append(*seen, leg.samples(), 1);
    progress_.time = leg.end;
    if (++next_leg_ == count(job_->legs)) {
      break;
    }
    longest_leg = std::max(longest_leg, clock.seconds());
    unsigned request = wants_to_stop(longest_leg) ? to_stop : 0U;
    if (meter) {
      meter->update(work[next_leg_], job_->history.retarded_time(progress_.time));
      request |= is_slow(*job_, leg, clock.seconds()) ? to_watch_steps : 0U;
      request |= since_checkpoint_.seconds() >= interval ? for_checkpoint : 0U;
      request |= since_results_.seconds() >= 50 * results_seconds_ ? for_results : 0U;
    }
    request = world_.any(request);
    steps_are_slow_ = (request & to_watch_steps) != 0;
    if ((request & to_stop) != 0) {
      return false;
    }
    if ((request & for_checkpoint) != 0) {
      save_checkpoint();
      if ((request & for_results) != 0) {
        save_results(false, "");
      }
    }
  }
  return true;
}

}  // namespace tartini::cli
