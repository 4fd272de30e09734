#include "tartini/io/delimited.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tartini/io/text.hpp"

namespace tartini::io {
namespace {

constexpr int most_megabytes = 64;

/// A space as the separator stands for any run of blanks. Empty cells at the end are dropped.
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

}  // namespace

DelimitedTable::DelimitedTable(const Path& path, std::span<const std::string_view> required)
    : path_(path) {
  const std::string content = read_text(path, most_megabytes);
  char separator = 0;
  int number = 0;
  for (const std::string_view line : split(content, '\n')) {
    ++number;
    const bool is_comment = trimmed(line).starts_with('#');
    if (separator != 0) {
      Row row{number, is_comment ? std::vector<std::string>{} : cells_of(line, separator)};
      if (!row.cells.empty() && row.cells.size() != names_.size()) {
        throw error(
            row,
            fmt::format("the row has {} cells and the header {}; give one for each column, with a "
                        "decimal point, not a comma, in numbers",
                        row.cells.size(), names_.size()));
      }
      if (!row.cells.empty()) {
        rows_.push_back(std::move(row));
      }
      continue;
    }
    for (const char candidate : {',', ';', '\t', ' '}) {
      names_ = cells_of(lower_case(is_comment ? trimmed(line).substr(1) : line), candidate);
      if (std::ranges::all_of(required, [&](std::string_view name) {
            return std::ranges::count(names_, name) == 1;
          })) {
        separator = candidate;
        break;
      }
    }
  }
  if (separator == 0) {
    throw InputError(fmt::format("{}:1: there is no header; start the table with the line {}",
                                 path.string(), fmt::join(required, ",")));
  }
  if (rows_.empty()) {
    throw InputError(fmt::format("{}:{}: the table has no rows; add some below the header",
                                 path.string(), number));
  }
}

const std::string& DelimitedTable::text(const Row& row, std::string_view name) const {
  return row.cells.at(std::ranges::find(names_, name) - names_.begin());
}

double DelimitedTable::number(const Row& row, std::string_view name) const {
  const std::string& cell = text(row, name);
  const std::optional<double> value = to_number(cell);
  if (!value || !std::isfinite(*value)) {
    throw error(
        row, fmt::format("{} is \"{}\", which is not a finite number; {}", name, cell.substr(0, 40),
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
