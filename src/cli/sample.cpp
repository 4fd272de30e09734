#include <fmt/format.h>

#include <numeric>

#include "cli/layers.hpp"
#include "tartini/cli/background.hpp"
#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/cli/setup.hpp"
#include "tartini/io/points.hpp"
#include "tartini/parallel/probe.hpp"
#include "tartini/plan/resolution.hpp"

namespace tartini::cli {
namespace {

using io::SamplePoint;
using linear::Phase;

/// The input, with an end that is late enough for the latest point.
io::Settings extended(Input input, const SamplePoint& latest) {
  const io::Settings settings = input.read();
  if (settings["survey"].is_given) {
    throw settings["survey"].error("", "a survey is not one spacetime; use [[mode]] to sample");
  }
  const io::ModeInput modes(settings);
  const double given = settings.end_time();
  for (double end = given;;) {
    const std::optional<Background> layered = layered_background(settings, modes);
    const linear::History history = layered && can_take_steps(settings, *layered)
                                        ? layered->history
                                        : make_background(settings, modes, end).history;
    if (history.end() >= latest.t) {
      const double needed = history.retarded_time(latest.t) + settings["time"].real("output_every");
      input.overrides.push_back(fmt::format("time.end={}", std::max(given, needed)));
      return input.read();
    }
    if (!history.failure.empty()) {
      throw EvolutionError(
          fmt::format("{}: this point is too late, because {}", latest.origin, history.failure));
    }
    end = history.retarded_time(history.end()) + latest.t - history.end();
  }
}

/// Refines what the input leaves open, because users difference the fields. The probe's filter
/// costs a quarter of the exterior's nodes, which pulses and kinks cannot spare. Eigenmodes can,
/// and need shorter steps instead.
io::Job refined(io::Job job) {
  io::Settings settings = job.settings;
  const io::Section& numerics = job.settings["numerics"];
  const auto is_eigenmode = [](const auto& parent) { return parent.shape.is_complex(); };
  if (std::ranges::any_of(job.plan.parents, is_eigenmode)) {
    if (numerics.entries.at("courant").origin.empty()) {
      settings = io::Settings::parse(settings.to_toml(), numerics.origin, {"numerics.courant=0.3"});
    }
  } else if (!numerics.has("exterior_nodes")) {
    int& nodes = job.resolutions.front().exterior;
    nodes = std::min(nodes * 4 / 3, plan::most_exterior_nodes);
  }
  job.non_radiative = job.non_radiative && job.end() <= job.history.radial_limit;
  job = prepare_job(settings, std::move(job));
  job.plan.dissipates = false;  // it acts once a step, and would put kinks into the fields in time
  return job;
}

void require_reached(const io::Job& job, const SamplePoint& point) {
  if (job.legs.empty() || point.t > job.legs.back().end) {
    throw EvolutionError(
        fmt::format("{}: this point is too late, because {}", point.origin, job.history.failure));
  }
}

void require_covered(const io::Job& job, const SamplePoint& point) {
  if (!point.is_interior) {
    return;
  }
  const Phase phase = job.history.phase_at(point.t);
  if (phase == Phase::vacuum) {
    const double gone = job.history.segments.back().begin;
    throw InputError(gone == 0 ? point.origin +
                                     ": a black hole has no interior here; give the region exterior"
                               : fmt::format("{}: the star is inside the horizon from t = {:.6g} "
                                             "on, and no longer evolved; give an earlier t",
                                             point.origin, gone));
  }
  if (const double edge = job.history.globals(phase, point.t).edge; point.x < edge) {
    throw InputError(fmt::format(
        "{}: at this time the star is excised below x = {:.6g}; give a larger x or an earlier t",
        point.origin, edge));
  }
}

waveform::Event event_at(parallel::Probe& probe, const SamplePoint& point) {
  // The frame is singular at the centre itself, but the fields are continuous there.
  return point.is_interior ? probe.interior(std::max(point.x, 1e-30), point.theta, point.phi)
                           : probe.exterior(point.x, point.theta, point.phi);
}

/// A stationary solution is the same at all times, and is solved for once.
std::vector<waveform::Event> evaluate_stationary(const io::Job& job,
                                                 const std::vector<SamplePoint>& points) {
  parallel::System system(parallel::Communicator::self(), job.plan, plan::partition(job.plan, 1),
                          job.history, job.history.segments.front().phase, job.resolutions.front());
  const Vector state = system.initial_state();
  parallel::Probe probe(job.plan);
  probe.set_slice(system, state, 0);
  std::vector<waveform::Event> events;
  events.reserve(points.size());
  for (const SamplePoint& point : points) {
    events.push_back(event_at(probe, point));
  }
  return events;
}

/// Evaluates the points in the order of their times. Each is reached by a short step of its own
/// from the run's last regular one, so the fields are continuous in t and do not depend on the
/// other points.
std::vector<waveform::Event> evaluate(const io::Job& job, const std::vector<SamplePoint>& points) {
  std::vector<int> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return points[k].t; });
  const plan::Partition partition = plan::partition(job.plan, 1);
  parallel::Evolution evolution(parallel::Communicator::self(), job.plan, partition, job.history,
                                job.resolutions.front());
  evolution.start();
  parallel::Probe probe(job.plan);
  std::vector<waveform::Event> events(points.size());
  auto next = order.begin();
  for (auto leg = job.legs.begin(); next != order.end(); ++leg) {
    const int steps = std::max(1, leg->steps[0]);
    for (int k = 0; k < steps; ++k) {
      const double from = std::lerp(leg->begin, leg->end, 1.0 * k / steps);
      const double to = std::lerp(leg->begin, leg->end, (k + 1.0) / steps);
      evolution.advance(leg->phase, from, from, 0);  // enters the phase
      while (next != order.end() && points[*next].t <= to) {
        const double t = points[*next].t;
        const Vector saved = evolution.state();
        evolution.advance(leg->phase, from, t, t > from ? 1 : 0);
        probe.set_slice(evolution.system(), evolution.state(), t);
        for (; next != order.end() && points[*next].t == t; ++next) {
          events[*next] = event_at(probe, points[*next]);
        }
        evolution.state() = saved;
      }
      evolution.advance(leg->phase, from, to, to > from ? 1 : 0);
    }
    if (!evolution.state().allFinite()) {
      throw EvolutionError(fmt::format(
          "by t = {:.6g} a mode grows without bound; `tartini run` says which and where",
          leg->end));
    }
  }
  return events;
}

