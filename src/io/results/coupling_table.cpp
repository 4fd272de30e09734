#include "io/results/coupling_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "tartini/io/text.hpp"
#include "tartini/io/version.hpp"

namespace tartini::io {
namespace {

struct CouplingColumn {
  std::string_view name, meaning;
  bool is_complex = false;  ///< then it is two columns, with _re and _im
};

// In the order in which coupling_line writes them.
constexpr auto coupling_columns = std::to_array<CouplingColumn>({
    {"l_hat", "the multipole of the first parent"},
    {"parity_hat", "its parity"},
    {"name_hat", "its eigenmode, or rotation"},
    {"l_bar", "the multipole of the second parent"},
    {"parity_bar", "its parity"},
    {"name_bar", "its eigenmode, or rotation"},
    {"mirror", "whether the second enters by its mirror image, of the frequency -conj(omega)"},
    {"l", "the multipole of the daughter"},
    {"parity", "its parity"},
    {"omega", "its frequency, in rad/Msun", true},
    {"ratio", "M strain over the product of the parents' r h; a rotation counts as 1/M", true},
    {"error_estimate", "the relative error of ratio, strain and splitting"},
    {"flag", "ok, or what is special about the row"},
    {"strain", "the daughter's r h at u = 0, in Msun", true},
    {"surface", "the proper displacement of the surface over R, at t = 0", true},
    {"surface_error", "its relative error"},
    {"nearest", "the daughter's eigenmode that is nearest to omega, or none"},
    {"nearest_omega", "its frequency, in rad/Msun; that of its mirror image if omega_re < 0", true},
    {"detuning", "omega_re - nearest_omega_re, in rad/Msun"},
    {"splitting", "the shift of the frequency over m Omega, in the inertial frame", true},
    {"kappa", "the three-mode coefficient for modes of the energy 1 Msun, without its 3j", true},
    {"kappa_error", "its relative error"},
    {"threshold_energy", "of the parametric instability, in Msun, for the m that make it least"},
    {"interpolation_error", "what the table of the equation of state adds to error_estimate"},
    {"surface_interpolation_error", "and to surface_error"},
    {"kappa_interpolation_error", "and to kappa_error"},
    {"interior_nodes", "of the finest grid that the row was solved on"},
    {"exterior_nodes", "likewise"},
    {"row", "the number of the same row of a survey"},
    {"units", "the system of units"},
});
constexpr std::string_view coupling_line_end = ",G=c=Msun=1\n";

constexpr const char* coupling_conventions =
    "Fields go like exp(-i omega t), and h_plus - i h_cross = sum of h_lm times the harmonic of "
    "spin "
    "weight -2. Parents of amplitudes a and b give the daughter a b <l_hat m_hat l_bar m_bar | l "
    "m> "
    "times a row, summed over m_hat + m_bar = m. A mode with itself is halved, unless mirror is "
    "true. Unit amplitude is xi/R = 1 at the surface for a fluid mode, r h = 1 Msun at u = 0 for "
    "any other, and J = 1 Msun^2 for a rotation.";

const std::vector<std::string>& coupling_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all;
    for (const auto& [name, meaning, is_complex] : coupling_columns) {
      all.push_back(std::string(name) + (is_complex ? "_re" : ""));
      if (is_complex) {
        all.push_back(std::string(name) + "_im");
      }
    }
    return all;
  }();
  return names;
}

/// The cells that tell a row from the others.
std::string coupling_label(std::span<const coupling::Tone> tones, const coupling::Row& row) {
  const auto parent = [](const coupling::Tone& tone) {
    std::string name = tone.rotates() ? "rotation" : tone.shape.name;
    if (tone.mode.monopole()) {
      name[0] = static_cast<char>(std::toupper(name[0]));
    }
    return fmt::format("{},{},{}", tone.mode.l, angular::name(tone.mode.parity), name);
  };
  return fmt::format("{},{},{},{},{},", parent(tones[row.hat]), parent(tones[row.bar]), row.mirror,
                     row.triple.daughter.l, angular::name(row.triple.daughter.parity));
}

/// Neither a zero nor a NaN gets a sign.
std::string coupling_cell(double value, int digits = 13) {
  return std::isnan(value) ? "nan" : fmt::format("{:.{}g}", value + 0.0, digits);
}

std::string coupling_cells(Complex value) {
  return coupling_cell(value.real()) + ',' + coupling_cell(value.imag());
}

/// What the summary needs of the rows.
struct CouplingTotals {
  std::map<std::string, int, std::less<>> flags;
  int rows = 0;
  double worst =
      not_a_number;  ///< of the rows that are neither conventions nor limited by rounding
  double most_open = not_a_number;  ///< the worst interpolation_error of the same rows
  int missed = 0;
  int others_missed = 0;  ///< rows whose surface or kappa misses the tolerance

  CouplingTotals(std::string_view table, double tolerance) {
    take_line(table);
    for (; !table.empty(); ++rows) {
      const std::vector<std::string_view> cells = split(take_line(table), ',');
      const auto cell = [&](std::string_view name) {
        return cells.at(std::ranges::find(coupling_names(), name) - coupling_names().begin());
      };
      const auto error = [&](std::string_view name) {
        return cell(name) == "inf" ? infinity : to_number(cell(name)).value_or(not_a_number);
      };
      const std::string_view flag = cell("flag");
      ++flags[std::string(flag)];
      if (flag.ends_with("convention")) {
        continue;
      }
      if (!flag.ends_with("rounding") && flag != "unresolved") {
        worst = std::fmax(worst, error("error_estimate"));
        most_open = std::fmax(most_open, error("interpolation_error"));
        missed += error("error_estimate") > tolerance ? 1 : 0;
      }
      others_missed += std::fmax(error("surface_error"), error("kappa_error")) > tolerance ? 1 : 0;
    }
  }
};

}  // namespace

