#pragma once

#include <nlohmann/json.hpp>

#include "tartini/io/directory.hpp"
#include "tartini/io/hdf5.hpp"
#include "tartini/io/trace.hpp"

/// result.h5, summary.json and survey.csv. docs/output.md describes them.
namespace tartini::io {

using Json = nlohmann::ordered_json;

/// How a run stands.
struct Status {
  bool complete = false;
  std::string failure;
  double wall_seconds = 0;
  int ranks = 1;
};

/// The words by which the failure of a result says that it ends where its background does, as at a
/// shock. They are part of the format.
inline constexpr std::string_view end_of_the_equations = "the equations do not hold beyond that";

/// Builds the results from the samples so far, and returns the summary. summary.json is renamed
/// into place last, and is absent until then, so it vouches for the other files.
Json write_results(const Directory& directory, const Job& job, const SampleLog& log,
                   const Status& status);

/// What a result file says of itself.
struct StoredResult {
  Settings settings;
  bool complete;
  Json summary;

  /// Whether it is complete, or goes as far as its background lets it.
  [[nodiscard]] bool is_final() const;
  /// Nothing for a result of a release that did not record them.
  [[nodiscard]] std::optional<std::string> solver_options() const;
};
StoredResult read_result(const Hdf5File& file, const Path& path);

// The parts of write_results.

/// Has `fill` write the datasets and complete the summary, then adds the attributes and publishes
/// both.
void publish(const Directory& directory, const Settings& settings, Json& summary,
             const std::function<void(Hdf5File&)>& fill);
void write_diagnostics(Hdf5File& file, const Job& job, const SampleRange& range, int order,
                       const Diagnostics& diagnostics);
void write_run(Hdf5File& file, const Job& job, const SampleLog& log, Json& summary);
/// Writes the mass, the spin and the momentum of each order. Returns their largest relative error.
double write_charges(Hdf5File& file, const Job& job, const SampleRange& range,
                     const SampleLog::Block& block, Json& summary);
void write_survey(Hdf5File& file, const Directory& directory, const Job& job, const SampleLog& log,
                  Json& summary);

}  // namespace tartini::io
