#include "tartini/eos/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "tartini/support/error.hpp"
#include "tartini/support/numbers.hpp"
#include "tartini/support/units.hpp"

namespace tartini::eos {
namespace {

using Row = Table::Row;

/// A jump of the density below this belongs to the crust, which is smoothed as a whole.
constexpr double core_density = 2e14 / units::grams_per_cm3;

InputError fault(const Table& table, const Row& row, const std::string& message) {
  return InputError(fmt::format("{}:{}: {}", table.origin, row.line, message));
}

/// The longest sequence of rows in which a member does not fall.
std::vector<Row> longest_rise(const std::vector<Row>& rows, double Row::*member) {
  std::vector<int> ends;  // of the best sequence of each length
  std::vector<int> previous(rows.size(), -1);
  for (int k = 0; k < count(rows); ++k) {
    const auto place = std::ranges::upper_bound(ends, rows[k].*member, {},
                                                [&](int row) { return rows[row].*member; });
    previous[k] = place == ends.begin() ? -1 : place[-1];
    (place == ends.end() ? ends.emplace_back() : *place) = k;
  }
  std::vector<Row> kept;
  for (int k = ends.empty() ? -1 : ends.back(); k >= 0; k = previous[k]) {
    kept.push_back(rows[k]);
  }
  std::ranges::reverse(kept);
  return kept;
}

void remove_reversals(Table& table, bool repair) {
  const auto first_fall = [&](double of_rho, double of_p) {
    const auto found = std::ranges::adjacent_find(table.rows, [&](const Row& a, const Row& b) {
      return b.rho < of_rho * a.rho || b.p < of_p * a.p;
    });
    return found == table.rows.end() ? nullptr : &found[1];
  };
  if (const Row* row = first_fall(0.8, 0.1)) {
    throw fault(table, *row,
                "the table is damaged: the density or the pressure falls steeply here; get a sound "
                "copy, or cut it off above this line");
  }
  const Row* row = first_fall(1, 1);
  if (row == nullptr) {
    return;
  }
  if (!repair) {
    throw fault(table, *row,
                fmt::format("the {} falls here; correct the table, or set eos.repair = true to "
                            "drop the rows that do not fit, and log them",
                            row->p < row[-1].p ? "pressure" : "density"));
  }
  const std::vector<Row> kept = longest_rise(longest_rise(table.rows, &Row::p), &Row::rho);
  std::vector<int> lines;
  auto next = kept.begin();
  for (const Row& own : table.rows) {
    if (next != kept.end() && next->line == own.line) {
      ++next;
    } else {
      lines.push_back(own.line);
    }
  }
  if (lines.size() > kept.size() / 4) {
    throw fault(table, *row,
                "the table is damaged: from here on, more than a fifth of its rows are out of "
                "order; get a sound copy");
  }
  table.remarks.push_back(
      fmt::format("{}: eos.repair dropped the lines {}", table.origin, fmt::join(lines, ", ")));
  table.rows = kept;
}

/// A transition is a stretch of rows that is nearly flat, or one step that is far flatter than its
/// neighbours.
void cut_at_transition(Table& table) {
  std::vector<Row>& rows = table.rows;
  const auto index = [&](int k) { return index_between(rows[k], rows[k + 1]); };
  for (int first = 1; first + 1 < count(rows); ++first) {
    int last = first;
    while (last + 1 < count(rows) && index(last) < 0.05) {
      ++last;
    }
    if (last == first && first + 2 < count(rows) &&
        index(first) < std::min({0.5, index(first - 1) / 4, index(first + 1) / 4})) {
      ++last;
    }
    if (rows[last].rho > core_density && rows[last].rho > 1.02 * rows[first].rho &&
        rows[first].rho > core_density / 2) {
      table.why_it_ends = fmt::format(
          "{}:{} has a first-order phase transition, from {:.4g} to {:.4g} g/cm^3, and a jump of "
          "the density inside a star cannot be evolved",
          table.origin, rows[first].line, rows[first].rho * units::grams_per_cm3,
          rows[last].rho * units::grams_per_cm3);
      table.remarks.push_back(table.why_it_ends + "; the table is cut off there");
      table.ends_at_transition = true;
      rows.resize(first + 1);
      return;
    }
    first = std::max(first, last - 1);
  }
}

}  // namespace

double index_between(const Row& lower, const Row& upper) {
  return std::log(upper.p / lower.p) / std::log(upper.rho / lower.rho);
}

Table cleaned(Table table, bool repair) {
  std::vector<Row>& rows = table.rows;
  if (!rows.empty() && rows.front().rho > 10 * rows.back().rho &&
      rows.front().p > 10 * rows.back().p) {
    std::ranges::reverse(rows);
  }
  rows.erase(std::unique(rows.begin(), rows.end(),
                         [](const Row& a, const Row& b) { return a.rho == b.rho && a.p == b.p; }),
             rows.end());
  if (!rows.empty() && rows.front().p == 0 && rows.front().rho < core_density / 2) {
    rows.erase(rows.begin());  // vacuum, or the iron on top of a crust
  }
  for (const Row& row : rows) {
    if (!(row.rho > 1e-60 && row.rho < 1e10 && row.p < 1e4 * row.rho &&
          (row.p > 1e-30 * row.rho || (row.p == 0 && &row == rows.data())))) {
      throw fault(table, row,
                  "the table is damaged: the density or the pressure is not positive here, or is "
                  "absurd; get a sound copy, or "
                  "check eos.format and the units");
    }
  }
  remove_reversals(table, repair);
  cut_at_transition(table);
  if (count(rows) < fewest_table_rows) {
    throw InputError(fmt::format("{}:1: the table has only {} usable rows; give at least {}",
                                 table.origin, rows.size(), fewest_table_rows));
  }
  return table;
}

}  // namespace tartini::eos
