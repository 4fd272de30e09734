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

/// An edge lies beyond the last of even rows, where a longer series would swing.
int steady_terms(int rows) { return static_cast<int>(2 * std::sqrt(rows)); }

/// That of a series through some rows. One in s could bridge a jump, where s has a gap.
double misfit_in_radius(const Levels& levels, int first, int end) {
  const Array r = levels.radius.segment(first, end - first);
  const Array fraction = levels.fraction.segment(first, end - first);
  return fraction.maxCoeff() / levels.fraction.maxCoeff() *
         spectral::fit_series(2 * (r - r[0]) / (at_surface(r) - r[0]) - 1, fraction,
                              Array::Ones(r.size()), steady_terms(count(r)))
             .misfit;
}

}  // namespace

EntropyLayer::EntropyLayer(const Levels& levels, int first_row, int end_row)
    : first(first_row), rows(end_row - first_row) {
  const Array s = levels.level.segment(first, rows);
  const double lowest = end_row == levels.inside() ? 0 : s.minCoeff();
  middle = (s.maxCoeff() + lowest) / 2;
  half_width = middle - lowest;
  const int most_terms = rows == levels.inside() ? rows : steady_terms(rows);
  fit = spectral::fit_series((s - middle) / half_width, levels.fraction.segment(first, rows),
                             Array::Ones(rows), most_terms);
  slope = fit.series.derivative(1 / half_width);
}

std::vector<EntropyLayer> entropy_layers(const Levels& levels) {
  std::vector<int> edges = possible_edges(levels);
  edges.push_back(levels.inside());
  std::vector<EntropyLayer> layers;
  int first = 0;
  for (int k = 0; k + 1 < count(edges); ++k) {
    const double apart = std::max({misfit_in_radius(levels, first, edges[k]),
                                   misfit_in_radius(levels, edges[k], edges[k + 1]), exact_fit});
    if (misfit_in_radius(levels, first, edges[k + 1]) > fit_contrast * apart) {
      layers.emplace_back(levels, first, edges[k]);
      first = edges[k];
    }
  }
  layers.emplace_back(levels, first, levels.inside());
  return layers;
}

}  // namespace tartini::background
