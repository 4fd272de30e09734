#include <fmt/format.h>

#include "io/results/survey_rows.hpp"
#include "tartini/waveform/fluxes.hpp"

namespace tartini::io {

void write_survey(Hdf5File& file, const Directory& directory, const Job& job, const SampleLog& log,
                  Json& summary) {
  write_survey(file, directory, job, log, RowCrew(job, log), summary);
}

void write_survey(Hdf5File& file, const Directory& directory, const Job& job, const SampleLog& log,
                  const RowCrew& crew, Json& summary) {
  const plan::Plan& plan = job.plan;
  const SampleRange range(job, log);
  RowReader assess(job, log, 2 * count(plan.parents));

  std::array diagnostics{Diagnostics(range.samples), Diagnostics(range.samples)};
  double energy = 0;
  file.create_group("/survey/parents");
  for (int k = 0; k < count(plan.parents); ++k) {
    const plan::Plan::Parent& parent = plan.parents[k];
    if (!parent.mode.radiates() || linear::is_stationary(job.history, parent.mode, parent.shape)) {
      continue;
    }
    const AssessedRow result = assess(k);
    const bool is_first = k == 0 || plan.parents[k - 1].mode != parent.mode;
    const std::string path =
        fmt::format("/survey/parents/{}_l{}{}", angular::name(parent.mode.parity), parent.mode.l,
                    is_first ? "" : "_" + name_of(parent));
    file.write(path, waveform_of(result, range), "Msun");
    file.set_text(path, "name", name_of(parent));
    if (!result.is_flagged()) {
      diagnostics[0].include(result.diagnostics);
      energy += waveform::energy(range.radiated(result.trace.news), job.sampling.spacing());
    }
  }
  summary["energy"]["order1"] = energy;

  std::vector<SurveyRow> rows;
  std::array worst{0.0, 1.0};
  const bool has_charges = job.settings["survey"].integer("daughter_l_min") < 2;
  create_survey_series(file, count(plan.couplings), range.outputs(), has_charges);
  while (rows.size() < plan.couplings.size()) {
    for (const RowBatch& batch : crew.batches(count(rows))) {
      file.write_rows<Complex>("/survey/waveform", count(rows), batch.waveforms);
      if (has_charges) {
        file.write_rows<Complex>("/survey/charge", count(rows), batch.charges);
      }
      std::ranges::copy(batch.rows, std::back_inserter(rows));
      worst = std::max(worst, batch.worst);
      diagnostics[1].include(batch.diagnostics);
    }
  }
  write_diagnostics(file, job, range, 1, diagnostics[0]);
  write_diagnostics(file, job, range, 2, diagnostics[1]);
  summary["survey_triples"] = plan.survey_rows;
  write_survey_table(file, directory, rows, summary);
  if (worst[0] > job.tolerance()) {
    summary["warnings"].push_back("survey: in its worst rows " +
                                  cause_and_cure(job, worst[0], worst[1]));
  }
}

}  // namespace tartini::io
