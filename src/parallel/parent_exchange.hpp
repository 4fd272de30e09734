#pragma once

#include <petscsf.h>

#include "tartini/parallel/system.hpp"

namespace tartini::parallel {

/// Some states of each of a rank's parents. The rank that reports a parent evolves it, and sends
/// them to the others whose triples need it.
class ParentExchange {
 public:
  /// Collective.
  ParentExchange(const Communicator& world, const Plan& plan, const Partition& partition,
                 System& system, int states);
  ~ParentExchange();
  ParentExchange(const ParentExchange&) = delete;
  ParentExchange& operator=(const ParentExchange&) = delete;

  /// Those that this rank must evolve. A rank that works alone evolves all that it holds.
  [[nodiscard]] const std::vector<const System::Column*>& own() const { return own_; }
  /// By the parent's place among the system's columns.
  double* state(int parent, int number) { return values_[places_[parent] * states_ + number]; }
  /// Collective.
  void share();

 private:
  int states_;
  std::vector<const System::Column*> own_;
  std::vector<int> places_;  // this rank's own parents come first
  Rows values_;
  MPI_Datatype unit_ = MPI_DATATYPE_NULL;
  PetscSF forest_ = nullptr;  // null on one rank
};

}  // namespace tartini::parallel
