#include "tartini/linear/charge.hpp"

#include "linear/interfaces.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {

Charge::Charge(Slice& slice, Multipole mode) : Operator(slice, mode) {
  const int n = slice.exterior().size();
  Matrix derivative = slice.exterior().derivative();
  derivative.row(0) = Vector::Unit(n, 0);
  integral_ = Factorisation<double>(derivative).solve(Matrix::Identity(n, n));
  integral_.col(0).setZero();
}

Array Charge::integral(const double* row) const {
  return integral_ * Eigen::Map<const Vector>(row, integral_.cols());
}

Residuals Charge::residuals(const double* state, const double* forcing) {
  Residuals result;
  if (!slice().has_star()) {
    return result;
  }
  forcing = or_none(forcing);
  constraints(state, forcing, result);
  result.worst_constraint = result.constraints.cwiseAbs().maxCoeff();
  const Array inside = enclosed(state);
  const double unit = std::pow(slice().exterior().radius(), -1 - mode().l);
  const double offset = forcing[forcing_layout()[Scalar::offsets]];
  result.junction =
      Vector::Constant(1, unit * (at_surface(inside) + offset - state[layout().scalar()]));
  result.worst_junction = std::max(std::abs(result.junction[0]), worst_interface(result));
  result.junction_scale = unit * std::max(inside.abs().maxCoeff(), std::abs(offset));
  return result;
}

Signal Charge::signal(const double* state, const double* forcing) {
  forcing = or_none(forcing);
  return {state[layout().scalar()] + at_surface(integral(forcing + forcing_layout().wave)),
          forcing[forcing_layout()[Scalar::news]]};
}

Vector Charge::complete(Vector state, const double* forcing) {
  if (const int n = layout().nodes; n > 0) {
    const int start = layout()[constrained()];
    const Array envelope = domain().grid().envelope(layout().central_power(constrained()));
    Matrix system(n, n);
    for (int j = 0; j < n; ++j) {
      const Vector unit = envelope[j] * Vector::Unit(layout().size(), start + j);
      system.col(j) = residuals(unit.data(), nullptr).constraints;
    }
    const Array change =
        Factorisation<double>(system).solve(residuals(state.data(), forcing).constraints);
    state.segment(start, n).array() -= envelope * change;
  }
  return matched(state, forcing);
}

Vector Charge::matched(Vector state, const double* forcing) {
  if (slice().has_star()) {
    state[layout().scalar()] =
        at_surface(enclosed(state.data())) + or_none(forcing)[forcing_layout()[Scalar::offsets]];
  }
  return state;
}

NullMetric Charge::metric_at(double sigma, const double* state, const double* forcing) const {
  forcing = or_none(forcing);
  const Exterior& grid = slice().exterior();
  const auto here = [&](const Array& values) { return grid.near(sigma, values.data()).value(); };
  const Array beyond = integral(forcing + forcing_layout().wave);
  const double charge = state[layout().scalar()] + at_surface(beyond) - here(beyond);
  const double y = sigma / grid.radius();
  const double per_lapse =
      here(integral(forcing + forcing_layout().twist)) / here(grid.array(Exterior::lapse));
  return metric_of_charge(
      charge, 1 / y, {per_lapse * grid.width_at(y) * y * y / 2, per_lapse * grid.height_at(y)});
}

}  // namespace tartini::linear
