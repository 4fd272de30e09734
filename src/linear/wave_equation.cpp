#include "tartini/linear/wave_equation.hpp"

#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {

using Row = Exterior::Row;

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
  const double n = mode_.L() - 2;
  const double polar = mode_.polar() ? 1 : 0;
  const int stride = potential_.stride();
  TARTINI_INDEPENDENT
  for (int i = 0; i < stride; ++i) {
    const double s = 1 - grid[Row::f][i];
    const double over_z = 1 / (n + 3 * s);
    const double zerilli = (n * n * (n + 2 + 3 * s) + 9 * s * s * (n + s)) * square(over_z);
    const double slope =
        (3 * n * n + 9 * s * (2 * n + 3 * s)) * square(over_z) - 6 * zerilli * over_z;
    potential_[0][i] = polar * zerilli + (1 - polar) * (n + 2 - 3 * s);
    potential_[1][i] = polar * slope - (1 - polar) * 3;
  }
}

TARTINI_KERNEL MasterValues WaveEquation::rate(const double* state, const double* source,
                                               double* result) {
  update_potential();
  const Exterior& grid = *exterior_;
  const int n = grid.size();
  const double R = grid.radius();
  const double* Z = state;
  const double* A = state + n;
  double* Z_sigma = scratch_[0];
  double* A_sigma = scratch_[1];
  grid.derivative(Z, Z_sigma);
  grid.derivative(A, A_sigma);
  const auto force = [&](int i) { return potential_[0][i] * Z[i] + source[i]; };
  const auto A_v = [&](int i) {
    return -(grid[Row::y][i] * (grid[Row::sigma][i] * A_sigma[i] + 2 * A[i]) + force(i) / 2) *
           grid[Row::over_height][i];
  };
  TARTINI_INDEPENDENT
  for (int i = 0; i < n; ++i) {
    const double Z_v = (2 * A[i] + grid[Row::f][i] * R * Z_sigma[i]) * grid[Row::over_width][i];
    result[i] = grid[Row::lapse][i] * Z_v + grid[Row::drift][i] * Z_sigma[i];
    result[n + i] = grid[Row::lapse][i] * A_v(i) + grid[Row::drift][i] * A_sigma[i];
  }
  const int last = n - 1;
  return {Z[last], A[last] / square(R),
          (A_v(last) + grid[Row::f][last] * force(last) / 4) / square(R)};
}

double WaveEquation::inflow() const {
  const Exterior& grid = *exterior_;
  const int last = grid.size() - 1;
  return grid[Row::lapse][last] * grid[Row::f][last] * grid.radius() * grid[Row::over_width][last] +
         grid[Row::drift][last];
}

MasterValues WaveEquation::values_at(double at, const double* state, const double* source) {
  update_potential();
  const Exterior& grid = *exterior_;
  const int n = grid.size();
  const auto row = [n](const double* data) { return Eigen::Map<const Array>(data, n); };
  const auto slope = [&](const Array& field) -> Array {
    return grid.radius() * (grid.derivative() % field);
  };
  const Array Z = row(state);
  const Array A = row(state + n);
  const Array over_r = row(grid[Row::y]);
  const Array force = row(potential_[0]) * Z + row(source);
  const Array A_v = -(over_r * (over_r * slope(A) + 2 * A) + force / 2) / row(grid[Row::height]);
  const Array n1 = 2 * (row(grid[Row::height]) * A + slope(Z)) / row(grid[Row::width]);
  const Array n2 = 2 * (slope(n1) - row(grid[Row::height]) * (grid.mass() * n1 + force / 2)) /
                   row(grid[Row::width]);
  const Array weights = at == 1 ? Array(Vector::Unit(n, n - 1)) : grid.interpolation(at);
  const auto here = [&](const Array& field) { return (weights * field).sum(); };
  const double over_r2 = square(at / grid.radius());
  return {here(Z), here(A) * over_r2, here(A_v + row(grid[Row::f]) * force / 4) * over_r2, here(n1),
          here(n2)};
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
  const double* U = potential_[0];
  const double* U_s = potential_[1];
  double* slope = scratch_[0];
  for (int i = 0; i < n; ++i) {
    jets[0][i] = state[i] * over_scale;
    jets[-1][i] = state[n + i] * over_scale / M;
  }
  // The derivative along the slice is a combination of D and N. The wave equation gives one of
  // them for each jet, and so the other follows.
  const auto raise_n = [&](int order, auto d_of_jet) {
    grid.derivative(jets[order], slope);
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      jets[order + 1][i] = 4 * M * (grid[Row::height][i] * M * d_of_jet(i) + R * slope[i]) *
                           grid[Row::over_width][i];
    }
  };
  const auto raise_d = [&](int order, auto n_of_jet) {
    grid.derivative(jets[-order], slope);
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      jets[-order - 1][i] = (grid[Row::width][i] * n_of_jet(i) / (4 * M) - R * slope[i]) *
                            grid[Row::over_height][i] / M;
    }
  };
  const auto s = [&](int i) { return 1 - grid[Row::f][i]; };
  const auto dn = [&](int i) { return -jets[1][i] - U[i] * jets[0][i]; };
  const auto nd = [&](int i) { return -2 * s(i) * jets[-1][i] - U[i] * jets[0][i]; };
  raise_n(0, [&](int i) { return jets[-1][i]; });
  raise_n(1, dn);
  raise_n(2, [&](int i) {
    return 2 * s(i) * dn(i) - 2 * jets[2][i] - U[i] * jets[1][i] -
           square(s(i)) * U_s[i] * jets[0][i];
  });
  raise_d(1, nd);
  raise_d(2, [&](int i) {
    return nd(i) - 4 * s(i) * jets[-2][i] + (2 * grid[Row::f][i] - U[i]) * jets[-1][i] +
           grid[Row::f][i] * U_s[i] * jets[0][i];
  });
  jets.surface = jets.at_node(n - 1);
}

Vector WaveEquation::stationary(const double* source, std::optional<double> surface_value) {
  update_potential();
  const Exterior& grid = *exterior_;
  const int n = grid.size();
  const auto diagonal = [](const Array& values) -> Matrix { return values.matrix().asDiagonal(); };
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
