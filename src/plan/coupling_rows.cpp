#include "plan/coupling_rows.hpp"

#include <algorithm>
#include <tuple>

#include "tartini/plan/resolution.hpp"

namespace tartini::plan {
namespace {

/// Each grid has this many times the nodes of the one before. Their difference is then at least the
/// error of the finer one, even where that falls only like N^-2.5.
constexpr double grid_growth = 4.0 / 3;
/// In layers it falls exponentially, and a smaller step will do.
constexpr double layered_growth = 1.2;
/// A matrix of a star has nine rows for each node, and beyond these in one layer its rounding has
/// been found to grow faster than its truncation falls.
constexpr int most_solved_inside = 128;
constexpr int most_solved_outside = 128;
/// Puts half of a black hole's nodes within r = 6M. Of the values from 0.7 to 3, it gives the
/// overtones up to n = 2 the least error.
constexpr double ray_stretch = 2;

}  // namespace

std::vector<coupling::Tone> tones_of(const Plan& survey) {
  std::vector<coupling::Tone> tones;
  for (const Plan::Parent& parent : survey.parents) {
    tones.push_back({parent.mode, parent.shape});
  }
  return tones;
}

std::vector<coupling::Row> coupling_rows(const Plan& survey) {
  std::vector<coupling::Row> rows;
  for (int k = 0; k < count(survey.couplings); ++k) {
    const auto [hat, bar, mirror] = survey.pairs[k];
    rows.push_back({survey.couplings[k].triple, hat, bar, mirror, survey.couplings[k].survey_row});
  }
  std::ranges::sort(rows, {}, [](const coupling::Row& row) {
    return std::tuple(row.triple.daughter.parity, row.triple.daughter.l, row.triple, row.hat,
                      row.bar, row.mirror);
  });
  return rows;
}

std::vector<int> batch_ends(std::span<const coupling::Row> rows, int first, int ranks) {
  // A rank pays about as much to prepare a daughter as for 32 rows. With more than 512, the rows
  // would reach the file too seldom.
  const int longest = std::clamp((count(rows) - first) / (4 * ranks), 32, 512);
  std::vector<int> ends;
  for (int start = first, k = first + 1; k <= count(rows); ++k) {
    if (k == count(rows) || k - start == longest ||
        rows[k].triple.daughter != rows[start].triple.daughter) {
      ends.push_back(start = k);
    }
  }
  return ends;
}

std::vector<linear::Resolution> coupling_grids(const linear::History& history, const Plan& survey,
                                               const GridRequest& request) {
  const bool has_star = history.segments.front().phase != linear::Phase::vacuum;
  linear::Resolution guess = choose_resolution(history, survey, request.tolerance);
  if (!has_star) {  // its complex rays need fewer nodes than an evolution
    guess = {0, static_cast<int>(guess.exterior / grid_growth), ray_stretch};
  }
  const int most_inside = history.interfaces() > 0 ? most_interior_nodes : most_solved_inside;
  const int inside = request.interior.value_or(std::min(guess.interior, most_inside));
  const int outside = request.exterior.value_or(std::min(guess.exterior, most_solved_outside));
  const double growth = history.interfaces() > 0 ? layered_growth : grid_growth;
  const auto scaled = [&](int steps) {
    const auto nodes = [&](int first) {
      return static_cast<int>(std::lround(first * std::pow(growth, steps)));
    };
    return linear::Resolution{has_star ? nodes(inside) : 0, nodes(outside),
                              request.stretch.value_or(guess.stretch)};
  };
  if (!request.estimates_error) {
    return {scaled(0)};
  }
  std::vector grids{scaled(-1), scaled(0)};
  for (int steps = 1; !request.interior && !request.exterior; ++steps) {
    const linear::Resolution next = scaled(steps);
    if (next.interior > most_inside || next.exterior > most_solved_outside) {
      break;
    }
    grids.push_back(next);
  }
  return grids;
}

}  // namespace tartini::plan
