#include "tartini/eos/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "eos/layered.hpp"
#include "support/lines.hpp"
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

/// How much the direction of some rows turns, in all, on logarithmic axes.
double total_turn(const std::vector<Row>& rows) {
  const auto direction = [&](int k) {
    return std::atan2(std::log(rows[k + 1].p / rows[k].p), std::log(rows[k + 1].rho / rows[k].rho));
  };
  double turn = 0;
  for (int k = 0; k + 2 < count(rows); ++k) {
    turn += std::abs(direction(k + 1) - direction(k));
  }
  return turn;
}

bool is_below(const Row& row, const Row& other) { return row.rho < other.rho || row.p < other.p; }

/// At a dip either the rows before it are too high, or those after it too low. Of the two, those
/// are dropped that leave the straighter table.
std::vector<Row> without_dips(const std::vector<Row>& rows) {
  std::vector<Row> least(rows);  // of this row and all later ones
  for (int k = count(rows) - 2; k >= 0; --k) {
    least[k] = {std::min(least[k].rho, least[k + 1].rho), std::min(least[k].p, least[k + 1].p)};
  }
  std::vector<Row> kept;
  for (int first = 0, end = 1; first < count(rows); first = end++) {
    Row peak = rows[first];
    for (; end < count(rows) && is_below(least[end], peak); ++end) {
      peak = {std::max(peak.rho, rows[end].rho), std::max(peak.p, rows[end].p)};
    }
    std::vector<Row> trusting_earlier{rows[first]};
    std::vector<Row> trusting_later{rows[end - 1]};
    for (int k = 1; k < end - first; ++k) {
      if (!is_below(rows[first + k], trusting_earlier.back())) {
        trusting_earlier.push_back(rows[first + k]);
      }
      if (!is_below(trusting_later.back(), rows[end - 1 - k])) {
        trusting_later.push_back(rows[end - 1 - k]);
      }
    }
    std::ranges::reverse(trusting_later);
    const auto turn_with = [&](std::vector<Row> chosen) {
      chosen.insert(chosen.begin(), kept.end() - std::min(2, count(kept)), kept.end());
      chosen.insert(chosen.end(), rows.begin() + end,
                    rows.begin() + std::min(end + 2, count(rows)));
      return total_turn(chosen);
    };
    std::ranges::copy(
        turn_with(trusting_later) < turn_with(trusting_earlier) ? trusting_later : trusting_earlier,
        std::back_inserter(kept));
  }
  return kept;
}

/// Puts the dropped rows back on the power law between their neighbours, since a cubic would bulge
/// across the wider gap wherever the table has a kink beside it.
std::vector<Row> bridged(const std::vector<Row>& kept, const std::vector<Row>& rows) {
  std::vector<Row> result;
  auto next = kept.begin();
  for (Row row : rows) {
    if (next != kept.end() && next->line == row.line) {
      result.push_back(*next++);
    } else if (next != kept.begin() && next != kept.end() && next[-1].p > 0 &&
               row.rho > result.back().rho && row.rho < next->rho) {
      row.p = next[-1].p * std::pow(row.rho / next[-1].rho, index_between(next[-1], *next));
      result.push_back(row);
    }
  }
  return result;
}

/// The lines of the rows that are not among those kept, which are in the same order.
std::vector<int> lines_not_in(const std::vector<Row>& kept, const std::vector<Row>& rows) {
  std::vector<int> lines;
  auto next = kept.begin();
  for (const Row& row : rows) {
    if (next != kept.end() && next->line == row.line) {
      ++next;
    } else {
      lines.push_back(row.line);
    }
  }
  return lines;
}

/// The first row that falls so far below an earlier one that it matters which of them is right.
///
/// A dip of the pressure leaves the log-enthalpy open by dp / (rho + p), against 0.2 at the centre
/// of a neutron star. The stars of other tables may be far lighter, so there the dip itself must be
/// small.
const Row* first_harmful_dip(const std::vector<Row>& rows) {
  constexpr double in_log_enthalpy = 1e-3;
  constexpr double in_pressure = 1e-2;
  constexpr double in_density = 1e-3;
  Row peak{0, 0};
  for (const Row& row : rows) {
    peak = {std::max(peak.rho, row.rho), std::max(peak.p, row.p)};
    const double allowed =
        rows.back().rho > core_density ? in_log_enthalpy * (row.rho + row.p) : in_pressure * peak.p;
    if (peak.p - row.p > allowed || peak.rho - row.rho > in_density * row.rho) {
      return &row;
    }
  }
  return nullptr;
}

