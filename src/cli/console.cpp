#include "tartini/cli/console.hpp"

#include <fmt/format.h>

#include <cstdio>

namespace tartini::cli {
namespace {

std::string describe_value(const io::Json& value) {
  if (value.is_number_float()) {
    return fmt::format("{:.10g}", value.get<double>());
  }
  return value.is_string() ? value.get<std::string>() : value.dump();
}

bool is_number(const io::Json& value) {
  return value.is_number() && std::isfinite(value.get<double>());
}

void print_orders(const io::Json& summary) {
  for (const char* order : {"order1", "order2"}) {
    if (summary["peak"].contains(order) && is_number(summary["peak"][order])) {
      const io::Json& energy = summary["energy"][order];
      print(fmt::format(
          "order {}: peak r|h_lm| = {:.6e}, radiated energy {}\n", order[5],
          summary["peak"][order].get<double>(),
          is_number(energy) ? fmt::format("= {:.6e}", energy.get<double>()) : "unresolved"));
    }
  }
}

void print_charges(const io::Json& summary) {
  const io::Json::json_pointer mass("/charges/order2/mass");
  if (summary.contains(mass)) {
    print(fmt::format("order 2: mass = {:.6e} at the start, {:.6e} at the end\n",
                      summary[mass]["start"].get<double>(), summary[mass]["end"].get<double>()));
  }
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    io::throw_file_error("standard output", "write it");
  }
}

void say(std::string_view line) {
  const std::string text = fmt::format("tartini: {}\n", line);
  static_cast<void>(std::fputs(text.c_str(), stderr));
}

void warn(const std::vector<std::string>& lines) {
  for (const std::string& line : lines) {
    say("warning: " + line);
  }
}

void print_report(const io::Json& report, bool as_json) {
  if (as_json) {
    print(report.dump(2, ' ', false, io::Json::error_handler_t::replace) + "\n");
    return;
  }
  for (const auto& [name, value] : report.items()) {
    if (!value.is_null() && !(value.is_number() && !is_number(value))) {
      print(fmt::format("{:<36}{}\n", name, describe_value(value)));
    }
  }
}

void print_findings(const io::Json& summary, const io::Directory& directory) {
  warn(summary["warnings"].get<std::vector<std::string>>());
  const int triples = summary["triples"];
  print(fmt::format("mass {:.8g}, radius {:.8g}, {} triple{}", summary["mass"].get<double>(),
                    summary["radius"].get<double>(), triples, triples == 1 ? "" : "s"));
  print(is_number(summary["end"])
            ? fmt::format(", waveform up to u = {:g}\n", summary["end"].get<double>())
            : ", no waveform yet\n");
  const bool is_survey = summary.contains("survey_triples");
  if (summary.contains("moments")) {
    print_report(summary["moments"], false);
  } else if (!is_survey) {
    print_orders(summary);
    print_charges(summary);
  }
  if (is_number(summary["error_estimate"])) {
    print(describe_error(summary, is_survey ? "the peak, in the worst row" : "the peak"));
  }
  print(fmt::format("results: {}, {}{}\n", directory.result().string(),
                    directory.summary().string(),
                    is_survey ? ", " + directory.survey_table().string() : ""));
}

std::string describe_error(const io::Json& summary, std::string_view whole) {
  const double of_grids = summary["error_estimate"];
  const io::Json of_table = summary.value("interpolation_error", io::Json());
  if (!is_number(of_table)) {
    return fmt::format("estimated error: {:.1e} of {}\n", of_grids, whole);
  }
  return fmt::format(
      "estimated error: {:.1e} of {}; {:.1e} from the grids and {:.1e} from the table\n",
      of_grids + of_table.get<double>(), whole, of_grids, of_table.get<double>());
}

std::string describe_duration(double seconds) {
  if (seconds < 100) {
    return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
  }
  return seconds < 6000 ? fmt::format("{:.1f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

std::string describe_bytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.3g} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

}  // namespace tartini::cli
