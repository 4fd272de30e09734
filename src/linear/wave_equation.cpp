#include "tartini/linear/wave_equation.hpp"

#include "linear/node_rates.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {

using Row = Exterior::Row;
using spectral::Taylor;

namespace {

/// r^2 V / f, and its derivative with respect to the compactness C = 2M/r.
template <typename T>
std::pair<T, T> potential_at(Multipole mode, const T& C) {
  if (mode.dipole()) {  // the limit of Zerilli's, which is 0/0 at null infinity
    return {C, 1};
  }
  const double n = mode.L() - 2;
  const double polar = mode.polar() ? 1 : 0;
  const T over_z = 1 / (n + 3 * C);
  const T zerilli = (n * n * (n + 2 + 3 * C) + 9 * C * C * (n + C)) * square(over_z);
  const T slope = (3 * n * n + 9 * C * (2 * n + 3 * C)) * square(over_z) - 6 * zerilli * over_z;
  return {polar * zerilli + (1 - polar) * (n + 2 - 3 * C), polar * slope - (1 - polar) * 3};
}

/// The coefficients of the wave equation at a point, as numbers or as series in sigma.
template <typename T>
struct WavePoint {
  double M, R;
  T C;                       ///< the compactness 2M/r
  T potential, potential_C;  ///< what `potential_at` returns
  T height, width, over_height, over_width;

  /// A null jet from the lower ones, and from the slope of the one before it. The derivative along
  /// the slice is a combination of D and N. The wave equation gives one of them for each jet, and
  /// so the other follows.
  template <int order, typename Jets>
  [[nodiscard]] T raise(const Jets& jet, const T& slope) const {
    const T f = 1 - C;
    const auto from_d = [&](const T& d) {
      return 4 * M * (height * M * d + R * slope) * over_width;
    };
    const auto from_n = [&](const T& n) {
      return (width * n * (0.25 / M) - R * slope) * over_height * (1 / M);
    };
    const auto dn = [&] { return -jet(1) - potential * jet(0); };
    const auto nd = [&] { return -2 * C * jet(-1) - potential * jet(0); };
    switch (order) {
      case 1:
        return from_d(jet(-1));
      case 2:
        return from_d(dn());
      case 3:
        return from_d(2 * C * dn() - 2 * jet(2) - potential * jet(1) -
                      square(C) * potential_C * jet(0));
      case -2:
        return from_n(nd());
      default:
        return from_n(nd() - 4 * C * jet(-2) + (2 * f - potential) * jet(-1) +
                      f * potential_C * jet(0));
    }
  }
};

WavePoint<Taylor> wave_near(const Exterior& grid, Multipole mode, double at) {
  const Taylor y = Taylor(at, 1) / grid.radius();
  const Taylor C = 2 * grid.mass() * y;
  const auto [potential, potential_C] = potential_at(mode, C);
  const Taylor height = grid.height_at(y);
  const Taylor width = grid.width_at(y);
  return {grid.mass(), grid.radius(), C,          potential, potential_C,
          height,      width,         1 / height, 1 / width};
}

/// The order of the jet from which one is raised.
constexpr int lower_order(int order) { return order > 0 ? order - 1 : order + 1; }

}  // namespace

NullJets::Values NullJets::at_node(int i) const {
  Values values{};
  for (int k = 0; k < size; ++k) {
    values.at(k) = rows[k][i];
  }
  return values;
}

WaveEquation::WaveEquation(const Exterior& exterior, Multipole mode)
    : exterior_(&exterior),
      mode_(mode),
      potential_(2, exterior.size()),
      scratch_(2, exterior.size()) {}

void WaveEquation::update_potential() {
  const Exterior& grid = *exterior_;
  if (version_ == grid.version()) {
    return;
  }
  version_ = grid.version();
  const int stride = potential_.stride();
  TARTINI_INDEPENDENT
  for (int i = 0; i < stride; ++i) {
    const auto [potential, potential_C] = potential_at(mode_, 1 - grid[Row::f][i]);
    potential_[0][i] = potential;
    potential_[1][i] = potential_C;
  }
}

const double* WaveEquation::potential() {
  update_potential();
  return potential_[0];
}

TARTINI_KERNEL MasterValues WaveEquation::rate_from_slopes(int distance, const double* state,
                                                           const double* slopes,
                                                           const double* source, double* result) {
  update_potential();
  const Exterior& grid = *exterior_;
  const int n = distance;
  const double* Z = state;
  const double* A = state + n;
  const double* Z_sigma = slopes;
  const double* A_sigma = slopes + padded(n);
  const auto force = [&](int i) { return potential_[0][i] * Z[i] + source[i]; };
  TARTINI_INDEPENDENT
  for (int i = 0; i < n; ++i) {
    const WaveNode node(grid, i);
    result[i] = node.Z_rate({Z[i], Z_sigma[i]}, A[i]);
    result[n + i] = node.A_rate({A[i], A_sigma[i]}, force(i));
  }
  const int last = grid.size() - 1;
  return WaveNode(grid, last).ingoing(Z[last], {A[last], A_sigma[last]}, force(last));
}

