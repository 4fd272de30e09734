#include "background/wait.hpp"

#include "tartini/support/linear_algebra.hpp"

namespace tartini::background {
namespace {

/// The times at which z has Chebyshev and Lobatto's values.
Array spread_times(double start, double end, double growth, int number) {
  const double least = std::exp(growth * (start - end));
  const Array z = least + (1 - least) * (1 + spectral::chebyshev_lobatto_nodes(number)) / 2;
  Array times = end + z.log() / growth;
  times[0] = start;
  times[number - 1] = end;
  return times;
}

}  // namespace

double Wait::growth_near(const History& history, double t) {
  const auto velocity = [&](double at) { return history.globals(Phase::whole, at).velocity; };
  const double span = (t - history.start()) / 8;
  return std::log(velocity(t) / velocity(t - span)) / span;
}

Wait::Wait(const History& history, double end, int terms)
    : history_(&history),
      end_(end),
      growth_(growth_near(history, end)),
      times_(spread_times(history.start(), end, growth_, terms)) {
  refine_growth();
  Matrix at_times(terms, terms);
  for (int k = 0; k < terms; ++k) {
    at_times.col(k) = powers(times_[k]);
  }
  to_terms_ = Factorisation<double>(at_times).solve(Matrix::Identity(terms, terms));
}

/// By least squares on the radius. An error of the rate adds a term in z ln z to its polynomial.
void Wait::refine_growth() {
  const int fitted = terms() + 1;
  const Array times = spread_times(history_->start(), end_, growth_, 4 * fitted);
  const auto radius = [&](double t) { return history_->globals(Phase::whole, t).radius; };
  const Array change = times.unaryExpr(radius) - radius(history_->start());
  for (int round = 0; round < 5; ++round) {
    const Array z = (growth_ * (times - end_)).exp();
    Matrix basis(times.size(), fitted + 1);
    basis << spectral::jacobi_vandermonde(2 * z - 1, 0, 0).leftCols(fitted),
        (change * (times - end_)).matrix();
    growth_ += least_squares(basis, change.matrix())[fitted].real();
  }
}

Vector Wait::powers(double t) const {
  return Eigen::pow(z(t), Array::LinSpaced(terms(), 0, terms() - 1));
}

Vector Wait::fields_at(double t) const {
  const Segment& own = history_->segment(Phase::whole, t);
  const Segment& last = history_->segment(Phase::whole, end_);
  Vector weights(times_per_segment);
  own.time_weights(t, weights.data());
  Vector fields = own.fields * weights;
  if (own.nodes == last.nodes) {
    return fields;
  }
  const spectral::Grid from = own.grid();
  const Array x = last.grid().x();
  Vector result(quantities * last.nodes);
  for (int k = 0; k < quantities; ++k) {
    result.segment(k * last.nodes, last.nodes) =
        from.interpolation(central_power(static_cast<Quantity>(k)), x) *
        fields.segment(k * own.nodes, own.nodes);
  }
  return result;
}

Matrix Wait::terms_of_fields() const {
  const Vector first = fields_at(times_[0]);
  Matrix changes(first.size(), terms());
  for (int k = 0; k < terms(); ++k) {
    changes.col(k) = fields_at(times_[k]) - first;
  }
  Matrix result = changes * to_terms_;
  result.col(0) += first;
  return result;
}

History Wait::limit() const {
  History result;
  result.mass = history_->mass;
  result.surface_lapse = history_->surface_lapse;
  result.surface = history_->surface;
  result.complexity = history_->at_rest().complexity;
  Vector globals = Vector::Zero(pack({}).size());
  for (int k = 0; k < terms(); ++k) {
    Globals own = history_->globals(Phase::whole, times_[k]);
    own.advanced_time = 0;
    globals += to_terms_(k, 0) * pack(own);
  }
  result.segments.push_back({Phase::whole, 0, infinity, history_->segment(Phase::whole, end_).nodes,
                             terms_of_fields().col(0), globals});
  return result;
}

double Wait::misfit() const {
  const Matrix series = terms_of_fields();
  const Eigen::Index nodes = series.rows() / quantities;
  const auto size = [&](const Vector& fields, Quantity quantity) {
    return fields.segment(static_cast<int>(quantity) * nodes, nodes).cwiseAbs().maxCoeff();
  };
  const Vector rest = series.col(0);
  const double free_fall = std::sqrt(history_->mass / cube(size(rest, Quantity::r)));
  double worst = 0;
  // The late times show the truncation of the series, and the early ones any other mode.
  for (const double rate : {growth_, growth_ / 10}) {
    for (const double t : spread_times(history_->start(), end_, rate, 4 * terms())) {
      const Vector error = fields_at(t) - series * powers(t);
      const Eigen::Array4d relative(worst, size(error, Quantity::mu) / free_fall,
                                    size(error, Quantity::rho) / size(rest, Quantity::rho),
                                    size(error, Quantity::b) / size(rest, Quantity::b));
      worst = error.allFinite() ? relative.maxCoeff() : infinity;
    }
  }
  return worst;
}

}  // namespace tartini::background
