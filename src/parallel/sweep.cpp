#include "tartini/parallel/sweep.hpp"

#include "tartini/parallel/runge_kutta.hpp"
#include "tartini/support/prefetch.hpp"

namespace tartini::parallel {
namespace {

using coupling::StagedSources;
using coupling::stages;
using linear::BatchOperator;

static_assert(BatchOperator::most_members <= StagedSources::most_requests);

/// Calls `work(place, padded place, length, padded length)` for each field of a state.
template <typename Work>
void for_each_field(const BatchOperator& equations, Work work) {
  const linear::Layout& tight = equations.layout();
  const linear::Layout& loose = equations.padded_layout();
  for (int k = 0; k < tight.fields() && tight.nodes > 0; ++k) {
    work(k * tight.nodes, k * loose.nodes, tight.nodes, loose.nodes);
  }
  work(tight.Z(), loose.Z(), tight.exterior_nodes, loose.exterior_nodes);
  work(tight.A(), loose.A(), tight.exterior_nodes, loose.exterior_nodes);
  work(tight.scalar(), loose.scalar(), 1, lanes);
}

void pad_state(const BatchOperator& equations, const double* state, double* result) {
  for_each_field(equations, [&](int from, int to, int length, int room) {
    std::fill_n(result + to + room - lanes, lanes, 0.0);
    std::copy_n(state + from, length, result + to);
  });
}

void unpad_state(const BatchOperator& equations, const double* state, double* result) {
  for_each_field(equations, [&](int to, int from, int length, int /*room*/) {
    std::copy_n(state + from, length, result + to);
  });
}

}  // namespace

bool Sweep::accepts(const coupling::Coupler& coupler, const linear::Operator& equations) {
  return equations.mode().l >= 2 && dynamic_cast<const coupling::Sources*>(&coupler) != nullptr &&
         dynamic_cast<const BatchOperator*>(&equations) != nullptr;
}

Sweep::Sweep(coupling::Workspace& workspace, const std::deque<coupling::Parent>& parents,
             const std::vector<Daughter>& daughters)
    : parents_(parents.begin(), parents.end()) {
  linear::Slice& slice = workspace.slice();
  const coupling::Monomials* latest = nullptr;
  for (const auto& [state, sources, terms] : daughters) {
    const linear::Multipole mode = sources->daughter();
    if (families_.empty() || families_.back().mode != mode) {
      const coupling::Monomials* own =
          slice.has_star() ? &workspace.monomials(slice.domain(mode)) : nullptr;
      if (families_.empty() || own != latest) {
        monomials_.emplace_back(latest = own);
      }
      families_.push_back({mode, count(monomials_) - 1, {}});
    }
    families_.back().members.push_back({state, {*sources, monomials_.back(), programs_}, terms});
  }
  for (int k = 0; k < (slice.is_static() ? 1 : coupling::instants); ++k) {
    Instant& instant = *instants_.emplace_back(std::make_unique<Instant>(Instant{slice, {}}));
    for (const Family& family : families_) {
      instant.operators.push_back(linear::Operator::make(instant.slice, family.mode));
    }
  }
  make_room(equations(0, 0).layout().nodes);
}

void Sweep::make_room(int nodes) {
  int forcing = 0;
  int state = 0;
  int slopes = 0;
  int monomials = 0;
  for (int k = 0; k < count(families_); ++k) {
    forcing = std::max(forcing, equations(k, 0).forcing_layout().size);
    state = std::max(state, equations(k, 0).padded_layout().size());
    slopes = std::max(slopes, equations(k, 0).slopes_size());
    monomials = std::max(monomials, monomials_[families_[k].grid].size());
  }
  seats_.fill({Rows(stages, forcing), Rows(3, state), Rows(1, slopes)});
  rate_ = Rows(1, state);
  term_ = Rows(stages, forcing);
  monomial_values_ = {monomials, nodes};
}

BatchOperator& Sweep::equations(int family, int stage) const {
  const Instant& instant = *instants_[count(instants_) > 1 ? coupling::instant_of(stage) : 0];
  return static_cast<BatchOperator&>(*instant.operators[family]);
}

void Sweep::record_parents(int stage) {
  for (coupling::StagedParent& parent : parents_) {
    parent.record(stage);
  }
}

coupling::StepSlices Sweep::set_times(double t, double h) {
  std::swap(instants_.front(), instants_.back());  // a step starts where the last one ended
  coupling::StepSlices step{};
  for (int stage = 0; stage < stages; ++stage) {
    linear::Slice& slice = equations(0, stage).slice();
    slice.set_time(stage_time(t, h, stage));
    step.slices.at(coupling::instant_of(stage)) = &slice;
  }
  return step;
}

void Sweep::write_forcing(const StagedSources::Setting& setting, int family,
                          std::span<const Member> batch) {
  const auto request = [&](const Member& member, const WeightedPair& term, Rows& forcing) {
    return StagedSources::Request{&member.sources, &parents_[term.hat], &parents_[term.bar],
                                  term.weight, &forcing};
  };
  std::array<StagedSources::Request, BatchOperator::most_members> first_terms{};
  for (int k = 0; k < count(batch); ++k) {
    first_terms[k] = request(batch[k], batch[k].terms.front(), seats_[k].forcing);
  }
  StagedSources::evaluate(setting, std::span(first_terms).first(batch.size()));
  const int length = equations(family, 0).forcing_layout().size;
  for (int k = 0; k < count(batch); ++k) {
    for (const WeightedPair& term : std::span(batch[k].terms).subspan(1)) {
      StagedSources::evaluate(setting, std::array{request(batch[k], term, term_)});
      for (int stage = 0; stage < stages; ++stage) {
        Eigen::Map<Array>(seats_[k].forcing[stage], length) +=
            Eigen::Map<const Array>(term_[stage], length);
      }
    }
  }
}

void Sweep::step_batch(int family, std::span<const Member> batch, std::span<const Member> next,
                       double h, double* state) {
  const auto vectors = [&](int k) {
    Rows& rows = seats_[k].vectors;
    return StepVectors{rows[0], rows[1], rows[2]};
  };
  const auto fetch = [&, size = equations(family, 0).layout().size()](const Member& member,
                                                                      int stage) {
    if (stage == 0) {
      prefetch(std::span(&member, 1));
    } else if (stage == 1) {
      prefetch(member.terms);
      member.sources.prefetch_kernels();
    } else if (stage == 2) {
      member.sources.prefetch_coefficients();
    } else {
      prefetch(std::span(state + member.state, size));
    }
  };
  for (int k = 0; k < count(batch); ++k) {
    pad_state(equations(family, 0), state + batch[k].state, vectors(k).state);
  }
  for (int stage = 0; stage < stages; ++stage) {
    BatchOperator& present = equations(family, stage);
    std::array<BatchOperator::Member, BatchOperator::most_members> members{};
    for (int k = 0; k < count(batch); ++k) {
      members[k] = {vectors(k).at_stage(stage), seats_[k].forcing[stage], seats_[k].slopes[0]};
    }
    present.differentiate(std::span(members).first(batch.size()));
    for (int k = 0; k < count(batch); ++k) {
      if (k < count(next)) {
        fetch(next[k], stage);
      }
      present.finish_rate(members[k], rate_[0]);
      finish_stage(stage, h, rate_[0], present.padded_layout().size(), vectors(k));
    }
  }
  for (int k = 0; k < count(batch); ++k) {
    unpad_state(equations(family, 0), vectors(k).state, state + batch[k].state);
  }
}

void Sweep::step(double t, double h, double* state) {
  const StagedSources::Setting setting{set_times(t, h), &monomial_values_};
  for (int k = 0; k < count(families_); ++k) {
    const auto& [mode, grid, members] = families_[k];
    if (monomials_[grid].size() > 0 && (k == 0 || families_[k - 1].grid != grid)) {
      monomials_[grid].evaluate(mode, setting.step, monomial_values_);
    }
    for (std::span<const Member> left = members; !left.empty();) {
      const int size = std::min(count(left), BatchOperator::most_members);
      write_forcing(setting, k, left.first(size));
      step_batch(k, left.first(size), left.subspan(size), h, state);
      left = left.subspan(size);
    }
  }
}

}  // namespace tartini::parallel
