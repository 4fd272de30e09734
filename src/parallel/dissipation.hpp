#pragma once

#include <map>

#include "spectral/bundle_matrix.hpp"
#include "tartini/parallel/system.hpp"

namespace tartini::parallel {

/// Damps the top of the interior spectrum of the two fields that propagate, in the columns that
/// have a kink.
///
/// A kink holds waves that are too short for any grid. Undamped, they ring at the grid's highest
/// frequency, the sources differentiate that ringing twice, and the second order converges only
/// like the square of the nodes. Term k of n decays at a rate of up to 2 n (k / n)^16 / R.
class Dissipation {
 public:
  /// The slice must outlive it.
  Dissipation(const linear::Slice& slice, const plan::Plan& plan,
              std::span<const System::Column> columns);

  /// Damps a state for a step of length h that ends at t.
  void apply(double t, double h, double* state);
  /// Adds the rate of the same damping at time t.
  void add_rate(double t, const double* state, double* rate);

 private:
  void subtract(double fraction, const double* state, double* result);

  /// The fields of one grid, one power at the centre and one order.
  struct Group {
    spectral::SmallMatrix top;
    std::vector<int> starts;  // in the state
  };

  const linear::Slice* slice_;
  int nodes_ = 0;
  std::map<std::tuple<int, int, bool>, Group> groups_;
  Rows products_;
};

/// The same for a bundle of daughters.
class BundleDissipation {
 public:
  static bool applies(const linear::Layout& layout);
  /// The equations must outlive it.
  explicit BundleDissipation(const linear::Operator& equations);

  /// `weights` says for each lane whether it is damped, by 1 or 0.
  void apply(double t, double h, const double* weights, double* bundle);

 private:
  const linear::Operator* equations_;
  std::array<spectral::BundleMatrix, 2> tops_;
  Rows product_;
};

}  // namespace tartini::parallel
