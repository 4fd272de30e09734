#include "tartini/cli/setup.hpp"

#include <fmt/format.h>

#include "tartini/background/evolve.hpp"
#include "tartini/io/mode_input.hpp"
#include "tartini/io/star_input.hpp"
#include "tartini/linear/spectrum.hpp"
#include "tartini/parallel/resolution.hpp"

namespace tartini::cli {
namespace {

std::vector<linear::Resolution> choose_grids(const io::Job& job) {
  const io::Section& numerics = job.settings["numerics"];
  const bool is_automatic = !numerics.has("exterior_nodes");
  linear::Resolution grids = parallel::choose_resolution(job.history, job.plan, job.tolerance());
  if (is_automatic && grids.exterior > parallel::most_exterior_nodes) {
    throw numerics.error("tolerance",
                         "the exterior grid would need too many nodes for it; loosen it, or make "
                         "the pulses wider or bring them nearer");
  }
  grids = {numerics.find<int>("interior_nodes").value_or(grids.interior),
           numerics.find<int>("exterior_nodes").value_or(grids.exterior),
           numerics.find<double>("exterior_stretch").value_or(grids.stretch)};
  if (!numerics.get<bool>("estimate_error")) {
    return {grids};
  }
  return {grids, parallel::coarser(grids)};
}

bool covers(const linear::History& history, double end) {
  return history.end() == infinity || !history.failure.empty() ||
         history.retarded_time(history.end()) > end;
}

/// Whether a run's daughter with l = 0 would grow by more than exp(100), and so end it.
bool outgrows_the_run(const io::Job& job) {
  const auto is_radial = [](const auto& coupling) { return coupling.triple.daughter.monopole(); };
  const background::Segment& star = job.history.segments.front();
  if (!star.is_static() || star.nodes == 0 || job.plan.is_survey || job.plan.is_stationary ||
      std::ranges::none_of(job.plan.couplings, is_radial)) {
    return false;
  }
  const std::vector<linear::Eigenmode> modes = linear::radial_spectrum(job.history);
  return !modes.empty() && modes.front().omega.imag() * job.end() > 100;
}

}  // namespace

io::Job prepare_job(const io::Settings& settings, std::optional<io::Job> earlier) {
  const io::ModeInput modes(settings);
  const io::Section& time = settings["time"];
  if (!time.has("end") && !modes.is_stationary()) {
    throw time.error("end",
                     "it is missing; add it, as the retarded time at which the waveform ends");
  }
  io::Job job = earlier ? std::move(*earlier) : io::Job{};
  job.settings = settings;
  time.blame("end", [&] { return parallel::Sampling{time.real("output_every")}.last(job.end()); });
  if (earlier) {
    job.plan = modes.plan(job.frequencies, job.non_radiative);
    if (!covers(job.history, job.end())) {
      job.history = background::evolve(io::make_star(settings), job.end(), job.tolerance());
    }
  } else {
    const background::Star star = io::make_star(settings);
    modes.check(star);
    job.baryon_mass = star.baryon_mass;
    job.notes = star.remarks;
    job.history = background::evolve(star, job.end(), job.tolerance());
    if (const double speed = job.history.fastest_sound(); speed > 1) {
      job.notes.push_back(fmt::format(
          "the equation of state is not causal here: sound reaches {:.3g} times the speed of light",
          speed));
    }
    job.frequencies = modes.find_frequencies(job.history);
    job.non_radiative = settings["second_order"].get<bool>("non_radiative");
    job.plan = modes.plan(job.frequencies, job.non_radiative);
    if (outgrows_the_run(job)) {
      job.notes.emplace_back(
          "the star is unstable to radial collapse, which the daughter with l = 0 would follow "
          "without bound, so the second-order mass, spin and momentum are left out");
      job.non_radiative = false;
      job.plan = modes.plan(job.frequencies);
    }
    modes.check(star, job.plan);
    job.resolutions = choose_grids(job);
    job.sampling = time.blame("output_every", [&] {
      return parallel::choose_sampling(job.history, job.plan, time.real("output_every"));
    });
  }
  const io::Section& numerics = settings["numerics"];
  const parallel::StepControl control{
      numerics.real("courant"), numerics.find<double>("step").value_or(parallel::accurate_step(
                                    job.history, job.plan, job.tolerance()))};
  job.legs = time.blame("end", [&] {
    return parallel::make_schedule(job.history, job.plan, job.resolutions, control, job.sampling,
                                   job.end());
  });
  return job;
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
  world.broadcast_value(job.sampling);
  world.broadcast(job.legs);
  if (!world.is_root()) {
    job.settings = io::Settings::parse(input, "the input");
    job.history = linear::History::deserialise(history);
    job.plan = io::ModeInput(job.settings).plan(job.frequencies, job.non_radiative);
  }
}

}  // namespace tartini::cli
