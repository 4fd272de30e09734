#include <fmt/format.h>

#include "cli/couplings_folder.hpp"
#include "cli/layers.hpp"
#include "cli/smoothing_shift.hpp"
#include "cli/watchdog.hpp"
#include "plan/coupling_rows.hpp"
#include "tartini/background/evolve.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/cli/interruption.hpp"
#include "tartini/cli/progress.hpp"
#include "tartini/io/mode_input.hpp"
#include "tartini/io/notes.hpp"
#include "tartini/io/star_input.hpp"

namespace tartini::cli {
namespace {

constexpr const char* stopped_with_rows =
    "stopped; the rows so far are kept, and the same command with --resume adds the rest";

/// All that the rows follow from. Every rank holds it.
struct CouplingJob {
  io::Settings settings;
  linear::History history;
  linear::History rival;  ///< that of Star::rival, if there is one
  double misfit = 0;      ///< what the fit of a table is known to change in a row
  coupling::Spectra spectra{history};
  std::vector<Complex> frequencies;
  plan::Plan survey;
  std::vector<std::string> notes;  ///< on the root

  /// On the root, once the settings are read. Throws InputError.
  void prepare();
  /// Collective.
  void share(const parallel::Communicator& world);
  [[nodiscard]] coupling::Tabulator tabulator();
  [[nodiscard]] bool has_rival() const { return !rival.segments.empty(); }
};

void CouplingJob::prepare() {
  const io::Section& section = settings["survey"];
  if (!section.is_given || section.text("shape") != "eigenmode") {
    throw section.error(
        section.is_given ? "shape" : "",
        R"(couplings are between the eigenmodes of a [survey]; give one with l_max, )"
        R"(shape = "eigenmode" and names, such as ["f", "p1"] or ["n0"], and no [[mode]])");
  }
  const io::ModeInput modes(settings);
  const std::optional<Background> layered = layered_background(settings, modes, &notes);
  const background::Star star =
      layered ? layered->star : io::make_star(settings, io::star_recipes(settings, false).front());
  if (!star.is_static) {
    throw settings["star"].error(
        "",
        "only a static background has couplings at one frequency; use a tov star without "
        "radial_velocity, pressure_depletion and radial_amplitude, or a profile with static = "
        "true, "
        "or evolve the survey with `tartini run`");
  }
  modes.check(star);
  std::ranges::copy(star.remarks, std::back_inserter(notes));
  history = layered ? layered->history
                    : background::evolve(star, 0, settings["numerics"].real("tolerance"));
  require_nodes_for_layers(settings["numerics"], history);
  history.filter_lightly();
  if (star.rival && settings["numerics"].get<bool>("estimate_error")) {
    rival = rival_history(star, history);
  }
  if (const double speed = history.fastest_sound(); speed > 1) {
    notes.push_back(fmt::format(
        "the equation of state is not causal here: sound reaches {:.3g} times the speed of light",
        speed));
  }
  frequencies = modes.find_frequencies([&](angular::Multipole mode, const std::string& name) {
    return spectra.named(mode, name).omega;
  });
  survey = modes.plan(frequencies);
  modes.check(star, survey);
  if (std::string line = io::dipole_warning(history, survey); !line.empty()) {
    notes.push_back(std::move(line));
  }
  if (has_rival()) {
    misfit = 2 * fit_shift(settings, history, survey.parents).relative;
  } else if (!layered) {
    std::ranges::copy(smoothing_shifts(settings, history, survey.parents),
                      std::back_inserter(notes));
  }
}

void CouplingJob::share(const parallel::Communicator& world) {
  std::string input = world.is_root() ? settings.to_toml() : "";
  std::vector<double> background = world.is_root() ? history.serialise() : std::vector<double>{};
  std::vector<double> other = world.is_root() ? rival.serialise() : std::vector<double>{};
  world.broadcast(other);
  world.broadcast_value(misfit);
  world.broadcast(input);
  world.broadcast(background);
  world.broadcast(frequencies);
  if (!world.is_root()) {
    settings = io::Settings::parse(input, "the input");
    history = linear::History::deserialise(background);
    rival = linear::History::deserialise(other);
    survey = io::ModeInput(settings).plan(frequencies);
  }
}

coupling::Tabulator CouplingJob::tabulator() {
  const io::Section& numerics = settings["numerics"];
  const plan::GridRequest request{numerics.real("tolerance"), numerics.find<int>("interior_nodes"),
                                  numerics.find<int>("exterior_nodes"),
                                  numerics.find<double>("exterior_stretch"),
                                  numerics.get<bool>("estimate_error")};
  coupling::Tabulator result(history, spectra, plan::tones_of(survey),
                             plan::coupling_grids(history, survey, request), request.tolerance);
  if (has_rival()) {
    result.compare_with(rival, misfit);
  }
  return result;
}

/// Collective. Solves the rows from `done` on, a batch on each rank at a time, and has the root
/// write them in their order. Returns false if it is stopped first.
bool stream_rows(const parallel::Communicator& world, CouplingJob& job,
                 std::span<const coupling::Row> rows, int done, double wall_limit,
                 const std::function<void(std::string_view)>& write) {
  const std::vector<coupling::Tone> tones = plan::tones_of(job.survey);
  coupling::Tabulator tabulator = job.tabulator();
  const std::vector<int> ends = plan::batch_ends(rows, done, world.size());
  const int first = done;
  const auto must_stop = [&] { return stop_was_signalled() || time_is_up(wall_limit, 0); };
  const Stopwatch clock;
  double reported = 0;
  for (int round = 0; round < count(ends); round += world.size()) {
    std::vector<char> lines;
    const int batch = round + world.rank();
    world.together([&] {
      const int end = batch < count(ends) ? ends[batch] : 0;
      // A job that starts without time still gains a batch, so that requeueing it comes to an end.
      for (int k = batch == 0 ? first : ends[std::min(batch, count(ends)) - 1];
           k < end && (batch == 0 || !must_stop()); ++k) {
        const std::string line = io::coupling_line(tones, rows[k], tabulator.solve(rows[k]));
        lines.insert(lines.end(), line.begin(), line.end());
      }
    });
    lines = world.gather(lines);
    world.on_root([&] {
      // What follows a batch that was cut short is dropped.
      const std::string_view text(lines.data(), lines.size());
      std::size_t length = 0;
      for (std::string_view rest = text;
           done < count(rows) && io::is_coupling_line(io::take_line(rest), tones, rows[done]);
           ++done) {
        length = text.size() - rest.size();
      }
      write(text.substr(0, length));
      if (const double now = clock.seconds(); now > reported + 10 && done < count(rows)) {
        reported = now;
        say(fmt::format("{} of {} rows, after {}", done, rows.size(), describe_duration(now)));
      }
    });
    world.broadcast_value(done);
    if (world.any(must_stop() ? 1 : 0) != 0) {
      break;
    }
  }
  return done == count(rows);
}

}  // namespace

ExitCode couplings(const parallel::Communicator& world, const Input& input,
                   const RunOptions& options) {
  double wall_limit = infinity;
  world.together(
      [&] { wall_limit = options.walltime.empty() ? infinity : parse_walltime(options.walltime); });
  // It may end the job at any time, since a resume passes over an unfinished line.
  std::optional<Watchdog> watchdog(std::in_place, world.is_root(), wall_limit,
                                   Watchdog::Words{"still at work", stopped_with_rows});
  CouplingJob job;
  io::Directory directory(options.directory);
  CouplingTarget target{io::CouplingFiles(options.directory)};
  io::Json summary;
  const auto is_finished = [&] { return target.state == CouplingTarget::State::finished; };
  world.on_root([&] {
    job.settings = input.read();
    target = find_coupling_target(job.settings, options);
    if (!is_finished()) {
      directory.require_writable();
      job.prepare();
      summary = io::open_coupling_summary(job.settings, job.history, job.survey, job.notes);
      target = open_coupling_target(directory, job.settings, options, summary);
    }
  });
  world.broadcast_value(target.state);
  if (is_finished()) {
    world.on_root([&] { say(target.files.table().string() + " is finished already"); });
    return ExitCode::finished;
  }

  job.share(world);
  const std::vector<coupling::Row> rows = plan::coupling_rows(job.survey);
  int done = 0;
  world.on_root([&] {
    done = target.files.recover(plan::tones_of(job.survey), rows);
    say(fmt::format("{} row{} on {} rank{}{}", rows.size(), rows.size() == 1 ? "" : "s",
                    world.size(), world.size() == 1 ? "" : "s",
                    done > 0 ? fmt::format(", resuming after {}", done) : ""));
  });
  world.broadcast_value(done);
  const bool is_complete = stream_rows(world, job, rows, done, wall_limit,
                                       [&](std::string_view lines) { target.files.append(lines); });
  watchdog.reset();
  world.on_root([&] {
    if (is_complete) {
      print_coupling_findings(target.files.finish(summary), options.directory);
    } else {
      say(stopped_with_rows);
    }
  });
  return is_complete ? ExitCode::finished : ExitCode::stopped;
}

}  // namespace tartini::cli