MasterValues WaveEquation::rate(const double* state, const double* source, double* result) {
  const int n = exterior_->size();
  exterior_->differentiate({{state, scratch_[0]}, {state + n, scratch_[1]}});
  return rate_from_slopes(n, state, scratch_[0], source, result);
}

double WaveEquation::inflow() const {
  const Exterior& grid = *exterior_;
  const int last = grid.size() - 1;
  return grid[Row::lapse][last] * grid[Row::f][last] * grid.radius() * grid[Row::over_width][last] +
         grid[Row::drift][last];
}

MasterValues WaveEquation::values_at(double at, const double* state, const double* source) const {
  const Exterior& grid = *exterior_;
  const WavePoint<Taylor> c = wave_near(grid, mode_, at);
  const auto slope = [&](const Taylor& field) { return c.R * field.derivative(); };
  const Taylor Z = grid.near(at, state);
  const Taylor A = grid.near(at, state + grid.size());
  const Taylor force = c.potential * Z + grid.near(at, source);
  const double y = at / c.R;
  const Taylor A_v = -(y * (y * slope(A) + 2 * A) + force / 2) * c.over_height;
  const Taylor n1 = 2 * (c.height * A + slope(Z)) * c.over_width;
  const Taylor n2 = 2 * (slope(n1) - c.height * (c.M * n1 + force / 2)) * c.over_width;
  return {Z.value(), A.value() * y * y, (A_v + (1 - c.C) * force / 4).value() * y * y, n1.value(),
          n2.value()};
}

double WaveEquation::news(const double* state) const {
  const Exterior& grid = *exterior_;
  const int n = grid.size();
  const double Z_sigma = grid.derivative().row(0).dot(Eigen::Map<const Vector>(state, n));
  return (2 * state[n] + grid.radius() * Z_sigma) * grid[Row::over_width][0];
}

TARTINI_KERNEL void WaveEquation::null_jets(const double* state, NullJets& jets) {
  update_potential();
  const Exterior& grid = *exterior_;
  const int n = grid.size();
  const double M = grid.mass();
  const double R = grid.radius();
  const double over_scale = 1 / master_scale(mode_, M);
  for (int i = 0; i < n; ++i) {
    jets[0][i] = state[i] * over_scale;
    jets[-1][i] = state[n + i] * (over_scale / M);
  }
  const auto raise = [&]<int order>(const double* slope) {
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      const WavePoint<double> point{M,
                                    R,
                                    1 - grid[Row::f][i],
                                    potential_[0][i],
                                    potential_[1][i],
                                    grid[Row::height][i],
                                    grid[Row::width][i],
                                    grid[Row::over_height][i],
                                    grid[Row::over_width][i]};
      jets[order][i] = point.raise<order>([&](int k) { return jets[k][i]; }, slope[i]);
    }
  };
  grid.differentiate({{jets[0], scratch_[0]}, {jets[-1], scratch_[1]}});
  raise.operator()<1>(scratch_[0]);
  raise.operator()<-2>(scratch_[1]);
  grid.differentiate({{jets[1], scratch_[0]}, {jets[-2], scratch_[1]}});
  raise.operator()<2>(scratch_[0]);
  raise.operator()<-3>(scratch_[1]);
  grid.differentiate({{jets[2], scratch_[0]}});
  raise.operator()<3>(scratch_[0]);
  jets.surface = jets.at_node(n - 1);
}

NullJets::Values WaveEquation::null_jets_at(double at, const double* state) const {
  const Exterior& grid = *exterior_;
  const WavePoint<Taylor> point = wave_near(grid, mode_, at);
  std::array<Taylor, NullJets::size> jets;
  const auto jet = [&](int order) -> Taylor& { return jets.at(order + NullJets::highest); };
  jet(0) = grid.near(at, state) / master_scale(mode_, point.M);
  jet(-1) = grid.near(at, state + grid.size()) / (master_scale(mode_, point.M) * point.M);
  [&]<int... order>() {
    ((jet(order) = point.raise<order>(jet, jet(lower_order(order)).derivative())), ...);
  }
  .operator()<1, 2, 3, -2, -3>();
  NullJets::Values values{};
  std::ranges::transform(jets, values.begin(), &Taylor::value);
  return values;
}

Vector WaveEquation::stationary(const double* source, std::optional<double> surface_value) {
  update_potential();
  const Exterior& grid = *exterior_;
  const int n = grid.size();
  // Z_v = 0 gives A, and A_v = 0 is then an equation for Z.
  const Matrix to_A = diagonal(-grid.array(Row::f) * grid.radius() / 2) * grid.derivative();
  Matrix system = diagonal(grid.array(Row::y)) *
                  (diagonal(grid.array(Row::sigma)) * grid.derivative() * to_A + 2 * to_A);
  system.diagonal() += Eigen::Map<const Vector>(potential_[0], n) / 2;
  Vector right = -Eigen::Map<const Vector>(source, n) / 2;
  if (surface_value) {
    system.row(n - 1) = Vector::Unit(n, n - 1);
    right[n - 1] = *surface_value;
  }
  const Vector Z = Factorisation<double>(system).solve(right);
  Vector state(2 * n);
  state << Z, to_A * Z;
  return state;
}

}  // namespace tartini::linear
