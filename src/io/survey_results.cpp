#include <fmt/format.h>

#include "tartini/io/survey_table.hpp"
#include "tartini/waveform/fluxes.hpp"

namespace tartini::io {
namespace {

/// A strain below this fraction of the fields that make it is rounding error.
constexpr double rounding = 1e-12;
/// A strain that changes by this fraction on the coarser grids has no reliable digit.
constexpr double unresolved = 0.3;
/// How much of the sample log is in memory at a time.
constexpr std::size_t block_bytes = 16 << 20;

/// A trace, and how far it can be trusted.
struct Assessed {
  Trace trace;
  double peak;
  Diagnostics diagnostics;
  double error;
  const char* flag = "ok";
  bool radiates;

  Assessed(Trace samples, angular::Multipole mode, const SampleRange& range, double radius,
           bool vanishes)
      : trace(std::move(samples)),
        peak(mode.radiates() ? largest(range.radiated(trace.strain).array().abs()) : 0),
        diagnostics(trace, trace.error(),
                    mode.radiates() ? peak : charge_scale(trace, mode, radius)),
        error(largest(range.radiated(diagnostics.error).real())),
        radiates(mode.radiates()) {
    const double field = largest(trace.size) * radius;
    if (range.outputs() < 2) {
      flag = "no_waveform_yet";
    } else if (vanishes) {
      flag = "zero_by_symmetry";
    } else if (!radiates) {
      flag = "non_radiative";
    } else if (peak <= rounding * field || (error > unresolved && peak <= 1e4 * rounding * field)) {
      flag = "below_rounding";
    } else if (error > unresolved) {
      flag = "unresolved";
    }
  }
  [[nodiscard]] bool is_flagged() const { return SurveyRow::hides_value(flag); }
  [[nodiscard]] ComplexVector waveform(const SampleRange& range) const {
    return is_flagged() ? missing(range)
           : radiates   ? range.output(trace.strain)
                        : ComplexVector::Zero(range.outputs());
  }
  [[nodiscard]] ComplexVector charge(const SampleRange& range) const {
    return radiates ? missing(range) : range.output(trace.strain);
  }
  static ComplexVector missing(const SampleRange& range) {
    return ComplexVector::Constant(range.outputs(), {not_a_number, not_a_number});
  }
};

SurveyRow to_row(const parallel::Plan::Coupling& coupling, const Assessed& result,
                 const SampleRange& range, double spacing) {
  const auto& [hat, bar, daughter] = coupling.triple;
  const auto parity = [](angular::Multipole mode) {
    return SurveyRow::word(angular::name(mode.parity));
  };
  const ComplexVector news = range.radiated(result.trace.news);
  const bool flagged = result.is_flagged();
  const double has_star = range.with_star > 0 ? 1 : not_a_number;
  return {coupling.survey_row,
          hat.l,
          bar.l,
          daughter.l,
          parity(hat),
          parity(bar),
          parity(daughter),
          SurveyRow::word(coupling.triple.channel()),
          flagged ? not_a_number : result.peak,
          flagged           ? not_a_number
          : result.radiates ? waveform::energy(news, spacing)
                            : 0,
          flagged || result.peak == 0 ? not_a_number : waveform::dominant_frequency(news, spacing),
          result.error,
          has_star * largest(result.diagnostics.constraints),
          has_star * largest(result.diagnostics.junction),
          SurveyRow::word(result.flag)};
}

}  // namespace

void write_survey(Hdf5File& file, const Directory& directory, const Job& job, const SampleLog& log,
                  Json& summary) {
  const parallel::Plan& plan = job.plan;
  const SampleRange range(job, log.samples());
  const double radius = summary["radius"];
  const int width = static_cast<int>(
      std::max<std::size_t>(2, block_bytes / (sizeof(Record) * (range.samples + 1))));
  SampleLog::Block block{0, 0, {}};
  const auto assess = [&](const parallel::Plan::Component& component, Complex factor) {
    if (!component.shares.empty() &&
        component.shares.back().column >= block.first_column + block.columns) {
      const int first = component.shares.front().column;
      block = log.read(first, std::min(width, count(plan.columns) - first));
    }
    Trace trace(range.samples);
    trace.add(block, component, factor);
    return Assessed(std::move(trace), component.mode, range, radius, component.shares.empty());
  };

  std::array diagnostics{Diagnostics(range.samples), Diagnostics(range.samples)};
  double energy = 0;
  file.create_group("/survey/parents");
  for (int k = 0; k < count(plan.parents); ++k) {
    const parallel::Plan::Parent& parent = plan.parents[k];
    if (!parent.mode.radiates()) {
      continue;
    }
    Assessed result = assess(plan.components[k], 1);
    if (linear::is_stationary(job.history, parent.mode, parent.shape)) {
      continue;  // it radiates nothing
    }
    file.write(
        fmt::format("/survey/parents/{}_l{}", angular::name(parent.mode.parity), parent.mode.l),
        result.waveform(range), "Msun");
    if (!result.is_flagged()) {
      diagnostics[0].include(result.diagnostics);
      energy += waveform::energy(range.radiated(result.trace.news), job.sampling.spacing());
    }
  }
  summary["energy"]["order1"] = energy;

  std::vector<SurveyRow> rows;
  const bool has_charges = job.settings["survey"].integer("daughter_l_min") < 2;
  create_survey_series(file, count(plan.couplings), range.outputs(), has_charges);
  for (const parallel::Plan::Coupling& coupling : plan.couplings) {
    const Assessed result = assess(plan.components[plan.parents.size() + rows.size()],
                                   angular::angular_factor(coupling.triple));
    const ComplexVector strain = result.waveform(range);
    file.write_rows<Complex>("/survey/waveform", count(rows),
                             std::span(strain.data(), strain.size()));
    if (has_charges) {
      const ComplexVector charge = result.charge(range);
      file.write_rows<Complex>("/survey/charge", count(rows),
                               std::span(charge.data(), charge.size()));
    }
    rows.push_back(to_row(coupling, result, range, job.sampling.spacing()));
    if (!result.is_flagged() && result.radiates) {
      diagnostics[1].include(result.diagnostics);
    }
  }
  write_diagnostics(file, job, range, 1, diagnostics[0]);
  write_diagnostics(file, job, range, 2, diagnostics[1]);
  summary["survey_triples"] = plan.survey_rows;
  write_survey_table(file, directory, rows, summary);
}

}  // namespace tartini::io
