#include "parallel/parent_exchange.hpp"

namespace tartini::parallel {

ParentExchange::ParentExchange(const Communicator& world, const Plan& plan,
                               const Partition& partition, System& system, int states)
    : states_(states), places_(system.parents().size()) {
  std::vector<int> place_on_owner;
  std::vector<int> filled(partition.ranks);
  int longest = 0;
  for (int id = 0; id < count(plan.columns) && plan.columns[id].parent >= 0; ++id) {
    place_on_owner.push_back(filled[partition.column_rank[id]]++);
    longest = std::max(longest, system.slice().layout(plan.columns[id].mode).size());
  }
  const auto is_own = [&](int k) { return system.columns()[k].reported || world.size() == 1; };
  for (int k = 0; k < count(places_); ++k) {
    if (is_own(k)) {
      places_[k] = count(own_);
      own_.push_back(&system.columns()[k]);
    }
  }
  std::vector<PetscSFNode> roots;
  for (int k = 0; k < count(places_); ++k) {
    if (const int id = system.columns()[k].id; !is_own(k)) {
      places_[k] = count(own_) + count(roots);
      roots.push_back({partition.column_rank[id], place_on_owner[id]});
    }
  }
  values_ = Rows((count(places_) + 1) * states, longest);  // so that no part lacks an address
  if (world.any(roots.empty() ? 0 : 1) != 0) {
    check_petsc(MPI_Type_contiguous(states * values_.stride(), MPIU_SCALAR, &unit_));
    check_petsc(MPI_Type_commit(&unit_));
    check_petsc(PetscSFCreate(world.get(), &forest_));
    check_petsc(PetscSFSetGraph(forest_, count(own_), count(roots), nullptr, PETSC_COPY_VALUES,
                                roots.data(), PETSC_COPY_VALUES));
    check_petsc(PetscSFSetUp(forest_));
  }
}

ParentExchange::~ParentExchange() {
  if (forest_ != nullptr && std::uncaught_exceptions() == 0) {  // destruction is collective
    static_cast<void>(PetscSFDestroy(&forest_));
    MPI_Type_free(&unit_);
  }
}

void ParentExchange::share() {
  if (forest_ != nullptr) {
    double* foreign = values_[count(own_) * states_];
    check_petsc(PetscSFBcastBegin(forest_, unit_, values_[0], foreign, MPI_REPLACE));
    check_petsc(PetscSFBcastEnd(forest_, unit_, values_[0], foreign, MPI_REPLACE));
  }
}

}  // namespace tartini::parallel
