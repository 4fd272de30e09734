#pragma once

#include <Eigen/Cholesky>

#include "eos/layered.hpp"
#include "tartini/spectral/polynomials.hpp"
#include "tartini/spectral/series.hpp"

/// One analytic layer that follows a table. With y = h - 1, the logarithm of its rest-mass density
/// n is a short series in ln y.
namespace tartini::eos {

inline constexpr int most_free_terms = 6;
/// What 14 terms may leave of a layer's sound speed. The rival's bound is wide, so that it does not
/// lose many terms by a narrow miss.
inline constexpr double gentle_tail = 3e-6;
inline constexpr double rival_tail = 1e-2;
/// A layer costs as much as so many terms.
inline constexpr int price_of_a_layer = 4;
/// The points at which a layer is compared with the table: in the search for the edges, and at
/// last.
inline constexpr int search_points = 48;
inline constexpr int final_points = 600;

/// The series that takes given values at the Chebyshev-Lobatto nodes.
template <int terms, typename Function>
spectral::Series series_through(Function function) {
  static const spectral::Interpolant unit(spectral::chebyshev_lobatto_nodes(terms));
  static const Matrix to_terms = unit.to_chebyshev();
  const Array coefficients = to_terms % unit.nodes().unaryExpr(function);
  return {{coefficients.begin(), coefficients.end()}};
}

/// One layer, in which ln n = exponent ln y + series(z). Only the outermost has an exponent.
struct FittedLayer {
  double lowest, highest;  // of the log-enthalpy
  double exponent = 0;
  double offset = 0;  // z is linear in ln(y + offset)
  double start = 0, half_width = 0;
  spectral::Series series{}, slope{}, bend{};  // the last two with respect to ln(y + offset)
  int free_terms = 0;
  double misfit = 0;  // the weighted integral of its square, and the price

  FittedLayer(double from, double to, double surface_exponent) : lowest(from), highest(to) {
    if (from == 0) {
      exponent = surface_exponent;
      offset = std::expm1(to) / 2;
    }
    start = std::log(std::expm1(from) + offset);
    half_width = (std::log(std::expm1(to) + offset) - start) / 2;
  }

  [[nodiscard]] double y_at(double z) const {
    return std::max(0.0, std::exp(start + (1 + z) * half_width) - offset);
  }
  [[nodiscard]] double z_at(double y) const {
    return (std::log(y + offset) - start) / half_width - 1;
  }
  [[nodiscard]] double density(double y) const {
    return std::pow(y, exponent) * std::exp(series(z_at(y)));
  }
  /// n / (dn/dy), which is h times the squared speed of sound, and its derivative.
  [[nodiscard]] std::pair<double, double> stiffness(double y) const {
    const double z = z_at(y);
    const double first = slope(z) / (y + offset);
    const double second = (bend(z) - slope(z)) / square(y + offset);
    if (exponent == 0) {
      return {1 / first, -second / square(first)};
    }
    const double index = exponent + y * first;
    return {y / index, 1 / index - y * (first + y * second) / square(index)};
  }
  /// Whether sound has a real speed, whose square is below a bound and has a short series.
  [[nodiscard]] bool is_gentle(double tail, double most_c2) const {
    bool is_in_range = true;
    const auto checked = [&](double z) {
      const double value = stiffness(y_at(z)).first;
      is_in_range = is_in_range && value >= 0 && value <= most_c2 * (1 + y_at(z));
      return value;
    };
    const std::vector<double> terms = series_through<16>(checked).coefficients;
    return is_in_range && std::hypot(terms[14], terms[15]) < tail * terms[0];
  }
};

/// Fits layers to a table.
class LayerFitter {
 public:
  LayerFitter(const Layered& table, double centre)
      : table_(table), centre_(centre), central_density_(table.at(centre).rest_density) {
    // A table that is no polytrope near the surface has a crust, whose last power matters to
    // nothing.
    const double own = table.surface().exponent;
    const double level = 0.02 * centre;
    const double further_in =
        std::log2(table.at(level).rest_density / table.at(level / 2).rest_density);
    const double halves = std::round(2 * own) / 2;
    exponent_ = own > 0 && std::abs(further_in / own - 1) > 0.05 ? 2
                : std::abs(own - halves) <= 3e-3 * own           ? halves
                                                                 : own;
  }

