#pragma once

#include "linear/node_rates.hpp"
#include "spectral/bundle_matrix.hpp"
#include "tartini/linear/operator.hpp"

namespace tartini::linear {

/// The operator of a multipole that has waves, for a bundle of `lanes` states. Entry i of state k
/// is entry i * lanes + k of the bundle, and likewise for their forcings.
///
/// A vector register then holds one number of each state, so that no grid is padded, the
/// coefficients are formed once for all, and the surface costs no more than any other node.
class BundleOperator {
 public:
  /// The equations must outlive it.
  explicit BundleOperator(Operator& equations);

  /// An instant is all that the equations take from the background at one time, as so many numbers.
  /// Their count is padded. They are smooth in time, so that instants may be interpolated.
  [[nodiscard]] int instant_size() const;
  /// Writes the instant of the equations' present slice.
  void capture(double* instant) const;

  /// The rate of a state without a forcing.
  void rate(const double* instant, const double* state, double* result);
  /// What a forcing adds to that.
  void drive(const double* instant, const double* forcing, double* result);

 private:
  template <typename T>
  class InstantOf;
  using Instant = InstantOf<const double>;

  /// The forcing of a bundle whose state is zero, or none.
  template <bool is_forced>
  struct Forced {
    const double* values;
    [[nodiscard]] double operator()(int entry, int i) const {
      return is_forced ? values[entry * lanes + i] : -0.0;  // which the compiler need not add
    }
  };

  template <typename Forcing>
  void forced_rate(Instant instant, const double* state, Forcing forcing, double* result);
  template <typename Forcing>
  void polar_bulk(const Instant& instant, const double* state, Forcing forcing, double* result);
  template <typename Forcing>
  void axial_bulk(const Instant& instant, const double* state, Forcing forcing, double* result);
  /// Couples the star to the exterior.
  template <typename Forcing>
  void join(const Instant& instant, const double* state, Forcing forcing, double* result);
  void advect(const Instant& instant, const double* state, double* result);
  [[nodiscard]] const spectral::BundleMatrix& derivative(Field field) const {
    return derivatives_.at(equations_->layout().class_of(field) + lowest_class);
  }

  static constexpr int lowest_class = 3;  // its size; the highest is 1

  Operator* equations_;
  Layout wide_;  // of a bundle, but for its scalar
  std::array<spectral::BundleMatrix, lowest_class + 2> derivatives_;
  spectral::BundleMatrix filter_, velocity_filter_, exterior_derivative_;
  Rows slopes_, exterior_slopes_, zeros_;
};

}  // namespace tartini::linear
