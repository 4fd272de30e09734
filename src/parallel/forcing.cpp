#include "parallel/forcing.hpp"

namespace tartini::parallel {

TARTINI_KERNEL void add_multiple(double weight, const double* values, int length, double* sum) {
  TARTINI_INDEPENDENT
  for (int i = 0; i < length; ++i) {
    sum[i] += weight * values[i];
  }
}

Forcing::Forcing(const Communicator& world, const Reduction& reduction)
    : reduction_(&reduction), foreign_(reduction.size() - reduction.owned_size()) {
  check_petsc(VecCreateMPI(world.get(), reduction.owned_size(), PETSC_DETERMINE, &vector_));
  check_petsc(PetscObjectSetName(reinterpret_cast<PetscObject>(vector_), "second-order forcing"));
  check_petsc(VecGetArray(vector_, &owned_));
  values_ = owned_;
  check_petsc(VecRestoreArray(vector_, &owned_));
}

Forcing::~Forcing() {
  if (std::uncaught_exceptions() == 0) {  // destruction is collective
    static_cast<void>(VecDestroy(&vector_));
  }
}

void Forcing::open() {
  check_petsc(VecGetArray(vector_, &owned_));
  std::ranges::fill(foreign_, 0.0);
}

void Forcing::close() {
  reduction_->add_to_owners(foreign_.data(), owned_);
  check_petsc(VecRestoreArray(vector_, &owned_));
}

void Forcing::view() { check_petsc(VecViewFromOptions(vector_, nullptr, "-forcing_view")); }

}  // namespace tartini::parallel
