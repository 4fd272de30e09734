#include "tartini/io/delimited.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "tartini/io/text.hpp"

namespace tartini::io {
namespace {

constexpr int most_megabytes = 64;

std::string_view main_name(std::string_view alternatives) {
  return split(alternatives, '|').front();
}

}  // namespace
bool is_comment(std::string_view line) {
  constexpr std::array spreadsheet_errors{"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"};
  line = trimmed(line);
  return line.starts_with('#') && std::ranges::none_of(spreadsheet_errors, [&](const char* error) {
           return line.starts_with(error);
         });
}

std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (const char letter : separator == ' ' ? trimmed(line) : line) {
    const bool separates = letter == separator || (separator == ' ' && letter == '\t');
    if (letter == '"') {
      is_quoted = !is_quoted;
    } else if (!separates || is_quoted) {
      cells.back() += letter;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) {
    cell = std::string(trimmed(cell));
  }
  while (!cells.empty() && cells.back().empty()) {
    cells.pop_back();
  }
  return cells;
}

std::optional<Header> Header::parse(std::string_view line,
                                    std::span<const std::string_view> required) {
  line = trimmed(line).substr(trimmed(line).starts_with('#') ? 1 : 0);
  for (const char separator : {',', ';', '\t', ' '}) {
    Header header{.separator = separator};
    for (const std::string& cell : cells_of(line, separator)) {
      const auto bracket = std::min(cell.find_first_of("[("), cell.size());
      if (bracket > 0 || cell.empty() || header.names.empty()) {
        std::string& name = header.names.emplace_back(lower_case(trimmed(cell.substr(0, bracket))));
        std::ranges::replace(name, ' ', '_');
        header.units.emplace_back();
      }
      if (bracket < cell.size()) {
        header.units.back() =
            trimmed(cell.substr(bracket + 1, cell.find_first_of("])") - bracket - 1));
      }
    }
    if (std::ranges::all_of(required, [&](std::string_view name) {
          const int column = header.find(name);
          return column >= 0 && std::ranges::count(header.names, header.names[column]) == 1;
        })) {
      return header;
    }
  }
  return {};
}

int Header::find(std::string_view name) const {
  for (const std::string_view alternative : split(name, '|')) {
    if (const auto found = std::ranges::find(names, alternative); found != names.end()) {
      return static_cast<int>(found - names.begin());
    }
  }
  return -1;
}

DelimitedTable::DelimitedTable(const Path& path, std::span<const std::string_view> required)
    : path_(path) {
  const std::string content = read_text(path, most_megabytes);
  int number = 0;
  for (const std::string_view line : split(content, '\n')) {
    ++number;
    if (header_.separator == 0) {
      header_ = Header::parse(line, required).value_or(Header{});
      header_row_.line = number;
      continue;
    }
    Row row{number, cells_of(line, header_.separator)};
    if (row.cells.empty() || is_comment(line)) {
      continue;
    }
    if (row.cells.size() != header_.names.size()) {
      row.cells = cells_of(line, ' ');  // a header in a comment may be spelt otherwise
    }
    if (row.cells.size() != header_.names.size()) {
      throw error(row, fmt::format("the row has {} cells and the header {}; give one for each "
                                   "column, with a decimal point, not a comma, in numbers",
                                   cells_of(line, header_.separator).size(), header_.names.size()));
    }
    rows_.push_back(std::move(row));
  }
  if (header_.separator == 0) {
    std::vector<std::string_view> names;
    std::ranges::transform(required, std::back_inserter(names), main_name);
    throw InputError(fmt::format("{}:1: there is no header; start the table with the line {}",
                                 path.string(), fmt::join(names, ",")));
  }
  if (rows_.empty()) {
    throw InputError(fmt::format("{}:{}: the table has no rows; add some below the header",
                                 path.string(), number));
  }
}

void DelimitedTable::allow_only(std::span<const std::string_view> names) const {
  for (int column = 0; column < count(header_.names); ++column) {
    if (to_number(rows_.front().cells[column]) &&
        std::ranges::none_of(names,
                             [&](std::string_view name) { return header_.find(name) == column; })) {
      std::vector<std::string_view> known;
      std::ranges::transform(names, std::back_inserter(known), main_name);
      throw error(header_row_,
                  fmt::format("the column \"{}\" is unknown or repeated; remove it, or {}",
                              header_.names[column].substr(0, 40),
                              suggestion(header_.names[column], known)));
    }
  }
}

Array DelimitedTable::column(std::string_view name, Dimension dimension) const {
  if (!has(name)) {
    return {};
  }
  double unit = 1;
  if (const std::string& named = header_.units[header_.find(name)]; !named.empty()) {
    try {
      unit = unit_value(named, dimension);
    } catch (const InputError& inner) {
      throw error(header_row_, fmt::format("{}: {}", main_name(name), inner.what()));
    }
  }
  return Array::NullaryExpr(count(rows_),
                            [&](Eigen::Index k) { return unit * number(rows_[k], name); });
}

Array DelimitedTable::rising_column(std::string_view name, Dimension dimension) const {
  Array values = column(name, dimension);
  for (int k = 0; k < count(values); ++k) {
    if ((k == 0 ? values[k] < 0 : values[k] <= values[k - 1]) || values[k] > 1e12) {
      throw error(rows_[k], fmt::format("{} does not rise here, or is absurd; list the rows from "
                                        "the centre outwards, each once",
                                        main_name(name)));
    }
  }
  return values;
}

const std::string& DelimitedTable::text(const Row& row, std::string_view name) const {
  return row.cells.at(header_.find(name));
}

double DelimitedTable::number(const Row& row, std::string_view name) const {
  const std::string& cell = text(row, name);
  const std::optional<double> value = to_number(cell);
  if (!value || !std::isfinite(*value)) {
    throw error(
        row, fmt::format("{} is \"{}\", which is not a finite number; {}", main_name(name),
                         cell.substr(0, 40),
                         cell.find(',') != std::string::npos ? "write a decimal point, not a comma"
                                                             : "write one, such as 1.5e-3"));
  }
  return *value;
}

std::string DelimitedTable::origin(const Row& row) const {
  return fmt::format("{}:{}", path_.string(), row.line);
}

InputError DelimitedTable::error(const Row& row, const std::string& message) const {
  return InputError(origin(row) + ": " + message);
}

}  // namespace tartini::io
