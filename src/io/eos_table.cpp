// docs/matter.md describes the formats.

#include "tartini/io/eos_table.hpp"

#include <fmt/format.h>

#include "tartini/io/delimited.hpp"
#include "tartini/io/text.hpp"
#include "tartini/support/units.hpp"

namespace tartini::io {
namespace {

constexpr int largest_table_megabytes = 16;
constexpr int most_table_rows = 100000;
constexpr std::array<std::string_view, 2> column_names{"energy_density|e|eps|epsilon|energy",
                                                       "pressure|p"};

/// The numbers of a file, line by line, and the text above them.
class Numbers {
 public:
  struct Line {
    int number;
    std::vector<double> values;
  };

  /// The table begins at the first line that holds only numbers, and at least `fewest` of them.
  Numbers(Path path, int fewest) : path_(std::move(path)) {
    const std::string content = read_text(path_, largest_table_megabytes);
    int number = 0;
    for (const std::string_view whole : split(content, '\n')) {
      const std::vector<std::string> cells =
          cells_in(is_comment(whole) ? "" : whole.substr(0, whole.find('#', 1)));
      Line line{++number, {}};
      auto word = std::ranges::find_if(cells, [&](const std::string& cell) {
        const auto value = to_number(cell);
        line.values.push_back(value.value_or(not_a_number));
        return !std::isfinite(line.values.back());
      });
      if (word != cells.end() && word - cells.begin() >= 2 && !looks_numeric(*word)) {
        line.values.pop_back();  // remarks may follow the numbers
        word = cells.end();
      }
      if (word != cells.end() && (!lines.empty() || looks_numeric(*word))) {
        throw error(number, fmt::format("\"{}\" is not a finite number; {}", word->substr(0, 40),
                                        word->find(',') != std::string::npos
                                            ? "write a decimal point, not a comma"
                                            : "write one, or start the line with #"));
      }
      if (lines.empty() && (word != cells.end() || count(cells) < fewest)) {
        has_count =
            has_count || (word != cells.begin() && line.values[0] == std::floor(line.values[0]));
        preamble.emplace_back(whole);
      } else if (!cells.empty()) {
        most_cells = std::max(most_cells, count(cells));
        lines.push_back(std::move(line));
      }
      if (count(lines) > most_table_rows || count(preamble) > most_table_rows) {
        throw error(number,
                    fmt::format("the table is longer than the limit of {} rows; thin it out",
                                most_table_rows));
      }
    }
    if (count(lines) < eos::fewest_table_rows) {
      throw error(1, fmt::format("there are only {} rows of numbers; give at least {}, with a "
                                 "decimal point, not a comma",
                                 lines.size(), eos::fewest_table_rows));
    }
  }

  [[nodiscard]] InputError error(int line, const std::string& message) const {
    return InputError(fmt::format("{}:{}: {}", path_.string(), line, message));
  }
  [[nodiscard]] int columns() const { return count(lines.front().values); }
  [[nodiscard]] const std::vector<double>& middle() const { return lines[lines.size() / 2].values; }

  /// Whether a header has a name for each column. A wrong count would shift the names silently.
  [[nodiscard]] bool fits(const Header& header) const {
    return count(header.names) == columns() || count(header.names) == most_cells;
  }

  void require_equal_rows() const {
    for (const Line& line : lines) {
      if (count(line.values) != columns()) {
        throw error(line.number,
                    fmt::format("the row has {} numbers and the first has {}; give one for each "
                                "column, with a decimal point, not a comma",
                                line.values.size(), columns()));
      }
    }
  }

  std::vector<std::string> preamble;
  bool has_count = false;  ///< whether a line of the preamble starts with a whole number
  std::vector<Line> lines;
  int most_cells = 0;  ///< in a row, remarks included

 private:
  static bool looks_numeric(std::string cell) {
    std::ranges::replace(cell, ',', '.');
    return !cell.ends_with('.') && to_number(cell).has_value();
  }

