#include "background/entropy_layers.hpp"

namespace tartini::background {
namespace {

/// A cubic predicts a row, and two such predictions tell how smooth one side of an edge is.
constexpr int cubic_rows = 4;
constexpr int fewest_layer_rows = cubic_rows + 2;
/// An edge spoils a prediction by this much more than the rows beside it do, and a common fit of
/// its two layers by the second number.
constexpr double edge_contrast = 30;
constexpr double fit_contrast = 10;
/// A misfit below this is rounding.
constexpr double exact_fit = 1e-9;

/// How far a row is from the cubic through the next rows on one side, which is 1 or -1. It is
/// divided by the factor with which uneven rows amplify their errors.
double surprise(const Levels& levels, int row, int side) {
  const Array& r = levels.radius;
  double predicted = 0;
  double amplification = 1;
  for (int j = 1; j <= cubic_rows; ++j) {
    double weight = 1;
    for (int k = 1; k <= cubic_rows; ++k) {
      weight *= k == j ? 1 : (r[row] - r[row + side * k]) / (r[row + side * j] - r[row + side * k]);
    }
    predicted += weight * levels.fraction[row + side * j];
    amplification += std::abs(weight);
  }
  return std::abs(predicted - levels.fraction[row]) / amplification;
}

/// The rows with which a layer may begin.
std::vector<int> possible_edges(const Levels& levels) {
  const int inside = levels.inside();
  const double rounding = exact_fit * levels.fraction.head(inside).maxCoeff();
  const auto contrast = [&](int row) {
    return std::max(surprise(levels, row, -1), surprise(levels, row - 1, 1)) /
           std::max({surprise(levels, row - 1, -1), surprise(levels, row - 2, -1),
                     surprise(levels, row, 1), surprise(levels, row + 1, 1), rounding});
  };
  std::vector<int> edges;
  for (int row = fewest_layer_rows; row + fewest_layer_rows <= inside; ++row) {
    if (!(contrast(row) > edge_contrast)) {
      continue;
    }
    if (edges.empty() || row - edges.back() >= fewest_layer_rows) {
      edges.push_back(row);
    } else if (contrast(row) > contrast(edges.back())) {  // a kink at a row shows on both sides
      edges.back() = row;
    }
  }
  return edges;
}

}  // namespace

EntropyLayer::EntropyLayer(const Levels& levels, int first_row, int end_row)
    : first(first_row), rows(end_row - first_row) {
  const Array s = levels.level.segment(first, rows);
  const double lowest = end_row == levels.inside() ? 0 : s.minCoeff();
  middle = (s.maxCoeff() + lowest) / 2;
  half_width = middle - lowest;
  fit = spectral::fit_series((s - middle) / half_width, levels.fraction.segment(first, rows),
                             Array::Ones(rows));
  slope = fit.series.derivative(1 / half_width);
}

std::vector<EntropyLayer> entropy_layers(const Levels& levels) {
  std::vector<int> ends = possible_edges(levels);
  ends.push_back(levels.inside());
  std::vector<EntropyLayer> layers{{levels, 0, ends.front()}};
  for (int k = 1; k < count(ends); ++k) {
    EntropyLayer own(levels, ends[k - 1], ends[k]);
    EntropyLayer both(levels, layers.back().first, ends[k]);
    if (both.fit.misfit >
        fit_contrast * std::max({own.fit.misfit, layers.back().fit.misfit, exact_fit})) {
      layers.push_back(std::move(own));
    } else {
      layers.back() = std::move(both);
    }
  }
  return layers;
}

}  // namespace tartini::background
