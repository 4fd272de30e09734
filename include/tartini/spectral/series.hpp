#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "tartini/support/arrays.hpp"

namespace tartini::spectral {

/// A sum of Chebyshev polynomials.
struct Series {
  std::vector<double> coefficients;

  /// By Clenshaw's recurrence, for a number or a Taylor series.
  template <typename T>
  T operator()(const T& z) const {
    T sum = 0;
    T before = 0;
    for (int k = count(coefficients) - 1; k > 0; --k) {
      before = std::exchange(sum, 2 * z * sum - before + coefficients[k]);
    }
    return z * sum - before + (coefficients.empty() ? 0 : coefficients[0]);
  }
  [[nodiscard]] Series derivative(double scale = 1) const;
  /// The integral from -1.
  [[nodiscard]] Series integral(double scale = 1) const;
  bool operator==(const Series&) const = default;
};

struct Fit {
  Series series;
  double misfit = 0;  ///< the largest, relative to the largest value
};

/// The least-squares fit of `envelope` times a series in z. Cross-validation chooses its length, so
/// that it follows the values and not their noise.
Fit fit_series(const Array& z, const Array& values, const Array& envelope);
/// The same with at most so many terms.
Fit fit_series(const Array& z, const Array& values, const Array& envelope, int most_terms);

/// A smooth function, to rounding, as a short series between each two of some ascending edges.
class Panels {
 public:
  Panels() = default;
  Panels(std::vector<double> edges, const std::function<double(double)>& function);

  double operator()(double x) const;
  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  /// The panel that holds x, or the nearest.
  [[nodiscard]] int locate(double x) const;
  [[nodiscard]] Panels derivative() const;
  /// The integral from the first edge.
  [[nodiscard]] Panels integral() const;
  /// Of a function that rises.
  [[nodiscard]] Panels inverse() const;

 private:
  [[nodiscard]] double half_width(int panel) const {
    return (edges_[panel + 1] - edges_[panel]) / 2;
  }

  std::vector<double> edges_;
  std::vector<Series> series_;
};

}  // namespace tartini::spectral
