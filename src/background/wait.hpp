#pragma once

#include "tartini/background/history.hpp"

namespace tartini::background {

/// A star before its collapse, as a polynomial in z = exp(growth (t - end)).
///
/// An unstable star that has left its equilibrium along one mode is a power series in the amplitude
/// of that mode. This is the polynomial through a few times of its history.
class Wait {
 public:
  /// The history must outlive it, and the star must still be near its equilibrium at `end`.
  Wait(const History& history, double end, int terms);

  /// The rate at which the star's velocity grows around a time, roughly.
  static double growth_near(const History& history, double t);

  [[nodiscard]] double growth() const { return growth_; }
  [[nodiscard]] int terms() const { return count(times_); }
  /// They ascend from the start of the history to the end of the wait.
  [[nodiscard]] const Array& times() const { return times_; }
  [[nodiscard]] double z(double t) const { return std::exp(growth_ * (t - end_)); }
  /// 1, z, z^2 and so on.
  [[nodiscard]] Vector powers(double t) const;
  /// A row of values at those times, times this, is the row of their terms.
  [[nodiscard]] const Matrix& to_terms() const { return to_terms_; }

  /// The static star at z = 0. Unlike History::rest, it has the errors of the history's own grid.
  [[nodiscard]] History limit() const;
  /// How far the history departs from the polynomial, relative to its own size.
  [[nodiscard]] double misfit() const;

 private:
  /// Segment::fields at a time, on the grid of the wait's end.
  [[nodiscard]] Vector fields_at(double t) const;
  [[nodiscard]] Matrix terms_of_fields() const;
  void refine_growth();

  const History* history_;
  double end_;
  double growth_;
  Array times_;
  Matrix to_terms_;
};

}  // namespace tartini::background