/// Drops the rows before the pressure turns positive, but for the surface of self-bound matter.
void begin_at_surface(Table& table) {
  std::vector<Row>& rows = table.rows;
  const auto inside = std::ranges::find_if(rows, [](const Row& row) { return !(row.p <= 0); });
  if (inside == rows.begin() || inside == rows.end()) {
    return;
  }
  Row surface = inside[-1];
  surface.rho = std::lerp(surface.rho, inside->rho, surface.p / (surface.p - inside->p));
  surface.p = 0;
  // Otherwise it is vacuum, or the iron on top of a crust.
  const bool is_kept = can_be_self_bound(surface.rho, rows.back().rho);
  std::vector<int> lines;
  for (const Row& row : std::span(rows.begin(), inside - (is_kept && inside[-1].p == 0 ? 1 : 0))) {
    if (row.rho != 0 || row.p != 0) {
      lines.push_back(row.line);
    }
  }
  if (!lines.empty()) {
    table.remarks.push_back(
        fmt::format("{}: the surface is where the pressure turns positive, which "
                    "drops {}",
                    table.origin, describe_lines(lines)));
  }
  rows.erase(rows.begin(), inside);
  if (is_kept) {
    rows.insert(rows.begin(), surface);
  }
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
  if (const Row* harmful = first_harmful_dip(table.rows); harmful != nullptr && !repair) {
    throw fault(table, *harmful,
                fmt::format("the {} falls here; correct the table, or set eos.repair = true to "
                            "drop the rows that do not fit, and log them",
                            harmful->rho >= harmful[-1].rho ? "pressure" : "density"));
  }
  const std::vector<Row> kept = repair ? longest_rise(longest_rise(table.rows, &Row::p), &Row::rho)
                                       : without_dips(table.rows);
  const std::vector<int> lines = lines_not_in(kept, table.rows);
  if (lines.size() > kept.size() / 4) {
    throw fault(table, *row,
                "the table is damaged: from here on, more than a fifth of its rows are out of "
                "order; get a sound copy");
  }
  table.remarks.push_back(
      repair
          ? fmt::format("{}: eos.repair dropped the lines {}", table.origin, fmt::join(lines, ", "))
          : fmt::format("{}: dips that are too small to matter are bridged, which drops {}",
                        table.origin, describe_lines(lines)));
  std::ranges::copy(lines, std::back_inserter(table.dropped_lines));
  std::ranges::sort(table.dropped_lines);
  table.rows = repair ? kept : bridged(kept, table.rows);
}

void require_enough_rows(const Table& table) {
  if (count(table.rows) < fewest_table_rows) {
    throw InputError(fmt::format("{}:1: the table has only {} usable rows; give at least {}",
                                 table.origin, table.rows.size(), fewest_table_rows));
  }
}

void cut_at_transition(Table& table) {
  std::vector<Row>& rows = table.rows;
  const auto transition = first_transition(rows);
  if (!transition) {
    return;
  }
  const auto [first, last] = *transition;
  table.why_it_ends = fmt::format(
      "{}:{} has a first-order phase transition, from {:.4g} to {:.4g} g/cm^3, and a jump of "
      "the density is followed only in a star at rest, without eos.smoothing or a thermal part, "
      "since elements would cross it in a star that moves; a slight pulsation can be a [[mode]] "
      "with l = 0",
      table.origin, rows[first].line, rows[first].rho * units::grams_per_cm3,
      rows[last].rho * units::grams_per_cm3);
  table.remarks.push_back(
      table.why_it_ends +
      fmt::format("; for any other run the table is cut off there, which drops lines {} to {}",
                  rows[first + 1].line, rows.back().line));
  table.ends_at_transition = true;
  rows.resize(first + 1);
}

}  // namespace

// A transition is a stretch of rows that is nearly flat, or one step that is far flatter than its
// neighbours.
std::optional<std::pair<int, int>> first_transition(const std::vector<Row>& rows) {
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
      return std::pair{first, last};
    }
    first = std::max(first, last - 1);
  }
  return {};
}

double index_between(const Row& lower, const Row& upper) {
  return std::log(upper.p / lower.p) / std::log(upper.rho / lower.rho);
}

Table rising(Table table, bool repair) {
  std::vector<Row>& rows = table.rows;
  if (!rows.empty() && rows.front().rho > rows.back().rho && rows.front().p > rows.back().p) {
    std::ranges::reverse(rows);
  }
  const std::vector<Row> given = rows;
  rows.erase(std::unique(rows.begin(), rows.end(),
                         [](const Row& a, const Row& b) { return a.rho == b.rho && a.p == b.p; }),
             rows.end());
  begin_at_surface(table);
  for (const Row& row : rows) {
    if (!(row.rho > 1e-60 && row.rho < 1e10 && row.p < 1e4 * row.rho &&
          (row.p > 1e-30 * row.rho || (row.p == 0 && &row == rows.data())))) {
      throw fault(table, row,
                  "the table is damaged: the density or the pressure is not positive here, or is "
                  "absurd; get a sound copy, or "
                  "check eos.format and the units");
    }
  }
  table.dropped_lines = lines_not_in(rows, given);
  remove_reversals(table, repair);
  require_enough_rows(table);
  return table;
}

Table cleaned(Table table, bool repair) {
  table = rising(std::move(table), repair);
  cut_at_transition(table);
  require_enough_rows(table);
  return table;
}

}  // namespace tartini::eos
