#pragma once

#include <vector>

#include "tartini/support/arrays.hpp"

namespace tartini::plan {

/// The errors that have been measured on ever finer versions of one grid, and what they predict.
/// Each measurement holds the errors of several things, which are numbered.
class Ladder {
 public:
  /// The errors fall exponentially with the nodes, or else like a power.
  /// An uneven error falls in stairs, so that two rungs can overrate its fall.
  explicit Ladder(bool is_exponential, bool is_uneven = false)
      : is_exponential_(is_exponential), is_uneven_(is_uneven) {}

  void add(int nodes, const Array& errors) { rungs_.push_back({nodes, errors.max(1e-300)}); }
  [[nodiscard]] bool is_exponential() const { return is_exponential_; }
  [[nodiscard]] int rungs() const { return count(rungs_); }

  /// The power of the nodes with which an error falls at the top. It is NaN after one measurement.
  [[nodiscard]] double order(int thing) const;
  /// Whether an error has stopped falling.
  [[nodiscard]] bool has_stalled(int thing) const;
  /// The nodes with the smallest error that was measured.
  [[nodiscard]] int best(int thing) const;
  /// Interpolated, or extrapolated upwards.
  [[nodiscard]] double error_at(int thing, double nodes) const;
  /// The same, if convergence is at least as fast from now on as that of a kink usually is.
  [[nodiscard]] double hoped_error_at(int thing, double nodes) const;
  /// The fewest nodes from which on the error is at most `error`, and no fewer than were measured.
  /// It is infinite if the error has stalled above that.
  [[nodiscard]] double nodes_for(int thing, double error) const;

 private:
  struct Rung {
    int nodes;
    Array errors;
  };
  /// The variable in which the logarithm of the error is linear, and its inverse.
  [[nodiscard]] double height(double nodes) const;
  [[nodiscard]] double nodes_at(double height) const;
  /// Minus the slope of that line, between two rungs, and beyond the top.
  [[nodiscard]] double fall(int thing, int from, int to) const;
  [[nodiscard]] double further_fall(int thing) const;
  [[nodiscard]] double per_order() const;

  bool is_exponential_;
  bool is_uneven_;
  std::vector<Rung> rungs_;
};

}  // namespace tartini::plan
