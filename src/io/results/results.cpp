#include "tartini/io/results.hpp"

#include <fmt/format.h>

#include <set>

#include "io/results/survey_rows.hpp"
#include "tartini/background/events.hpp"
#include "tartini/coupling/daughter_data.hpp"
#include "tartini/io/version.hpp"

namespace tartini::io {
namespace {

using linear::Phase;

/// The star at equal steps of t while it is there, and at its last moment.
void write_background(Hdf5File& file, const Job& job, const SampleRange& range) {
  const linear::History& history = job.history;
  const background::Segment& last = history.segments.back();
  const double reached =
      range.samples == 0
          ? 0
          : history.time_of(job.sampling.time(job.sampling.first + range.samples - 1));
  const bool is_gone = last.phase == Phase::vacuum && last.begin <= reached;
  std::vector<double> times;
  for (int k = 0; k * job.sampling.output_every <= (is_gone ? last.begin : reached); ++k) {
    times.push_back(k * job.sampling.output_every);
  }
  if (is_gone && last.begin > times.back()) {
    times.push_back(last.begin);
  }

  std::map<std::string, std::vector<double>> series;
  std::map<Phase, background::Sampler> samplers;
  for (const double t : times) {
    const Phase phase = history.phase_at(t);
    const background::Globals globals = history.globals(phase, t);
    series["radius"].push_back(globals.radius);
    series["retarded_time"].push_back(history.retarded_time(t));
    if (phase != Phase::vacuum) {
      if (!samplers.contains(phase)) {
        samplers.emplace(phase, background::fine_sampler(history, phase));
      }
      background::Sampler& star = samplers.at(phase);
      star.set_time(t);
      series["proper_time"].push_back(t * history.surface_lapse);
      series["horizon_radius"].push_back(background::apparent_horizon(star, history.mass));
      series["central_density"].push_back(globals.central_density);
      series["mass"].push_back(globals.mass_integral);
      series["baryon_mass"].push_back(globals.baryon_integral);
    }
  }
  if (series.contains("horizon_radius") &&
      Eigen::Map<Array>(series["horizon_radius"].data(), count(times)).isNaN().all()) {
    series.erase("horizon_radius");
  }
  file.write("/background/time", times, "Msun");
  for (const auto& [name, values] : series) {
    file.write("/background/" + name, values, name == "central_density" ? "1/Msun^2" : "Msun");
  }
}

Array sample_times(const Job& job, int first, int samples, int stride = 1) {
  return Array::NullaryExpr(samples, [&](Eigen::Index k) {
    return job.sampling.time(first + static_cast<int>(k) * stride);
  });
}

/// The conventions of the second-order initial data that the plan uses.
Json initial_data(const Job& job) {
  std::set<coupling::Convention> used;
  const plan::Plan& plan = job.plan;
  for (const plan::Plan::Coupling& coupling : plan.couplings) {
    for (const plan::Plan::ColumnPair& term : coupling.terms) {
      used.insert(plan.convention(job.history, term.hat, term.bar));
    }
  }
  Json names = Json::array();
  for (const coupling::Convention convention : used) {
    names.push_back(coupling::describe(convention));
  }
  return names;
}

/// A reader of format 1 would confuse the rows of one triple, and can read any other result.
int lowest_format(const plan::Plan& plan) {
  const bool repeats_triples = plan.survey_rows > plan.divisible_rows;
  return repeats_triples ? result_format : 1;
}

/// The lowest of all the steps, or null if there are none.
Json order_in_time(const Job& job) {
  if (job.plan.method == plan::Method::runge_kutta) {
    return job.plan.takes_high_order_steps ? 7 : 4;
  }
  Json lowest;
  for (const plan::Leg& leg : job.legs) {
    if (const int order = leg.rules[0].order; order > 0 && (lowest.is_null() || order < lowest)) {
      lowest = order;
    }
  }
  return lowest;
}

Json describe_run(const Job& job, const SampleRange& range, const Status& status) {
  const linear::History& history = job.history;
  const linear::Resolution& grids = job.resolutions.front();
  const bool has_star = history.segments.front().phase != Phase::vacuum;
  Json summary{
      {"format_version", lowest_format(job.plan)},
      {"code_version", code_version()},
      {"complete", status.complete},
      {"mass", history.mass},
      {"baryon_mass", has_star ? job.baryon_mass : not_a_number},
      {"radius", history.globals(history.segments.front().phase, history.start()).radius},
      {"static", history.is_static()},
      {"triples", job.plan.triples()},
      {"end", range.outputs() > 0 ? job.sampling.time(job.sampling.first_output +
                                                      (range.outputs() - 1) * range.stride)
                                  : not_a_number},
      {"tolerance", job.tolerance()},
      {"error_estimate", nullptr},
      {"tolerance_met", nullptr},
      {"interpolation_error",
       job.accuracy.table_error > 0 ? job.interpolation_error() : not_a_number},
      {"initial_data", initial_data(job)},
      {"numerics",
       {{"interior_nodes", has_star ? grids.interior : 0},
        {"exterior_nodes", grids.exterior},
        {"layers", has_star ? history.interfaces() + 1 : 0},
        {"exterior_stretch", grids.stretch},
        {"steps", job.steps()},
        {"stepping", plan::name(job.plan.method)},
        {"wait_end",
         job.legs.empty() || !job.legs.front().waits() ? not_a_number : job.legs.front().wait_end},
        {"order_in_time", order_in_time(job)},
        {"pilot_runs", job.accuracy.pilots},
        {"interior_order", job.accuracy.interior_order},
        {"exterior_order", job.accuracy.exterior_order},
        {"background_truncation", history.truncation},
        {"solver_options", job.solver_options}}},
      {"ranks", status.ranks},
      {"wall_seconds", status.wall_seconds},
      {"warnings", job.notes}};
  if (const auto time = background::horizon_time(history)) {
    summary["horizon"] = {{"time", *time}, {"retarded_time", history.retarded_time(*time)}};
  }
  if (const auto beyond = background::beyond_table(history)) {
    summary["beyond_table"] = {{"energy_density", history.table_top},
                               {"time", beyond->time},
                               {"mass_fraction", beyond->mass_fraction}};
  }
  if (!status.failure.empty()) {
    summary["failure"] = status.failure;
  }
  return summary;
}

}  // namespace

void write_diagnostics(Hdf5File& file, const Job& job, const SampleRange& range, int order,
                       const Diagnostics& diagnostics) {
  const auto write = [&](const char* name, const Array& values) {
    file.write(fmt::format("/diagnostics/{}_order{}", name, order), values, "1");
  };
  if (range.with_star > 0) {
    write("constraints", diagnostics.constraints.head(range.with_star));
    write("junction", diagnostics.junction.head(range.with_star));
  }
  if (job.resolutions.size() > 1) {
    write("error", diagnostics.error);
  }
}

Json write_results(const Directory& directory, const Job& job, const SampleLog& log,
                   const Status& status) {
  return write_results(directory, job, log, RowCrew(job, log), status);
}

Json write_results(const Directory& directory, const Job& job, const SampleLog& log,
                   const RowCrew& crew, const Status& status) {
  const SampleRange range(job, log);
  Json summary = describe_run(job, range, status);
  publish(directory, job.settings, summary, [&](Hdf5File& file) {
    write_background(file, job, range);
    file.write("/waveform/time",
               sample_times(job, job.sampling.first_output, range.outputs(), range.stride), "Msun");
    file.write("/diagnostics/time", sample_times(job, job.sampling.first, range.samples), "Msun");
    if (job.plan.is_survey) {
      write_survey(file, directory, job, log, crew, summary);
    } else {
      write_run(file, job, log, summary);
    }
  });
  return summary;
}

}  // namespace tartini::io
