#include "tartini/linear/driven.hpp"

namespace tartini::linear {
namespace {

/// A forcing this close to a mode, relative to its frequency, counts as resonant.
constexpr double resonance_width = 1e-5;

template <typename Function>
ComplexVector by_parts(const ComplexVector& forcing, Function linear_function) {
  const Vector real = forcing.real();
  const Vector imaginary = forcing.imag();
  return linear_function(real.data()) + Complex(0, 1) * linear_function(imaginary.data());
}

}  // namespace

DrivenResponse::DrivenResponse(Operator& equations, Complex exponent)
    : equations_(&equations), exponent_(exponent) {
  const Exterior& exterior = equations.slice().exterior();
  const double R = exterior.radius();
  const bool is_real = std::abs(exponent.imag()) < 1e-5 * std::sqrt(exterior.mass() / cube(R));
  is_slow_ = is_real && std::abs(exponent) * R < 0.1;
  shifted_ = -equations.matrix(-exponent.real());
  shifted_.diagonal().array() += exponent;
  if (is_real || shifted_.size() == 0) {
    return;
  }
  const auto n = shifted_.rows();
  factors_.emplace(shifted_);
  ComplexVector nearest = ComplexVector::Ones(n);
  for (int iteration = 0; iteration < 4; ++iteration) {
    nearest = factors_->solve(nearest).normalized();
  }
  if (factors_->solve(nearest).norm() * std::abs(exponent) * resonance_width > 1) {
    resonance_ = nearest;
    ComplexMatrix bordered(n + 1, n + 1);
    bordered << shifted_, nearest, nearest.adjoint(), 0;
    factors_.emplace(bordered);
  }
}

ComplexVector DrivenResponse::solve_degenerate(const ComplexVector& forcing,
                                               const ComplexVector& rate) const {
  const Layout& layout = equations_->layout();
  const int n = layout.scalar();
  const double R = equations_->slice().exterior().radius();
  const auto constraints = [&](const Vector& state, const double* source) -> Vector {
    const Residuals residuals = equations_->residuals(state.data(), source);
    const int matched = layout.holds_charge() ? 0 : count(residuals.junction);
    Vector both(residuals.constraints.size() + matched);
    // The constraints hold second derivatives of the density, and are less accurate than the rest.
    both << 1e-3 * residuals.constraints, residuals.junction.head(matched);
    return both / R;
  };
  const ComplexVector constraint_source =
      by_parts(forcing, [&](const double* part) { return constraints(Vector::Zero(n + 1), part); });
  const int constraint_rows = count(constraint_source);

  // Least squares over the equations, the constraints and junction conditions, whose violations can
  // be stationary too, and conditions that pick one solution.
  Vector pins = Vector::Zero(n);
  for (const Field field :
       layout.mode.polar() ? std::vector{Field::D, Field::zeta} : std::vector{Field::beta}) {
    pins.segment(layout[field], layout.nodes).setConstant(1e-7 / R);
  }
  if (!layout.holds_charge()) {
    pins[layout.Z()] = is_slow_ ? 0 : 1 / R;
  }
  ComplexMatrix system(2 * n + constraint_rows, n);
  for (int j = 0; j < n; ++j) {
    system.col(j) << shifted_.col(j), constraints(Vector::Unit(n + 1, j), nullptr),
        pins[j] * Vector::Unit(n, j);
  }
  ComplexVector right(system.rows());
  right << rate, -constraint_source, ComplexVector::Zero(n);
  return least_squares(system, right);
}

ComplexVector DrivenResponse::solve(const ComplexVector& forcing, double time) const {
  const Layout& layout = equations_->layout();
  const int n = layout.scalar();
  ComplexVector state = by_parts(forcing, [&](const double* part) {
    return equations_->rate(Vector::Zero(n + 1), part, -exponent_.real());
  });
  const Complex memory =
      is_slow_ ? state[n] * time * std::exp(-exponent_ * time / 2.0) : state[n] / exponent_;
  if (layout.holds_charge() && layout.nodes == 0) {  // a black hole has only the scalar
    return memory * ComplexVector::Unit(n + 1, n);
  }
  if (!factors_) {
    state.head(n) = solve_degenerate(forcing, state.head(n));
  } else if (is_resonant()) {
    state[n] = 0;
    state = factors_->solve(state);
    const int Z = layout.Z();
    const double start = equations_->slice().history().time_of(0) - time;
    state.head(n) -= resonance_ * (state[Z] / resonance_[Z] + state[n] * start);
  } else {
    state.head(n) = factors_->solve(state.head(n));
  }
  state[n] = memory;
  return state;
}

ComplexVector radial_response(Operator& equations, Complex exponent, const ComplexVector& forcing,
                              bool keeps_density) {
  const Layout& layout = equations.layout();
  const ForcingLayout& rows = equations.forcing_layout();
  const int n = layout.nodes;
  const bool has_sound = equations.slice().history().surface.has_sound && !keeps_density;
  // The rates of K and P; and in place of those of the mass and of D, the laws that they preserve.
  const auto conditions = [&](const Vector& state, const double* source) {
    InteriorJets jets(n);
    equations.forced_fields(state.data(), source, jets);
    const auto values = [&](const double* row) { return Eigen::Map<const Vector>(row, n); };
    Vector baryons = values(jets(Field::D));
    if (!keeps_density) {
      baryons += values(jets(Field::K)) + values(jets(Field::phi)) / 2 +
                 values(source + rows[MonopoleRow::baryons]);
    }
    ComplexVector result(4 * n);
    result << (exponent * state - equations.rate(state, source)).head(2 * n),
        equations.residuals(state.data(), source).constraints, baryons;
    if (has_sound) {
      result[2 * n - 1] = jets(Field::D)[n - 1] + source[rows[Scalar::compression]];
    }
    return result;
  };
  const Vector none = Vector::Zero(rows.size);
  Array envelope(4 * n);
  ComplexMatrix system(4 * n, 4 * n);
  for (int j = 0; j < 4 * n; ++j) {
    envelope[j] =
        equations.domain().grid().envelope(layout.central_power(layout.field(j / n)))[j % n];
    system.col(j) = conditions(envelope[j] * Vector::Unit(layout.size(), j), none.data());
  }
  const ComplexVector right = by_parts(
      forcing, [&](const double* part) { return conditions(Vector::Zero(layout.size()), part); });
  ComplexVector state = ComplexVector::Zero(layout.size());
  state.head(4 * n) = -envelope * Factorisation<Complex>(system).solve(right).array();
  return state;
}

}  // namespace tartini::linear