  static std::vector<std::string> cells_in(std::string_view line) {
    if (line.find(';') != std::string_view::npos) {
      return cells_of(line, ';');
    }
    // Commas separate the cells unless blanks do.
    std::vector<std::string> cells = cells_of(line, ',');
    const auto has_blanks = [](const std::string& cell) {
      return cell.find_first_of(" \t") != std::string::npos;
    };
    return std::any_of(cells.begin(), cells.begin() + std::min(2, count(cells)), has_blanks)
               ? cells_of(line, ' ')
               : cells;
  }

  Path path_;
};

/// Where a format has its columns, and their units.
struct Columns {
  int rho, p;
  double rho_unit, p_unit;
  int baryons = -1;        ///< their number density, which only serves as a check
  double baryon_mass = 0;  ///< in the unit of rho, over that of the number density
};

std::optional<Header> find_header(const Numbers& file, const std::string& given) {
  for (const std::string& line : given.empty() ? file.preamble : std::vector{given}) {
    if (auto header = Header::parse(line, column_names)) {
      return header;
    }
  }
  return {};
}

std::string recognise(const Numbers& file) {
  const std::vector<double>& first = file.lines.front().values;
  const bool is_numbered = std::ranges::all_of(file.lines, [](const Numbers::Line& line) {
    return line.values[0] == std::floor(line.values[0]) && line.values[0] < 1e6;
  });
  const std::optional<Header> header = find_header(file, {});
  if (first.size() == 3 && std::abs(first[0] - 939) < 10 && file.lines[1].values.size() >= 10) {
    return "compose";
  }
  if (header && file.fits(*header) && !header->units[header->find(column_names[0])].empty()) {
    return "columns";
  }
  if (file.has_count && file.columns() == 4 && is_numbered) {
    return "lorene";
  }
  if (file.has_count && (file.columns() == 4 || file.columns() == 5)) {
    return "rns";
  }
  // No other units in use put a neutron star's core into this range.
  const double densest = std::max(first.back(), file.lines.back().values.back());
  const bool is_geometric = file.columns() == 2 && densest > 1e-10 && densest < 1e-7;
  return (file.columns() == 9 && is_numbered) || is_geometric ? "lal" : "columns";
}

Columns named_columns(const Numbers& file, const std::string& given) {
  const std::optional<Header> header = find_header(file, given);
  const int line = file.lines.front().number;
  if (!header || !file.fits(*header) ||
      std::max(header->find(column_names[0]), header->find(column_names[1])) >= file.columns() ||
      header->units[header->find(column_names[0])].empty() ||
      header->units[header->find(column_names[1])].empty()) {
    throw file.error(
        line,
        fmt::format("the {} columns and their units are not named, and are never guessed; put a "
                    "line such as \"pressure [MeV/fm^3], energy_density [MeV/fm^3]\", with a name "
                    "for each column, above the table or into eos.header, or set eos.format",
                    file.columns()));
  }
  const int rho = header->find(column_names[0]);
  const int p = header->find(column_names[1]);
  try {
    return {rho, p, unit_value(header->units[rho], Dimension::density),
            unit_value(header->units[p], Dimension::pressure)};
  } catch (const InputError& error) {
    throw file.error(std::max(1, line - 1), error.what());
  }
}

Columns columns_of(const Numbers& file, const std::string& format) {
  constexpr double rho_cgs = 1 / units::grams_per_cm3;
  constexpr double p_cgs = 1 / units::dyn_per_cm2;
  const int columns = file.columns();
  if (format == "rns" && (columns == 4 || columns == 5)) {
    return {0, 1, rho_cgs, p_cgs, 3, 1.66e-24};
  }
  if ((format == "lorene" && columns == 4) || (format == "lal" && columns == 9)) {
    return {2, 3, rho_cgs, p_cgs, 1, 1.66e15};
  }
  if (format == "lal" && columns == 2) {
    const double unit = unit_value("m^-2", Dimension::density);
    return {1, 0, unit, unit};
  }
  throw file.error(
      file.lines.front().number,
      fmt::format(
          "a table in the format {} does not have {} columns; change eos.format, or leave it out",
          format, columns));
}

std::vector<eos::Table::Row> plain_rows(const Numbers& file, const Columns& at) {
  // A table whose numbers have slipped by one place still rises, but fails this.
  if (const std::vector<double>& row = file.middle();
      at.baryons >= 0 && row[at.baryons] > 0 &&
      row[at.baryons] != file.lines.back().values[at.baryons]) {
    if (const double ratio = row[at.rho] / (at.baryon_mass * row[at.baryons]);
        !(ratio > 0.3 && ratio < 30)) {
      throw file.error(file.lines[file.lines.size() / 2].number,
                       "the energy density does not fit the number of baryons; check the order and "
                       "the units of the columns, or name them in eos.header");
    }
  }
  std::vector<eos::Table::Row> rows;
  for (const auto& [number, values] : file.lines) {
    rows.push_back({values[at.rho] * at.rho_unit, values[at.p] * at.p_unit, number});
  }
  return rows;
}

std::vector<eos::Table::Row> compose_rows(const Numbers& thermo, Path path) {
  const Numbers grid(path.replace_extension(".nb"), 1);
  const double first_index = grid.lines[0].values[0];
  const double neutron_mass = thermo.lines[0].values[0];
  std::map<int, eos::Table::Row> by_density;
  for (const auto& [number, values] : std::span(thermo.lines).subspan(1)) {
    if (values.size() < 10) {
      throw thermo.error(
          number,
          "the row is too short; a CompOSE row has three indices and at least seven quantities");
    }
    const double place = values[1] - first_index + 2;
    if (!(place >= 2 && place < count(grid.lines))) {
      throw thermo.error(
          number,
          fmt::format(
              "{} has no density with the index {:g}; give the .nb file that belongs to this table",
              path.string(), values[1]));
    }
    const double n = grid.lines[static_cast<int>(place)].values[0] / units::mev_per_fm3;
    const auto [known, is_new] = by_density.try_emplace(
        static_cast<int>(place),
        eos::Table::Row{n * neutron_mass * (1 + values[9]), n * values[3], number});
    if (values[0] != thermo.lines[1].values[0] || (!is_new && known->second.p != n * values[3])) {
      throw thermo.error(number,
                         "the table has several temperatures or charge fractions; give a cold one "
                         "in beta equilibrium");
    }
  }
  std::vector<eos::Table::Row> rows;
  rows.reserve(by_density.size());
  for (const auto& [index, row] : by_density) {
    rows.push_back(row);
  }
  return rows;
}

}  // namespace

Path main_eos_file(const Path& path) {
  std::error_code absent;
  if (path.extension() == ".nb") {
    return Path(path).replace_extension(".thermo");
  }
  for (const Path& candidate : {path, Path(path.string() + ".thermo"), path / "eos.thermo"}) {
    if (std::filesystem::is_regular_file(candidate, absent)) {
      return candidate;
    }
  }
  return path;
}

EosFile read_eos_table(const Path& path, const std::string& format, const std::string& header) {
  const Numbers file(path, 2);
  EosFile result{!header.empty()  ? "columns"
                 : format.empty() ? recognise(file)
                                  : format,
                 {path.string()}};
  if (result.format == "compose") {
    result.table.rows = compose_rows(file, path);
    return result;
  }
  file.require_equal_rows();
  result.table.rows =
      plain_rows(file, result.format == "columns" ? named_columns(file, header)
                                                  : columns_of(file, result.format));
  if (format.empty() && result.format == "lal" && file.columns() == 2) {
    result.table.remarks.push_back(path.string() +
                                   " names no units, and is read as LALSimulation's pressure and "
                                   "energy density in m^-2; eos.format = \"lal\" confirms that");
  }
  return result;
}

}  // namespace tartini::io
