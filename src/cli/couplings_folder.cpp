#include "cli/couplings_folder.hpp"

#include <fmt/format.h>

#include "cli/folder.hpp"
#include "tartini/cli/console.hpp"

namespace tartini::cli {

CouplingTarget find_coupling_target(const io::Settings& settings, const RunOptions& options) {
  using enum CouplingTarget::State;
  const std::string folder = options.directory.string();
  const io::CouplingFiles results(options.directory);
  const io::CouplingFiles replacement(options.directory, io::CouplingFiles::Role::replacement);
  const std::optional<io::Json> of_results = results.read_summary();
  const std::optional<io::Json> of_replacement = replacement.read_summary();
  const bool has_results =
      of_results && (*of_results)["complete"] == true && io::file_exists(results.table());
  if (options.overwrite) {
    return {has_results ? replacement : results};
  }
  const std::optional<io::Json>& latest = of_replacement ? of_replacement : of_results;
  if (!latest) {
    if (is_used(io::Directory(options.directory))) {
      throw InputError(fmt::format(
          "{}: this folder holds the results of a run; choose another with -o, or give --overwrite "
          "to put the couplings beside them",
          folder));
    }
    return {results};
  }
  if (!options.resume) {
    throw InputError(
        fmt::format("{}: this folder holds couplings; continue them with --resume, replace them "
                    "with --overwrite, or choose another folder with -o",
                    folder));
  }
  const io::CouplingFiles& files = of_replacement ? replacement : results;
  if (const auto difference =
          settings.difference(io::Settings::parse((*latest)["input"], files.summary().string()))) {
    throw InputError(
        fmt::format("{}: the input differs from that of these couplings: {}; restore it, or start "
                    "again with --overwrite",
                    folder, *difference));
  }
  return {files, has_results && !of_replacement   ? finished
                 : io::file_exists(files.table()) ? unfinished
                                                  : fresh};
}

CouplingTarget open_coupling_target(io::Directory& directory, const io::Settings& settings,
                                    const RunOptions& options, const io::Json& summary) {
  take_folder(directory);
  CouplingTarget target = find_coupling_target(settings, options);
  if (target.state == CouplingTarget::State::fresh) {
    io::CouplingFiles(options.directory, io::CouplingFiles::Role::replacement).remove();
    target.files.begin(summary);
  }
  return target;
}

void print_coupling_findings(const io::Json& summary, const io::Path& folder) {
  warn(summary["warnings"].get<std::vector<std::string>>());
  std::string flags;
  for (const auto& [flag, rows] : summary["flags"].items()) {
    flags += fmt::format("{}{} {}", flags.empty() ? "" : ", ", rows.get<int>(), flag);
  }
  print(fmt::format("mass {:.8g}, radius {:.8g}, rows: {}\n", summary["mass"].get<double>(),
                    summary["radius"].get<double>(), flags));
  if (const double error = summary["error_estimate"]; error > 0) {
    print(describe_error(summary, "the strain, in the worst row"));
  }
  const io::CouplingFiles files(folder);
  print(fmt::format("results: {}, {}\n", files.table().string(), files.summary().string()));
}

bool holds_couplings(const std::vector<io::Path>& folders) {
  return std::ranges::any_of(folders, [](const io::Path& folder) {
    return io::CouplingFiles(folder).exist() && !is_used(io::Directory(folder));
  });
}

void merge_couplings(const std::vector<io::Path>& shards, const io::Path& target, bool overwrite) {
  const io::MergedCouplings merged(shards);
  const io::Settings settings = io::Settings::parse(merged.summary["input"], "the input");
  const RunOptions options{.directory = target, .overwrite = overwrite};
  io::Directory directory(target);
  const bool is_taken = io::CouplingFiles(target).read_summary() || is_used(directory);
  if (is_taken && !overwrite) {
    throw InputError(fmt::format(
        "{}: this folder holds results; replace them with --overwrite, or choose another with -o",
        target.string()));
  }
  const io::CouplingFiles files =
      open_coupling_target(directory, settings, options, merged.summary).files;
  files.append(merged.lines);
  print_coupling_findings(files.finish(merged.summary), target);
}

}  // namespace tartini::cli
