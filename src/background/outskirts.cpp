// Where the rows of a stellar model end, which is seldom at its surface.

#include "background/levels.hpp"
#include "tartini/support/linear_algebra.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

/// An atmosphere is thinner than the star's peak by this, and is uniform to within it.
constexpr double atmosphere_contrast = 1e-3;
/// The log-enthalpy of a star falls at its surface by more than this times its mean slope: by 0.29
/// for a polytrope with gamma = 4/3, and by 0.12 for 5/4.
constexpr double least_surface_slope = 0.05;
/// Rows that end at a larger log-enthalpy, over the central one, leave too much to be guessed.
constexpr double deepest_last_row = 0.03;

}  // namespace

int start_of_atmosphere(const Levels& levels, const Array& density, bool is_dust) {
  const Array& r = levels.radius;
  const Array& level = levels.level;
  const int rows = count(r);
  const double thin = atmosphere_contrast * density.maxCoeff();
  const int last = levels.inside() - 1;
  // Specks beyond the first empty row belong to it too.
  const bool has_specks = (level.tail(rows - last - 1) > 0).any();
  if (last < 1 || (density.tail(rows - last - 1) > thin && level.tail(rows - last - 1) > 0).any()) {
    return rows;
  }
  const auto is_flat = [&](int from, int to) {
    // Dust may fade away as gently as it likes, so only a constant floor is no part of it.
    return is_dust ? std::abs(level[from] / level[to] - 1) < 1e-2
                   : level[from] - level[to] <
                         least_surface_slope * level.maxCoeff() * (r[to] / r[from] - 1);
  };
  int first = last;
  for (int row = last - 1;
       row > 0 && density[row] < thin && atmosphere_contrast * density[row] < density[last];
       --row) {
    first = is_flat(row, last) ? row : first;
  }
  while (first < last && !is_flat(first, first + 1)) {
    ++first;
  }
  if (first == last && last == rows - 1 && last > 1 && !is_dust && density[last] < thin) {
    // A single row of it lies well beyond where the rows before it lead to zero.
    const double fall =
        (level[last - 2] - level[last - 1]) * (r[last] - r[last - 1]) / (r[last - 1] - r[last - 2]);
    return level[last - 1] < 0.75 * fall ? last : rows;
  }
  return first < last ? first : has_specks ? last + 1 : rows;
}

Levels reaching_surface(const Levels& levels) {
  const int rows = count(levels.radius);
  if (levels.inside() < rows || rows < 6 ||
      at_surface(levels.level) > deepest_last_row * levels.level.maxCoeff()) {
    return levels;
  }
  int first = rows - 6;
  while (first > 0 && levels.level[first] < 4 * at_surface(levels.level)) {
    --first;
  }
  // In a light envelope the log-enthalpy is nearly linear in 1/r, and a parabola takes up the rest.
  const double last = at_surface(levels.radius);
  const Array height = 1 - last / levels.radius.tail(rows - first);
  if (first == 0) {
    return levels;
  }
  Matrix basis(height.size(), 3);
  basis << Vector::Ones(height.size()), height.matrix(), height.square().matrix();
  const Vector terms =
      least_squares(basis.cast<Complex>(), levels.level.tail(rows - first).cast<Complex>()).real();
  const bool turns_back = !(at_surface(levels.level) + (terms[1] + terms[2] / 6) / 6 < 0);
  const double slope =
      turns_back ? (at_surface(levels.level) - levels.level[first]) / -height[0] : terms[1];
  const auto level_at = [&](double r) {
    return at_surface(levels.level) +
           (1 - last / r) * (slope + (turns_back ? 0 : terms[2]) * (1 - last / r));
  };
  if (!(level_at(1.2 * last) < 0)) {
    return levels;
  }
  const double surface = find_root(level_at, last, 1.2 * last);
  constexpr int added = 8;
  const Array r = Array::LinSpaced(added + 1, last, surface).tail(added);
  const auto extended = [&](const Array& values, const Array& more) {
    return (Array(rows + added) << values, more).finished();
  };
  Levels result{extended(levels.radius, r), extended(levels.level, r.unaryExpr(level_at)),
                extended(levels.fraction, Array::Constant(added, at_surface(levels.fraction)))};
  result.level.tail(1) = 0;
  if (levels.velocity.size() > 0) {
    const Array& u = levels.velocity;
    const double shear = (at_surface(u) - u[first]) / (last - levels.radius[first]);
    result.velocity = extended(u, at_surface(u) + shear * (r - last));
  }
  return result;
}

}  // namespace tartini::background
