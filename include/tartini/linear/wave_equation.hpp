#pragma once

#include <optional>

#include "tartini/linear/slice.hpp"
#include "tartini/linear/vacuum_metric.hpp"

namespace tartini::linear {

/// The derivatives of the dimensionless master function that the quadratic sources hold, in the
/// units of tools/derivation/null_frame.py. Order k > 0 is N^k Psi, and k < 0 is D^-k Psi.
struct NullJets {
  static constexpr int highest = 3;
  static constexpr int size = 2 * highest + 1;
  using Values = std::array<double, size>;

  explicit NullJets(int nodes) : rows(size, nodes) {}
  double* operator[](int order) { return rows[order + highest]; }
  const double* operator[](int order) const { return rows[order + highest]; }
  [[nodiscard]] Values at_node(int i) const;

  Rows rows;
  /// The values at the surface, where the outgoing ones come from inside the star.
  Values surface{};
};

/// The Zerilli or Regge-Wheeler equation, r^2 (box - V) Z = source, as a first-order system in Z
/// and A = r^2 l(Z). It needs no boundary condition at null infinity or inside the horizon.
///
/// `state` points to Z, which A follows.
class WaveEquation {
 public:
  WaveEquation(const Exterior& exterior, Multipole mode);

  /// Writes the rates of Z and A, and returns the ingoing values at the innermost node.
  MasterValues rate(const double* state, const double* source, double* result);
  /// The same from the slopes of Z and A along sigma, which are two padded rows. A follows Z at the
  /// given distance, which is the number of nodes, or that number padded.
  MasterValues rate_from_slopes(int distance, const double* state, const double* slopes,
                                const double* source, double* result);
  /// r^2 V / f at the nodes, on the current slice.
  const double* potential();
  /// The speed with which Z leaves the innermost node, per unit of sigma.
  [[nodiscard]] double inflow() const;

  /// Z and its null derivatives at a value of sigma in (0, 1].
  [[nodiscard]] MasterValues values_at(double at, const double* state, const double* source) const;
  /// The derivative of Z with respect to retarded time, at null infinity.
  [[nodiscard]] double news(const double* state) const;
  /// For a mode without a source.
  void null_jets(const double* state, NullJets& jets);
  [[nodiscard]] NullJets::Values null_jets_at(double at, const double* state) const;

  /// The state that is momentarily independent of Schwarzschild time. Outside a star it has the
  /// given value at the surface; around a black hole it is the one regular solution.
  [[nodiscard]] Vector stationary(const double* source, std::optional<double> surface_value);

 private:
  /// r^2 V / f, and its derivative with respect to 2M/r, on the current slice.
  void update_potential();

  const Exterior* exterior_;
  Multipole mode_;
  std::uint64_t version_ = 0;
  Rows potential_;
  Rows scratch_;
};

}  // namespace tartini::linear
