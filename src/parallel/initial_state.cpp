#include "tartini/coupling/daughter_data.hpp"
#include "tartini/parallel/system.hpp"

namespace tartini::parallel {

Vector System::initial_state() {
  Vector state(size_);
  Vector daughters = Vector::Zero(state_reduction_->size());
  world_.together([&] {
    std::vector<coupling::StartingParent> starts;
    for (int k = 0; k < count(parents_); ++k) {
      const Column& column = columns_[k];
      linear::InitialMode data =
          linear::initial_mode(*column.equations, plan_->shape_of(column.id));
      data.state *= plan_->columns[column.id].imaginary ? Complex(0, -1) : 1;
      state.segment(column.state, data.state.size()) = data.state.real();
      starts.push_back({data, column.equations, &parents_[k]});
    }
    // Each term is solved for on its own, so that rounding does not depend on the partition.
    coupling::DaughterData solver;
    for (Work& work : work_) {
      for (const Term& term : work.terms) {
        const auto how =
            plan_->convention(slice_.history(), columns_[term.hat].id, columns_[term.bar].id);
        const Vector part = solver.solve(how, *work.sources, equations(work.triple.daughter),
                                         starts[term.hat], starts[term.bar]);
        for (const Target& target : term.targets) {
          daughters.segment(state_reduction_->start(target.slot), part.size()) +=
              target.weight * part;
        }
        if (solver.was_resonant() && std::ranges::count(resonances_, work.triple) == 0) {
          resonances_.push_back(work.triple);
        }
      }
    }
  });
  state_reduction_->add_to_owners(daughters.data());
  state.tail(state_reduction_->owned_size()) = daughters.head(state_reduction_->owned_size());
  return state;
}

}  // namespace tartini::parallel
