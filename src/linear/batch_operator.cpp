#include "tartini/linear/batch_operator.hpp"

namespace tartini::linear {

BatchOperator::BatchOperator(Slice& slice, Multipole mode)
    : Operator(slice, mode), padded_(layout()) {
  padded_.nodes = padded(padded_.nodes);
  padded_.exterior_nodes = padded(padded_.exterior_nodes);
}

double BatchOperator::interior_rate(const double* state, const double* forcing,
                                    const SurfaceFields& mismatch, double* result) {
  const Member member{state, forcing, scratch(0)};
  interior_slopes(layout(), {&member, 1});
  return rate_from_slopes(layout(), member, mismatch, result);
}

void BatchOperator::differentiate(Members members) {
  Collected<spectral::SmallMatrix::Operand, 2> outside;
  for (const Member& member : members) {
    double* slopes = member.slopes + exterior_slopes();
    outside.push_back({member.state + padded_.Z(), slopes});
    outside.push_back({member.state + padded_.A(), slopes + padded_.exterior_nodes});
  }
  slice().exterior().differentiate(std::span(outside.data(), outside.size()));
  if (!slice().has_star()) {
    return;
  }
  interior_slopes(padded_, members);
  for (int k = 0; k < padded_.fields() && slice().phase() == Phase::excised; ++k) {
    if (const int row = prime_row(k); row >= own_slopes) {
      Collected<Domain::Primed, 1> fields;
      for (const Member& member : members) {
        fields.push_back({0, member.state + k * padded_.nodes, slope(member, row)});
      }
      domain().primes(std::span(fields.data(), fields.size()));
    }
  }
}

TARTINI_KERNEL void BatchOperator::add_advection(const Member& member, double* result) const {
  const background::Sampler& star = domain().background();
  const double* shift = star[background::Quantity::shift];
  const double* b = star[background::Quantity::b];
  const int n = padded_.nodes;
  for (int k = 0; k < padded_.fields(); ++k) {
    const double* prime = slope(member, prime_row(k));
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      result[k * n + i] += shift[i] * b[i] * prime[i];
    }
  }
}

void BatchOperator::finish_rate(const Member& member, double* result) {
  const Exterior& exterior = slice().exterior();
  const ForcingLayout& rows = forcing_layout();
  result[padded_.scalar()] =
      exterior[Exterior::lapse][0] * member.forcing[rows[Scalar::memory_rate]];
  const MasterValues outside = wave().rate_from_slopes(
      padded_.exterior_nodes, member.state + padded_.Z(), member.slopes + exterior_slopes(),
      member.forcing + rows.wave, result + padded_.Z());
  if (!slice().has_star()) {
    return;
  }
  const SurfaceFields vacuum =
      in_frame(mode(), metric_of(mode(), exterior.mass(), exterior.radius(), outside), v_dot());
  SurfaceFields difference = fields_at_surface(padded_, member.state);
  for (int k = 0; k < count(difference); ++k) {
    difference.at(k) += member.forcing[rows[Scalar::offsets] + k] - vacuum.at(k);
  }
  const double Z_mismatch = rate_from_slopes(padded_, member, difference, result);
  result[padded_.Z() + exterior.size() - 1] += exterior.penalty() * wave().inflow() * Z_mismatch;
  if (slice().phase() == Phase::excised) {
    add_advection(member, result);
  }
}

}  // namespace tartini::linear
