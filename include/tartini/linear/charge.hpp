#pragma once

#include "tartini/linear/operator.hpp"

namespace tartini::linear {

/// The equations of l = 0 and of axial l = 1, whose exterior holds only a charge: a mass or a spin.
///
/// The star needs no boundary condition from outside. The charge at the inner edge of the exterior
/// follows the flux of the parents through it, and so the junction condition is a check.
/// tools/derivation/charges.py states the exterior and its gauge.
class Charge : public Operator {
 public:
  [[nodiscard]] Residuals residuals(const double* state, const double* forcing) override;
  [[nodiscard]] Signal signal(const double* state, const double* forcing) override;

  /// Solves the constraint and the junction condition, given the fluid's fields.
  [[nodiscard]] Vector complete(Vector state, const double* forcing);
  /// Sets the charge outside to that of the star, if there is one.
  [[nodiscard]] Vector matched(Vector state, const double* forcing);
  /// The metric at a value of sigma in (0, 1], without its quadratic part.
  [[nodiscard]] virtual NullMetric metric_at(double sigma, const double* state,
                                             const double* forcing) const;

 protected:
  Charge(Slice& slice, Multipole mode);

  struct Covector {
    double l, N;
  };
  /// `twist` is y dt.
  [[nodiscard]] virtual NullMetric metric_of_charge(double charge, double r,
                                                    const Covector& twist) const = 0;
  /// The charge within each node.
  [[nodiscard]] virtual Array enclosed(const double* state) const = 0;
  /// The field that the constraint determines.
  [[nodiscard]] virtual Field constrained() const = 0;

  // There is no wave to match.
  [[nodiscard]] SurfaceFields surface_fields(const double* /*state*/) const override { return {}; }
  [[nodiscard]] MasterValues outgoing(const double* /*state*/) override { return {}; }

 private:
  /// The integral of an exterior row of the forcing, from null infinity to each node.
  [[nodiscard]] Array integral(const double* row) const;

  Matrix integral_;
};

}  // namespace tartini::linear
