#include "linear/wait_series.hpp"

namespace tartini::linear {

WaitSlices::WaitSlices(const background::Wait& own, const Slice& moving)
    : wait(&own), limit(own.limit()), at_rest(limit, Phase::whole, moving.resolution()) {
  for (const double t : own.times()) {
    at_times.emplace_back(moving.history(), Phase::whole, moving.resolution()).set_time(t);
  }
}

WaitSolver::WaitSolver(WaitSlices& slices, Multipole mode)
    : wait_(slices.wait),
      powers_(wait_->terms(), wait_->terms()),
      at_rest_(Operator::make(slices.at_rest, mode)),
      systems_(at_rest_->matrix()) {
  for (int k = 0; k < wait_->terms(); ++k) {
    powers_.col(k) = wait_->powers(wait_->times()[k]);
    at_times_.push_back(Operator::make(slices.at_times[k], mode));
  }
}

ComplexMatrix WaitSolver::defects(const WaitSeries& series, const ComplexMatrix& drive) const {
  const int terms = wait_->terms();
  const ComplexVector exponents =
      series.exponent + wait_->growth() * Array::LinSpaced(terms, 0, terms - 1).cast<Complex>();
  const ComplexMatrix states = values(series.terms);
  ComplexMatrix lacks = drive - values(series.terms * exponents.asDiagonal());
  for (int k = 0; k < terms; ++k) {
    lacks.col(k).real() += at_times_[k]->rate(states.col(k).real());
    lacks.col(k).imag() += at_times_[k]->rate(states.col(k).imag());
  }
  return lacks * wait_->to_terms();
}

ComplexMatrix WaitSolver::responses(Complex exponent, const ComplexMatrix& defects) const {
  const int scalar = at_rest_->layout().scalar();
  ComplexMatrix changes = ComplexMatrix::Zero(defects.rows(), defects.cols());
  for (int k = 1; k < defects.cols(); ++k) {
    const Complex shift = exponent + k * wait_->growth();
    changes.col(k) << systems_.solve_roughly(shift, defects.col(k).head(scalar)),
        defects(scalar, k) / shift;
  }
  return changes;
}

template <typename Change>
WaitSeries WaitSolver::converged(Complex exponent, const ComplexVector& first,
                                 Change change) const {
  constexpr int most_rounds = 20;
  constexpr double negligible = 1e-12;
  WaitSeries series{exponent, ComplexMatrix::Zero(first.size(), wait_->terms())};
  series.terms.col(0) = first;
  double last = infinity;
  for (int round = 0; round < most_rounds; ++round) {
    const ComplexMatrix own = change(series);
    series.terms += own;
    const double size = values(own).norm();
    // The first rounds may grow, since each reaches a further term. Later only rounding does.
    if (size <= negligible * first.norm() || (round > 2 && size > last / 2)) {
      break;
    }
    last = size;
  }
  return series;
}

WaitSeries WaitSolver::solve(Complex exponent, const ComplexVector& first,
                             const ComplexMatrix& drive) const {
  return converged(exponent, first, [&](const WaitSeries& series) {
    return responses(exponent, defects(series, drive));
  });
}

WaitSeries WaitSolver::solve(Complex exponent, const ComplexVector& first) const {
  return solve(exponent, first, ComplexMatrix::Zero(first.size(), wait_->terms()));
}

WaitSolver::Resonant WaitSolver::solve_radial(Complex exponent, const ComplexVector& first,
                                              const ComplexMatrix& drive) const {
  const int scalar = at_rest_->layout().scalar();
  const auto [value, vector] = nearest_eigenpair(at_rest_->matrix(), wait_->growth());
  ComplexVector mode(scalar + 1);
  mode << vector, 0;
  ComplexVector left(scalar + 1);
  left << systems_.left_eigenvector(value), 0;
  left /= left.cwiseProduct(mode).sum();
  const auto take_out = [&](ComplexMatrix& terms) {
    const Complex part = left.cwiseProduct(terms.col(1)).sum();
    terms.col(1) -= part * mode;
    return part;
  };
  WaitSeries unstable = solve(value, mode);
  const ComplexMatrix times_z = values(unstable.terms) * powers_.row(1).asDiagonal();
  Complex rate = 0;
  WaitSeries found = converged(exponent, first, [&](const WaitSeries& series) {
    ComplexMatrix lacks = defects(series, drive - rate * times_z);
    rate += take_out(lacks);
    ComplexMatrix changes = responses(exponent, lacks);
    take_out(changes);
    return changes;
  });
  unstable.terms *= rate;
  return {std::move(found), std::move(unstable)};
}

}  // namespace tartini::linear
