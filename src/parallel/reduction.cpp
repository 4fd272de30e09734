#include "tartini/parallel/reduction.hpp"

namespace tartini::parallel {

Reduction::Reduction(const Communicator& world, const Plan& plan, const Partition& partition,
                     const std::vector<int>& daughters,
                     const std::function<int(Multipole)>& block_size)
    : starts_{0} {
  std::vector<int> start_on_owner(plan.columns.size());
  std::vector<int> filled(partition.ranks);
  for (int id = 0; id < count(plan.columns); ++id) {
    if (plan.columns[id].parent < 0) {
      int& used = filled[partition.column_rank[id]];
      start_on_owner[id] = used;
      used += block_size(plan.columns[id].mode);
    }
  }
  owned_size_ = filled[world.rank()];
  std::vector<PetscSFNode> roots;
  for (const int id : daughters) {
    const int length = block_size(plan.columns[id].mode);
    starts_.push_back(starts_.back() + length);
    for (int k = 0; k < length && partition.column_rank[id] != world.rank(); ++k) {
      roots.push_back({partition.column_rank[id], start_on_owner[id] + k});
    }
  }
  if (world.any(roots.empty() ? 0 : 1) != 0) {
    check_petsc(PetscSFCreate(world.get(), &forest_));
    check_petsc(PetscSFSetGraph(forest_, owned_size_, count(roots), nullptr, PETSC_COPY_VALUES,
                                roots.data(), PETSC_COPY_VALUES));
    check_petsc(PetscSFSetUp(forest_));
  }
}

Reduction::~Reduction() {
  if (std::uncaught_exceptions() == 0) {  // destruction is collective
    static_cast<void>(PetscSFDestroy(&forest_));
  }
}

void Reduction::add_to_owners(double* buffer) const { add_to_owners(buffer + owned_size_, buffer); }

void Reduction::add_to_owners(const double* foreign, double* owned) const {
  if (forest_ != nullptr) {
    check_petsc(PetscSFReduceBegin(forest_, MPIU_SCALAR, foreign, owned, MPIU_SUM));
    check_petsc(PetscSFReduceEnd(forest_, MPIU_SCALAR, foreign, owned, MPIU_SUM));
  }
}

}  // namespace tartini::parallel