std::string to_rows(int point, const waveform::Event& event, int highest_order) {
  std::string text;
  for (int order = 0; order < 3; ++order) {
    text += fmt::format("{},{}", point, order);
    const auto add = [&](const waveform::Expansion& value) {
      text += fmt::format(",{:.17g}",
                          order > highest_order ? not_a_number : value.orders.at(order) + 0.0);
    };
    for (int mu = 0; mu < 4; ++mu) {
      std::for_each(event.metric.at(mu).begin() + mu, event.metric.at(mu).end(), add);
    }
    add(event.rho);
    add(event.p);
    std::ranges::for_each(event.u, add);
    text += '\n';
  }
  return text;
}

}  // namespace

void sample(const Input& input, const io::Path& points_file) {
  const std::vector<SamplePoint> points = io::read_points(points_file);
  io::Job job =
      prepare_job_without_pilots(extended(input, std::ranges::max(points, {}, &SamplePoint::t)));
  const bool is_stationary = job.plan.is_stationary;
  if (!is_stationary) {
    job = refined(std::move(job));
  }
  for (const SamplePoint& point : points) {
    if (!is_stationary) {
      require_reached(job, point);
    }
    require_covered(job, point);
  }
  const bool has_second_order = job.has_second_order();
  if (!has_second_order) {
    say(fmt::format("second order {}, so its rows hold nan",
                    is_stationary ? "diverges at the surface" : "is not enabled"));
  } else if (!job.non_radiative) {
    say("warning: order 2 is right only in its multipoles l >= 2; the others are not evolved");
  }
  const std::vector<waveform::Event> events =
      is_stationary ? evaluate_stationary(job, points) : evaluate(job, points);
  print(
      "point,order,g_tt,g_tx,g_tth,g_tph,g_xx,g_xth,g_xph,g_thth,g_thph,g_phph,rho,p,u_t,u_x,u_th,"
      "u_ph\n");
  for (int k = 0; k < count(events); ++k) {
    print(to_rows(k, events[k], has_second_order ? 2 : 1));
  }
}

}  // namespace tartini::cli
