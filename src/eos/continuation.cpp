#include <algorithm>
#include <cmath>

#include "tartini/eos/table.hpp"
#include "tartini/support/numbers.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::eos {
namespace {

/// The last index is taken over at least this factor in density, so that the rounding of rows that
/// are close together does not show in it.
constexpr double last_stretch = 1.03;
/// The added rows are this far apart in ln p, which is close enough to interpolate a polytrope to
/// 1e-8.
constexpr double added_spacing = 0.02;
/// No star outside an excision boundary is this much denser than the end of a table that holds it
/// at the start, or has this much more log-enthalpy.
constexpr double added_density = 1e4;
constexpr double added_log_enthalpy = 4;
/// The limit of the squared sound speed. It is below 1 by more than smoothing can add.
constexpr double causal_limit = 0.995;
/// The limit sets in with this power, and so over a tenth of the sound speed and without a kink.
constexpr double limit_sharpness = 20;

/// The row at which ln p is larger by `rise`, at a constant adiabatic index.
Table::Row along_adiabat(const Table::Row& from, double gamma, double rise) {
  const double compression = rise / gamma;
  const double heating =
      gamma == 1 ? compression : std::expm1((gamma - 1) * compression) / (gamma - 1);
  return {(from.rho + from.p * heating) * std::exp(compression), from.p * std::exp(rise)};
}

/// The constant adiabatic index that joins two rows, within what a fluid can have.
double joining_index(const Table::Row& lower, const Table::Row& upper) {
  constexpr double softest = 0.5;
  constexpr double stiffest = 20;
  const auto excess = [&](double gamma) {
    return along_adiabat(lower, gamma, std::log(upper.p / lower.p)).rho - upper.rho;
  };
  return !(excess(softest) > 0)  ? softest
         : excess(stiffest) >= 0 ? stiffest
                                 : find_root(excess, softest, stiffest);
}

}  // namespace

std::vector<Table::Row> continued(std::vector<Table::Row> rows) {
  const Table::Row last = rows.back();
  const Table::Row before =
      *std::find_if(rows.rbegin(), rows.rend() - 2,
                    [&](const Table::Row& row) { return last_stretch * row.rho <= last.rho; });
  const double gamma = joining_index(before, last);
  // The squared sound speed tends to gamma - 1, so that only a stiffer fluid needs the limit.
  const bool is_limited = last.p - before.p <= last.rho - before.rho && gamma > 2.001;
  const auto index_at = [&](const Table::Row& row) {
    const double c2 = gamma * row.p / (row.rho + row.p);
    return is_limited ? gamma / std::pow(1 + std::pow(c2 / causal_limit, limit_sharpness),
                                         1 / limit_sharpness)
                      : gamma;
  };
  for (double gained = 0;
       gained < added_log_enthalpy && rows.back().rho < added_density * last.rho;) {
    const Table::Row row = rows.back();
    const Table::Row middle = along_adiabat(row, index_at(row), added_spacing / 2);
    rows.push_back(along_adiabat(row, index_at(middle), added_spacing));
    gained += added_spacing * middle.p / (middle.rho + middle.p);
  }
  return rows;
}

}  // namespace tartini::eos
