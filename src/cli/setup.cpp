#include "tartini/cli/setup.hpp"

#include <fmt/format.h>

#include "background/rougher.hpp"
#include "cli/layers.hpp"
#include "cli/pilots.hpp"
#include "cli/smoothing_shift.hpp"
#include "cli/stationary.hpp"
#include "cli/steps.hpp"
#include "cli/table_error.hpp"
#include "coupling/spectra.hpp"
#include "parallel/stepper.hpp"
#include "tartini/background/evolve.hpp"
#include "tartini/cli/background.hpp"
#include "tartini/io/notes.hpp"
#include "tartini/linear/spectrum.hpp"
#include "tartini/plan/resolution.hpp"

namespace tartini::cli {
namespace {

/// The grids by the rules alone, but for what the input sets.
linear::Resolution first_guess(const io::Job& job) {
  const io::Section& numerics = job.settings["numerics"];
  const linear::Resolution grids = plan::choose_resolution(job.history, job.plan, job.tolerance());
  if (!numerics.has("exterior_nodes") && grids.exterior > plan::most_exterior_nodes) {
    throw numerics.error("tolerance",
                         "the exterior grid would need too many nodes for it; loosen it, or make "
                         "the pulses wider or bring them nearer");
  }
  return {numerics.find<int>("interior_nodes").value_or(grids.interior),
          numerics.find<int>("exterior_nodes").value_or(grids.exterior),
          numerics.find<double>("exterior_stretch").value_or(grids.stretch)};
}

/// Another surface changes the mass.
bool is_same_star(const linear::History& one, const linear::History& other) {
  return std::abs(one.mass / other.mass - 1) <= 1e-10;
}

/// Whether a longer history has cut out as much by the last segment of another.
bool has_same_cut(const linear::History& history, const linear::History& longer) {
  const background::Segment& last = history.segments.back();
  const double t = (last.begin + last.end) / 2;
  return last.phase != linear::Phase::excised ||
         (longer.phase_at(t) == last.phase && std::abs(longer.globals(last.phase, t).edge -
                                                       history.globals(last.phase, t).edge) < 1e-6);
}

bool covers(const linear::History& history, double end) {
  return history.end() == infinity || !history.failure.empty() ||
         history.retarded_time(history.end()) > end;
}

/// The time by which a run's daughter with l = 0 has grown by exp(100).
double radial_limit(const io::Job& job) {
  const auto is_radial = [](const auto& coupling) { return coupling.triple.daughter.monopole(); };
  const background::Segment& star = job.history.segments.front();
  if (!star.is_static() || star.nodes == 0 || job.plan.is_survey ||
      std::ranges::none_of(job.plan.couplings, is_radial)) {
    return infinity;
  }
  const std::vector<linear::Eigenmode> modes = linear::radial_spectrum(job.history);
  return !modes.empty() && modes.front().omega.imag() > 0 ? 100 / modes.front().omega.imag()
                                                          : infinity;
}

/// The method of a job that is free to choose. A run of an earlier release goes on as it began.
plan::Method fastest_method(const io::Job& job, const plan::Plan& plan) {
  const io::Section& numerics = job.settings["numerics"];
  const std::string stepping = numerics.text("stepping");
  const bool sets_steps =
      numerics.has("step") || numerics.real("courant") != plan::StepControl{}.courant;
  if (stepping == "windows" && sets_steps) {
    throw numerics.error(
        "stepping",
        "windows choose their own steps; remove numerics.step and numerics.courant, or this key");
  }
  if (stepping == "runge_kutta" || sets_steps || job.began_in_format < 5 ||
      !parallel::solver_options().empty()) {
    return plan::Method::runge_kutta;
  }
  if (stepping == "windows") {
    return plan::Method::windows;
  }
  // A kink needs short windows, and on a moving star a few triples then gain less than a third.
  constexpr int few_triples = 24;
  if (!plan.is_survey && count(plan.couplings) <= few_triples && !job.history.is_static() &&
      plan::Smoothness(job.history, plan).has_kink) {
    return plan::Method::runge_kutta;
  }
  return plan::has_closed_form(job.history, plan) ? plan::Method::closed_form
                                                  : plan::Method::windows;
}

/// A job that is not `free` takes Runge-Kutta steps.
plan::Plan plan_of(const io::Job& job, const io::ModeInput& modes, bool is_free) {
  if (modes.is_stationary()) {
    return stationary_plan(job, modes);
  }
  const bool is_current = job.began_in_format > 2;
  plan::Plan plan = modes.plan(job.frequencies, job.non_radiative, is_current);
  plan.method = is_free ? fastest_method(job, plan) : plan::Method::runge_kutta;
  plan.may_skip_wait = job.settings["numerics"].text("stepping") != "windows";
  plan.takes_high_order_steps =
      is_current && plan.method == plan::Method::runge_kutta &&
      !job.settings["numerics"].has("step") &&
      (job.accuracy.needs_high_order || plan::wants_high_order(job.history, plan, job.tolerance()));
  plan.dissipates = job.began_in_format > 3 && plan::Smoothness(job.history, plan).has_kink;
  return plan;
}

/// The job that the pilots run: that of all shards, on the star as far as the pilots go, so that
/// neither the shard nor time.end has a say.
io::Job pilot_job(const io::Job& job, const background::Star& star) {
  io::Job pilot = job;
  if (const io::Section& survey = job.settings["survey"];
      survey.is_given && survey.integer("shards") > 1) {
    pilot.settings = io::Settings::parse(job.settings.to_toml(), survey.origin,
                                         {"survey.shards=1", "survey.shard=0"});
    pilot.plan =
        plan_of(pilot, io::ModeInput(pilot.settings), job.plan.method != plan::Method::runge_kutta);
  }
  if (job.history.end() < infinity) {
    pilot.history = background::evolve(star, pilot_end(job), job.tolerance());
  }
  return pilot;
}

/// A history whose difference from a job's own measures the error of that. An unstable star
/// amplifies the error of its evolution as it does a tiny push, which only a better evolution
/// shows.
linear::History other_history(const io::Job& job, background::Star star) {
  if (star.start < 0 && star.onset > 0) {
    star.margin = std::min(star.margin, background::loosest_target / job.tolerance()) / 30;
    linear::History better =
        background::evolve_through_collapse(star, pilot_end(job), job.tolerance());
    if (better.failure.empty()) {
      return better;
    }
  }
  return background::rougher(job.history);
}

/// Evolves the background as accurately as the pilots ask, unless its surface then breaks.
void improve_history(io::Job& job, const io::ModeInput& modes) {
  linear::History better =
      make_background(job.settings, modes, job.end(), job.accuracy.background_factor).history;
  if (is_same_star(better, job.history) &&
      (better.failure.empty() || !job.history.failure.empty())) {
    job.history = std::move(better);
  } else {
    job.accuracy.background_factor = 1;
    job.notes.emplace_back(
        "the background cannot be evolved as accurately as the tolerance needs, so the error may "
        "exceed its estimate; loosen numerics.tolerance");
  }
}

/// Accuracy::gain, with what the method and the star add to the findings of the pilots.
double final_gain(const io::Job& job, const background::Star& star,
                  const plan::Smoothness& smoothness, const plan::Accuracy& found) {
  if (star.rival && job.history.interfaces() > 0) {  // fitted layers converge less regularly
    constexpr double least_fitted_gain = 0.75;
    return std::max(found.gain, least_fitted_gain);
  }
  // Where the error falls exponentially to the tolerance, and no step adds to it, the last ninth of
  // the nodes gains far more than a factor of 2. Below 1e-7 the background and rounding add to it.
  const bool falls_steeply = job.plan.method == plan::Method::closed_form &&
                             smoothness.is_analytic() &&
                             !job.settings["numerics"].has("exterior_nodes") &&
                             found.expected <= job.tolerance() && job.tolerance() >= 1e-7;
  return falls_steeply ? found.gain / 2 : found.gain;
}

/// Chooses whatever the input leaves open of the grids, the step and the background. Without a crew
/// there are no pilots.
void choose_numerics(io::Job& job, const background::Star& star,
                     const std::optional<parallel::Communicator>& crew) {
  const io::Section& numerics = job.settings["numerics"];
  const plan::Smoothness smoothness(job.history, job.plan);
  const bool keeps_interior = numerics.has("interior_nodes") || !star.has_matter();
  const bool keeps_exterior = numerics.has("exterior_nodes");
  plan::Refined chosen{first_guess(job), {}};
  chosen.accuracy.gain = smoothness.gain(chosen.grids, smoothness.unobserved_order());
  // Coarse grids give the high multipoles of a collapse from equilibrium no digit, so their pilots
  // show no rate. The rules were fitted to such surveys of analytic stars.
  const bool is_too_faint = job.plan.is_survey && job.history.start() < 0 && job.plan.reach > 10 &&
                            smoothness.is_analytic();
  if (crew && !(keeps_interior && keeps_exterior) && !smoothness.is_near_branch_cut &&
      !is_too_faint) {
    io::Job pilot = pilot_job(job, star);
    const linear::Resolution guess = first_guess(pilot);
    const linear::History other = other_history(pilot, star);
    const auto refined = [&] {
      PilotRuns pilots(*crew, pilot, other, guess.stretch);
      return plan::refine(
          {job.tolerance(), smoothness, guess, keeps_interior, keeps_exterior,
           numerics.has("step") || job.plan.method == plan::Method::closed_form, star.has_matter(),
           pilot.plan.takes_high_order_steps ? 7 : 4, pilots.work_ratio(), pilots.work(),
           job.plan.method == plan::Method::runge_kutta},
          pilots);
    };
    chosen = refined();
    if (chosen.accuracy.needs_high_order) {
      job.plan.takes_high_order_steps = pilot.plan.takes_high_order_steps = true;
      const int earlier = chosen.accuracy.pilots;
      chosen = refined();
      chosen.accuracy.pilots += earlier;
      chosen.accuracy.needs_high_order = true;
    }
  }
  chosen.accuracy.gain = final_gain(job, star, smoothness, chosen.accuracy);
  if (crew && star.rival && numerics.get<bool>("estimate_error")) {
    measure_table(*crew, pilot_job(job, star), star, chosen.accuracy);  // while the job has no gain
  }
  job.accuracy = chosen.accuracy;
  job.resolutions = {chosen.grids};
  if (numerics.get<bool>("estimate_error")) {
    job.resolutions.push_back(smoothness.companion(chosen.grids));
  }
}

/// Evolves the star of a resumed run again, to its new end.
void extend_history(io::Job& job, const io::ModeInput& modes) {
  if (job.began_in_format < 3) {
    job.history = early_format_history(job.settings, job.end());
    return;
  }
  linear::History longer =
      make_background(job.settings, modes, job.end(), job.accuracy.background_factor).history;
  if (!is_same_star(longer, job.history)) {
    throw job.settings["time"].error(
        "end",
        "before this time a shock forms in the surface that the run began with, so it needs "
        "another; give an earlier end, or start again with --overwrite");
  }
  if (!has_same_cut(job.history, longer)) {
    throw job.settings["time"].error(
        "end",
        "to reach this time the core must be cut out otherwise than when the run began; give an "
        "earlier end, or start again with --overwrite");
  }
  job.history = std::move(longer);
}

/// How a job is set up.
struct Manner {
  std::optional<parallel::Communicator> crew;  ///< for the pilots, if there are any
  bool is_free = false;                        ///< to choose its method
};

bool takes_no_steps(const plan::Plan& plan) {
  return plan.is_stationary || plan.method == plan::Method::closed_form;
}

/// Gives a job its background, and the plan on that.
void take_background(io::Job& job, const io::ModeInput& modes, Background chosen, bool is_free) {
  job.baryon_mass = chosen.star.baryon_mass;
  job.notes = chosen.star.remarks;
  job.history = std::move(chosen.history);
  coupling::Spectra spectra(job.history.at_rest());
  job.frequencies = modes.find_frequencies([&](angular::Multipole mode, const std::string& name) {
    return spectra.named(mode, name).omega;
  });
  job.non_radiative = job.settings["second_order"].get<bool>("non_radiative");
  job.plan = plan_of(job, modes, is_free);
  modes.check(chosen.star, job.plan);
  require_nodes_for_layers(job.settings["numerics"], job.history);
  if (takes_no_steps(job.plan)) {
    job.history.filter_lightly();
  }
}

/// The same with the most faithful star that the job's method can bear, which it returns.
background::Star choose_background(io::Job& job, const io::ModeInput& modes, bool is_free) {
  std::vector<std::string> remarks;
  if (const auto layered = layered_background(job.settings, modes, &remarks)) {
    take_background(job, modes, *layered, is_free);
    if (takes_no_steps(job.plan) || can_take_steps(job.settings, *layered, &job.plan)) {
      return layered->star;
    }
  }
  auto [star, history] = make_background(job.settings, modes, job.end());
  take_background(job, modes, {star, std::move(history)}, is_free);
  std::ranges::copy(remarks, std::back_inserter(job.notes));
  std::ranges::copy(smoothing_shifts(job.settings, job.history, job.plan.parents),
                    std::back_inserter(job.notes));
  return star;
}

/// What a stationary solve and an evolution share: the background, the plan, the times of the
/// samples and the grids.
io::Job lay_out_job(const io::Settings& settings, const io::ModeInput& modes,
                    std::optional<io::Job> earlier, Manner manner) {
  const io::Section& time = settings["time"];
  io::Job job = earlier ? std::move(*earlier) : io::Job{};
  job.settings = settings;
  time.blame("end", [&] { return plan::Sampling{time.real("output_every")}.last(job.end()); });
  if (earlier) {
    job.plan = plan_of(job, modes, manner.is_free);
    if (!covers(job.history, job.end())) {
      extend_history(job, modes);
    }
  } else {
    const background::Star star = choose_background(job, modes, manner.is_free);
    job.sampling = time.blame("output_every", [&] {
      return plan::choose_sampling(job.history, job.plan, time.real("output_every"));
    });
    choose_numerics(job, star, manner.crew);
    if (job.accuracy.background_factor < 1 && !star.layered && !star.rival) {
      improve_history(job, modes);
    }
  }
  return job;
}

io::Job make_job(const io::Settings& settings, std::optional<io::Job> earlier, Manner manner) {
  const io::ModeInput modes(settings);
  if (modes.is_stationary()) {
    io::Job job = lay_out_job(settings, modes, std::move(earlier), {});
    add_stationary_moments(job, modes);
    io::add_notes(job);
    return job;
  }
  const io::Section& time = settings["time"];
  if (!time.has("end")) {
    throw time.error("end",
                     "it is missing; add it, as the retarded time at which the waveform ends");
  }
  io::Job job = lay_out_job(settings, modes, std::move(earlier), manner);
  job.history.radial_limit = radial_limit(job);
  io::add_notes(job);
  job.legs =
      time.blame("end", [&] { return legs_of(job, job.history, job.resolutions, job.end()); });
  return job;
}

}  // namespace

io::Job prepare_job(const io::Settings& settings, std::optional<io::Job> earlier) {
  return make_job(settings, std::move(earlier), {parallel::Communicator::self()});
}

io::Job prepare_fastest_job(const parallel::Communicator& crew, const io::Settings& settings,
                            std::optional<io::Job> earlier) {
  return make_job(settings, std::move(earlier), {crew, true});
}

io::Job prepare_job_without_pilots(const io::Settings& settings) {
  return make_job(settings, {}, {});
}

void share_job(const parallel::Communicator& world, io::Job& job) {
  std::string input = world.is_root() ? job.settings.to_toml() : "";
  std::vector<double> history = world.is_root() ? job.history.serialise() : std::vector<double>{};
  world.broadcast(input);
  world.broadcast(history);
  world.broadcast(job.frequencies);
  world.broadcast_value(job.non_radiative);
  world.broadcast_value(job.began_in_format);
  world.broadcast(job.resolutions);
  world.broadcast_value(job.accuracy);
  world.broadcast_value(job.sampling);
  world.broadcast(job.legs);
  plan::Method method = job.plan.method;
  world.broadcast_value(method);
  if (!world.is_root()) {
    job.settings = io::Settings::parse(input, "the input");
    job.history = linear::History::deserialise(history);
    job.plan = plan_of(job, io::ModeInput(job.settings), method != plan::Method::runge_kutta);
  }
}

}  // namespace tartini::cli