std::string coupling_header() { return fmt::format("{}\n", fmt::join(coupling_names(), ",")); }

std::string coupling_line(std::span<const coupling::Tone> tones, const coupling::Row& row,
                          const coupling::Coefficients& values) {
  const Complex nearest = values.nearest ? values.nearest->omega : coupling::no_value;
  const std::array cells{coupling_cells(values.omega),
                         coupling_cells(values.ratio),
                         coupling_cell(values.error, 3),
                         std::string(values.flag),
                         coupling_cells(values.strain),
                         coupling_cells(values.surface),
                         coupling_cell(values.surface_error, 3),
                         values.nearest ? values.nearest->name : "none",
                         coupling_cells(nearest),
                         coupling_cell(values.omega.real() - nearest.real()),
                         coupling_cells(values.splitting),
                         coupling_cells(values.kappa),
                         coupling_cell(values.kappa_error, 3),
                         coupling_cell(values.threshold, 7),
                         coupling_cell(values.open.wave, 3),
                         coupling_cell(values.open.surface, 3),
                         coupling_cell(values.open.kappa, 3),
                         std::to_string(values.resolution.interior),
                         std::to_string(values.resolution.exterior),
                         std::to_string(row.number)};
  return fmt::format("{}{}{}", coupling_label(tones, row), fmt::join(cells, ","),
                     coupling_line_end);
}

bool is_coupling_line(std::string_view line, std::span<const coupling::Tone> tones,
                      const coupling::Row& row) {
  // A machine that crashed can leave a hole of zeros in a file.
  return line.starts_with(coupling_label(tones, row)) && line.ends_with(coupling_line_end) &&
         std::ranges::count(line, ',') == count(coupling_names()) - 1 &&
         line.find('\0') == std::string_view::npos;
}

std::string_view take_line(std::string_view& text) {
  const std::size_t end = text.find('\n');
  const std::string_view line = text.substr(0, end == std::string_view::npos ? end : end + 1);
  text.remove_prefix(line.size());
  return line;
}

Json open_coupling_summary(const Settings& settings, const linear::History& history,
                           const plan::Plan& survey, const std::vector<std::string>& notes) {
  Json columns = Json::object();
  for (const CouplingColumn& column : coupling_columns) {
    columns[std::string(column.name)] = column.meaning;
  }
  return {{"content", "Tartini couplings"},
          {"format_version", couplings_format},
          {"code_version", code_version()},
          {"complete", false},
          {"mass", history.mass},
          {"radius", history.globals(history.segments.front().phase, 0).radius},
          {"rows", survey.couplings.size()},
          {"survey_rows", survey.survey_rows},
          {"tolerance", settings["numerics"].real("tolerance")},
          {"tolerance_met", nullptr},
          {"error_estimate", nullptr},
          {"interpolation_error", nullptr},
          {"flags", Json::object()},
          {"notes", notes},
          {"warnings", notes},
          {"checksum", nullptr},
          {"units", "G = c = Msun = 1"},
          {"conventions", coupling_conventions},
          {"columns", columns},
          {"input", settings.to_toml()}};
}

void complete_coupling_summary(Json& summary, std::string_view table) {
  const double tolerance = summary["tolerance"];
  CouplingTotals totals(table, tolerance);
  summary["complete"] = true;
  summary["rows"] = totals.rows;
  summary["flags"] = totals.flags;
  summary["error_estimate"] = totals.worst;
  summary["interpolation_error"] = totals.most_open;
  summary["checksum"] = checksum(std::as_bytes(std::span(table)));
  Json& warnings = summary["warnings"] = summary["notes"];
  const auto warn_of = [&](int rows, const std::string& words) {
    if (rows > 0) {
      warnings.push_back(fmt::format("in {} of the {} rows {}", rows, totals.rows, words));
    }
  };
  if (totals.most_open > tolerance) {
    warnings.push_back(
        fmt::format("the table of the equation of state leaves up to {:.1e} of a strain open, "
                    "which adds to the error of the grids; see the column interpolation_error",
                    totals.most_open));
  }
  const int unresolved = totals.flags["unresolved"];
  warn_of(totals.missed,
          fmt::format("the strain misses the tolerance {:g} on every grid that was tried, at worst "
                      "by reaching {:.1e}; see the column error_estimate",
                      tolerance, totals.worst));
  warn_of(totals.others_missed,
          "the surface or kappa misses the tolerance; see surface_error and kappa_error");
  const int faint = totals.flags["near_rounding"];
  warn_of(faint,
          "the strain is so faint that rounding keeps it from the tolerance; they are flagged, and "
          "the column surface still holds");
  warn_of(totals.flags["below_rounding"],
          "the strain is below rounding, and is NaN; the column surface still holds");
  warn_of(unresolved, "no grid resolves the strain, which is NaN");
  warn_of(totals.flags["branch_cut_convention"],
          "the frequency is on the branch cut, where the ratio is a convention and not a "
          "prediction; they are flagged");
  const bool has_failures = totals.missed + totals.others_missed + faint + unresolved > 0;
  const bool has_estimates =
      Settings::parse(summary["input"], "the input")["numerics"].get<bool>("estimate_error");
  summary["tolerance_met"] = has_estimates || has_failures ? Json(!has_failures) : Json();
}

}  // namespace tartini::io
