#include "tartini/spectral/grid.hpp"

#include <gtest/gtest.h>

#include "tartini/spectral/small_matrix.hpp"
#include "tartini/support/simd.hpp"

namespace tartini::spectral {
namespace {

double error_of_derivative(int nodes, int l) {
  const Grid grid = Grid::ball(nodes, l);
  const Array& x = grid.x();
  const Array field = x.pow(l + 1.0) * (3 * x).cos();
  const Array exact = (l + 1) * field / x - 3 * x.pow(l + 1.0) * (3 * x).sin();
  return (grid.derivative(l + 1) % field - exact).abs().maxCoeff() / exact.abs().maxCoeff();
}

TEST(Grid, DerivativesConvergeExponentially) {
  for (const int l : {0, 2, 32}) {
    EXPECT_LT(error_of_derivative(8, l), 1e-4 * error_of_derivative(4, l));
    EXPECT_LT(error_of_derivative(16, l), 1e-12);
  }
}

TEST(Grid, InterpolatesAndIntegrates) {
  for (const Grid& grid : {Grid::ball(14, 3), Grid::shell(24)}) {
    const Array field = grid.x().cube() * grid.x().square().exp();
    const Array targets = Array::LinSpaced(9, 0, 1);
    const Array exact = targets.cube() * targets.square().exp();
    EXPECT_LT((grid.interpolation(3, targets) % field - exact).abs().maxCoeff(), 1e-13);
    EXPECT_NEAR((grid.quadrature(3) * field).sum(), 0.5, 1e-13);
    const Array tail = (1 - grid.x().square()) * grid.x().square().exp() / 2;
    EXPECT_LT((grid.integral_to_surface(3) % field - tail).abs().maxCoeff(), 1e-13);
  }
}

TEST(Grid, WithLayersFollowsAFieldThatJumps) {
  const std::array<Grid::Layer, 3> layers{{{0.47, 14}, {0.83, 22, 1.7}, {1, 14}}};
  const Grid grid = Grid::layered(layers, 3);
  const auto height = [](const Array& x) -> Array { return (x > 0.83).select(0 * x - 2, 1.0); };
  const auto field = [&](const Array& x) -> Array {
    return height(x) * x.cube() * x.square().exp();
  };
  const Array& x = grid.x();
  const Array targets = Array::LinSpaced(9, 0.05, 1);
  EXPECT_LT((grid.interpolation(3, targets) % field(x) - field(targets)).abs().maxCoeff(), 1e-12);
  EXPECT_LT((grid.derivative(3) % field(x) - field(x) * (3 / x + 2 * x)).abs().maxCoeff(), 1e-10);
  const double inner = 0.5 - (1 - square(0.83)) * std::exp(square(0.83)) / 2;
  EXPECT_NEAR((grid.quadrature(3) * field(x)).sum(), inner - 2 * (0.5 - inner), 1e-12);
}

TEST(Grid, FilterSparesTheLowerHalfOfTheSpectrum) {
  const Grid grid = Grid::ball(20, 4);
  const Matrix filter = grid.high_pass(1.5);
  EXPECT_LT((filter % grid.envelope(4 + 2 * 9)).abs().maxCoeff(), 1e-12);
  EXPECT_NEAR(filter.trace(), Array::LinSpaced(20, -1, 1).max(0).square().sum(), 1e-10);
}

TEST(Grid, StaysAccurateForAHighMultipoleOnManyNodes) {
  const double l = 128;
  const Grid grid = Grid::ball(100, 128);
  const auto field = [&](const Array& x) -> Array { return x.pow(l) * (3 * x.square()).cos(); };
  const Array& x = grid.x();
  const Array slope = field(x) * l / x - 6 * x.pow(l + 1) * (3 * x.square()).sin();
  EXPECT_LT((grid.derivative(128) % field(x) - slope).abs().maxCoeff(), 1e-9);
  const Array targets = Grid::ball(100, 2).x();
  EXPECT_LT((grid.interpolation(128, targets) % field(x) - field(targets)).abs().maxCoeff(), 1e-12);
}

TEST(SmallMatrix, MultipliesAtEverySize) {
  for (int rows = 1; rows < 100; rows += 7) {
    const Matrix matrix = Array::LinSpaced(Eigen::Index{rows} * 13, 0, 50).sin().reshaped(rows, 13);
    const Vector values = Array::LinSpaced(13, 0, 5).cos();
    Vector product(padded(rows));
    SmallMatrix(matrix).apply(values.data(), product.data());
    EXPECT_LT((product.head(rows) - matrix * values).norm(), 1e-13);
  }
}

}  // namespace
}  // namespace tartini::spectral
