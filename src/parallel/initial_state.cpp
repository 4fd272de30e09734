#include "tartini/coupling/resting_star.hpp"
#include "tartini/parallel/system.hpp"

namespace tartini::parallel {
namespace {

using coupling::Convention;

/// Makes the initial data of one rank's parent columns, and then of their daughters.
class Starter {
 public:
  Starter(const Plan& plan, linear::Slice& slice)
      : plan_(plan), history_(slice.history()), solver_(history_.start()) {
    const auto is_eigenmode = [](const Plan::Parent& parent) {
      return parent.shape.kind == linear::Shape::Kind::eigenmode;
    };
    if (history_.rest &&
        (plan.from_equilibrium || std::ranges::any_of(plan.parents, is_eigenmode))) {
      rest_.emplace(slice);
    }
  }

  /// Returns the state of the next parent column.
  Vector add_parent(int id, linear::Operator& equations, coupling::Parent& jets) {
    const Plan::Column& column = plan_.columns[id];
    if (parents_.empty() || plan_.columns[parents_.back().id].parent != column.parent) {
      find_mode(equations, plan_.shape_of(id));
    }
    const auto part = [&](linear::InitialMode data) {
      data.state *= column.imaginary ? Complex(0, -1) : 1;
      return data;
    };
    parents_.push_back({id, {part(mode_), &equations, &jets}, {}});
    if (mode_at_rest_) {
      parents_.back().at_rest = rest_->parent(column.mode, part(*mode_at_rest_));
    }
    return parents_.back().now.data.state.real();
  }

  /// The share of two of those parents in the state of a daughter.
  Vector daughter(const Triple& triple, coupling::Coupler& sources, linear::Operator& equations,
                  int hat_slot, int bar_slot) {
    const Parent& hat = parents_[hat_slot];
    const Parent& bar = parents_[bar_slot];
    const Convention how = plan_.convention(history_, hat.id, bar.id);
    if (!rest_ || how == Convention::quiet || how == Convention::empty) {
      Vector state = solver_.solve(how, sources, equations, hat.now, bar.now);
      was_resonant_ = solver_.was_resonant();
      return state;
    }
    const auto [state, shortfall, is_resonant] =
        rest_->daughter(how, triple, hat.at_rest, bar.at_rest);
    was_resonant_ = is_resonant;
    return state + (solver_.shortfall(state, sources, equations, hat.now, bar.now) - shortfall);
  }
  [[nodiscard]] bool was_resonant() const { return was_resonant_; }

 private:
  struct Parent {
    int id;
    coupling::StartingParent now, at_rest;
  };

  void find_mode(linear::Operator& equations, const linear::Shape& shape) {
    const bool is_eigenmode = shape.kind == linear::Shape::Kind::eigenmode;
    mode_at_rest_.reset();
    if (rest_ && (is_eigenmode || linear::is_stationary(*history_.rest, equations.mode(), shape))) {
      mode_at_rest_ = rest_->mode(equations.mode(), shape);
    }
    mode_ = mode_at_rest_ && is_eigenmode
                ? linear::InitialMode{rest_->carried_over(mode_at_rest_->state, equations), {}}
                : linear::initial_mode(equations, shape);
  }

  const Plan& plan_;
  const linear::History& history_;
  coupling::DaughterData solver_;
  std::optional<coupling::RestingStar> rest_;
  std::vector<Parent> parents_;
  linear::InitialMode mode_;  // of the latest parent, whose two columns share it
  std::optional<linear::InitialMode> mode_at_rest_;
  bool was_resonant_ = false;
};

}  // namespace

Vector System::initial_state() {
  Vector state(size_);
  Vector daughters = Vector::Zero(state_reduction_->size());
  world_.together([&] {
    Starter starter(*plan_, slice_);
    for (int k = 0; k < count(parents_); ++k) {
      const Column& column = columns_[k];
      const Vector own = starter.add_parent(column.id, *column.equations, parents_[k]);
      state.segment(column.state, own.size()) = own;
    }
    // Each term is solved for on its own, so that rounding does not depend on the partition.
    for (Work& work : work_) {
      for (const LocalPair& term : work.terms) {
        const Vector part = starter.daughter(work.triple, *work.sources,
                                             equations(work.triple.daughter), term.hat, term.bar);
        for (const Target& target : term.targets) {
          daughters.segment(state_reduction_->start(target.slot), part.size()) +=
              target.weight * part;
        }
        if (starter.was_resonant()) {
          note_resonance(work.triple);
        }
      }
    }
  });
  state_reduction_->add_to_owners(daughters.data());
  state.tail(state_reduction_->owned_size()) = daughters.head(state_reduction_->owned_size());
  return state;
}

}  // namespace tartini::parallel
