#include "tartini/spectral/series.hpp"

#include <algorithm>
#include <cmath>

#include "tartini/support/linear_algebra.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::spectral {
namespace {

constexpr int terms_per_panel = 14;
constexpr int most_fitted_terms = 96;

/// How many columns predict a value best from all the other rows.
int cross_validated_length(Matrix basis, Vector residual) {
  Array leverage = Array::Zero(residual.size());
  const double floor = square(1e-14 * residual.norm());
  std::vector<double> scores;
  for (int k = 0; k < basis.cols(); ++k) {
    for (int j = 0; j < 2 * k; ++j) {  // Gram and Schmidt, twice
      basis.col(k) -= basis.col(j % k).dot(basis.col(k)) * basis.col(j % k);
    }
    basis.col(k).normalize();
    residual -= basis.col(k).dot(residual) * basis.col(k);
    leverage += basis.col(k).array().square();
    scores.push_back((residual.array() / (1 - leverage).max(1e-8)).square().sum() + floor);
  }
  const double best = std::ranges::min(scores);
  return 1 + static_cast<int>(
                 std::ranges::find_if(scores, [&](double score) { return !(score > 2 * best); }) -
                 scores.begin());
}

}  // namespace

Series Series::derivative(double scale) const {
  std::vector<double> result(coefficients.size() + 2);
  for (int k = count(coefficients) - 1; k > 0; --k) {
    result[k - 1] = result[k + 1] + 2 * k * scale * coefficients[k];
  }
  result[0] /= 2;
  result.resize(coefficients.size());
  return {result};
}

Series Series::integral(double scale) const {
  const auto at = [&](int k) {
    return k < count(coefficients) ? coefficients[k] * (k == 0 ? 2 : 1) : 0;
  };
  Series result{{0}};
  for (int k = 1; k <= count(coefficients); ++k) {
    result.coefficients.push_back(scale * (at(k - 1) - at(k + 1)) / (2 * k));
  }
  result.coefficients[0] = -result(-1.0);
  return result;
}

Fit fit_series(const Array& z, const Array& values, const Array& envelope) {
  return fit_series(z, values, envelope, most_fitted_terms);
}

Fit fit_series(const Array& z, const Array& values, const Array& envelope, int most_terms) {
  const double size = values.abs().maxCoeff();
  const auto informative = static_cast<int>((envelope != 0).count());
  if (size == 0 || informative == 0) {
    return {{}, size == 0 ? 0.0 : 1.0};
  }
  Matrix basis(z.size(), std::clamp(informative / 2, 1, std::min(most_terms, most_fitted_terms)));
  const Array angle = z.max(-1).min(1).acos();
  for (int k = 0; k < basis.cols(); ++k) {
    basis.col(k) = envelope * (k * angle).cos();
  }
  const int length = cross_validated_length(basis, values / size);
  const Vector best =
      least_squares(basis.leftCols(length).cast<Complex>(), values.cast<Complex>()).real();
  return {{{best.begin(), best.end()}},
          (basis.leftCols(length) * best - values.matrix()).cwiseAbs().maxCoeff() / size};
}

Panels::Panels(std::vector<double> edges, const std::function<double(double)>& function)
    : edges_(std::move(edges)) {
  const Array angles =
      (Array::LinSpaced(terms_per_panel, 0, terms_per_panel - 1) + 0.5) * pi / terms_per_panel;
  for (int panel = 0; panel + 1 < count(edges_); ++panel) {
    const Array values =
        (edges_[panel] + half_width(panel) * (1 + angles.cos())).unaryExpr(function);
    const double mean = values.mean();
    Series& series = series_.emplace_back(Series{{mean}});
    for (int k = 1; k < terms_per_panel; ++k) {
      series.coefficients.push_back(2 * ((values - mean) * (k * angles).cos()).mean());
    }
  }
}

int Panels::locate(double x) const {
  return static_cast<int>(std::upper_bound(edges_.begin() + 1, edges_.end() - 1, x) -
                          edges_.begin()) -
         1;
}

double Panels::operator()(double x) const {
  const int panel = locate(x);
  return series_[panel]((x - edges_[panel]) / half_width(panel) - 1);
}

Panels Panels::derivative() const {
  Panels result = *this;
  for (int panel = 0; panel < count(series_); ++panel) {
    result.series_[panel] = series_[panel].derivative(1 / half_width(panel));
  }
  return result;
}

Panels Panels::integral() const {
  Panels result = *this;
  double sum = 0;
  for (int panel = 0; panel < count(series_); ++panel) {
    Series& series = result.series_[panel] = series_[panel].integral(half_width(panel));
    series.coefficients[0] += sum;
    sum = series(1.0);
  }
  return result;
}

Panels Panels::inverse() const {
  Panels images;
  std::ranges::transform(edges_, std::back_inserter(images.edges_), std::cref(*this));
  return {images.edges_, [&](double value) {
            const int panel = images.locate(value);
            return find_root([&](double x) { return (*this)(x)-value; }, edges_[panel],
                             edges_[panel + 1]);
          }};
}

}  // namespace tartini::spectral
