#pragma once

#include "background/wait.hpp"
#include "support/dense.hpp"
#include "tartini/linear/operator.hpp"

namespace tartini::linear {

/// exp(exponent t) times a polynomial in the z of a background::Wait.
struct WaitSeries {
  Complex exponent;
  ComplexMatrix terms;  ///< a state for each power of z
};

/// The background of a wait, at z = 0 and at each of its times.
struct WaitSlices {
  /// The wait must outlive them.
  WaitSlices(const background::Wait& own, const Slice& moving);
  WaitSlices(const WaitSlices&) = delete;
  WaitSlices& operator=(const WaitSlices&) = delete;

  const background::Wait* wait;
  History limit;
  Slice at_rest;
  std::deque<Slice> at_times;
};

/// The solutions of one multipole's equations during a wait.
///
/// Term k of a series responds to the earlier ones as the star at rest does at the exponent plus k
/// times the growth rate. Those responses correct all terms at once, until the equations hold at
/// the wait's times.
class WaitSolver {
 public:
  /// The slices must outlive it.
  WaitSolver(WaitSlices& slices, Multipole mode);

  [[nodiscard]] Operator& at_rest() const { return *at_rest_; }
  [[nodiscard]] Operator& at_time(int k) const { return *at_times_[k]; }

  /// The solution whose first term solves the equations at rest. `drive` has a column for each of
  /// the times, which is added to the rates there.
  [[nodiscard]] WaitSeries solve(Complex exponent, const ComplexVector& first,
                                 const ComplexMatrix& drive) const;
  [[nodiscard]] WaitSeries solve(Complex exponent, const ComplexVector& first) const;

  /// For l = 0, whose own unstable mode the term in z drives at or near its resonance.
  struct Resonant {
    WaitSeries series;
    /// That mode, as the series does not hold it: it is driven at the rate z exp(exponent t) times
    /// this. Its effect is a delay of the collapse.
    WaitSeries unstable;
  };
  [[nodiscard]] Resonant solve_radial(Complex exponent, const ComplexVector& first,
                                      const ComplexMatrix& drive) const;

  /// A polynomial at the wait's times.
  [[nodiscard]] ComplexMatrix values(const ComplexMatrix& terms) const { return terms * powers_; }

 private:
  /// The terms of what a series lacks in its rate.
  [[nodiscard]] ComplexMatrix defects(const WaitSeries& series, const ComplexMatrix& drive) const;
  /// The changes of the later terms that make up for their defects.
  [[nodiscard]] ComplexMatrix responses(Complex exponent, const ComplexMatrix& defects) const;
  /// Corrects a series by `change(series)` for as long as that helps.
  template <typename Change>
  WaitSeries converged(Complex exponent, const ComplexVector& first, Change change) const;

  const background::Wait* wait_;
  Matrix powers_;  // a column for each time
  std::unique_ptr<Operator> at_rest_;
  std::vector<std::unique_ptr<Operator>> at_times_;
  ShiftedSystems systems_;
};

}  // namespace tartini::linear