  /// From now on a term must lower the misfit by so much.
  void set_price(double price) { price_ = price; }

  /// It meets the table at both ends, so that the density jumps only where the table's does.
  [[nodiscard]] FittedLayer fit(double from, double to, int points = search_points,
                                int most_terms = most_free_terms, double tail = gentle_tail) const {
    FittedLayer layer(from, to, exponent_);
    const auto wanted = [&](double level) {
      return std::log(table_.at(level).rest_density / std::pow(std::expm1(level), layer.exponent));
    };
    const bool is_free = layer.exponent > 0;  // at its lower end
    const double top = wanted(to);
    const double bottom = is_free ? top : wanted(from > 0 ? std::nextafter(from, to) : 0);
    const auto line = [&](double z) { return std::lerp(bottom, top, (1 + z) / 2); };
    const auto window = [&](double z) { return (1 - z) * (is_free ? 1 : 1 + z); };

    Eigen::Matrix<double, Eigen::Dynamic, most_free_terms> basis(points, most_free_terms);
    Vector rest(points);
    double most_c2 = 1;  // sound may be faster than light only where the table nearly is
    for (int i = 0; i < points; ++i) {
      const double z = (2.0 * i + 1) / points - 1;
      const double y = layer.y_at(z);
      const double root =
          std::sqrt(weight(std::log1p(y)) * (y + layer.offset) * 2 * layer.half_width / points);
      rest[i] = root * (wanted(std::log1p(y)) - line(z));
      most_c2 = std::max(most_c2, 1.2 * table_.at(std::log1p(y)).c2);
      basis(i, 0) = root * window(z);
      for (int k = 1; k < most_free_terms; ++k) {
        basis(i, k) = k == 1 ? z * basis(i, 0) : 2 * z * basis(i, k - 1) - basis(i, k - 2);
      }
    }
    const Matrix normal = basis.transpose() * basis;
    const Vector right = basis.transpose() * rest;
    FittedLayer best = layer;
    best.misfit = infinity;
    for (int terms = most_terms; terms >= 0; --terms) {
      const Vector found =
          terms > 0 ? Vector(normal.topLeftCorner(terms, terms).ldlt().solve(right.head(terms)))
                    : Vector();
      const spectral::Series free{{found.begin(), found.end()}};
      layer.series = series_through<most_free_terms + 2>(
          [&](double z) { return line(z) + window(z) * free(z); });
      layer.free_terms = terms;
      layer.slope = layer.series.derivative(1 / layer.half_width);
      layer.bend = layer.slope.derivative(1 / layer.half_width);
      layer.misfit = (rest - basis.leftCols(terms) * found).squaredNorm();
      layer.misfit += price_ * (terms + price_of_a_layer);
      if (layer.misfit < best.misfit && (terms == 0 || layer.is_gentle(tail, most_c2))) {
        best = layer;
      }
    }
    return best;
  }

  /// The same integral for another fluid's departure from the table.
  [[nodiscard]] double misfit_of(const Layered& other) const {
    double sum = 0;
    for (int i = 0; i < final_points; ++i) {
      const double root = (i + 0.5) / final_points;
      const double level = square(root) * std::min(centre_, other.limit());
      sum += weight(level) * 2 * root * centre_ / final_points *
             square(std::log(other.at(level).rest_density / table_.at(level).rest_density));
    }
    return sum;
  }

 private:
  /// The f mode feels the mass, and the p modes the thinner layers too.
  [[nodiscard]] double weight(double level) const {
    return std::pow(table_.at(level).rest_density / central_density_, 0.75);
  }

  const Layered& table_;
  double centre_, central_density_, exponent_;
  double price_ = 0;
};

}  // namespace tartini::eos
