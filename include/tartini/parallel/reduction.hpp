#pragma once

#include <petscsf.h>

#include <functional>
#include <vector>

#include "tartini/parallel/communicator.hpp"
#include "tartini/parallel/partition.hpp"

namespace tartini::parallel {

/// Sums what several ranks hold for the same daughter, on the rank that owns it.
///
/// A rank's buffer has one block for each of the given daughters: first all that it owns, in the
/// order of the plan, and then others. A PetscSF adds the blocks in a fixed order, so that results
/// repeat bit for bit, which they do not with VecSetValues.
class Reduction {
 public:
  Reduction(const Communicator& world, const Plan& plan, const Partition& partition,
            const std::vector<int>& daughters, const std::function<int(Multipole)>& block_size);
  ~Reduction();
  Reduction(const Reduction&) = delete;
  Reduction& operator=(const Reduction&) = delete;

  /// Where the block of the given place in `daughters` starts.
  [[nodiscard]] int start(int slot) const { return starts_[slot]; }
  [[nodiscard]] int block_size(int slot) const { return starts_[slot + 1] - starts_[slot]; }
  [[nodiscard]] int size() const { return starts_.back(); }
  [[nodiscard]] int owned_size() const { return owned_size_; }

  /// Collective.
  void add_to_owners(double* buffer) const;
  /// The same for a buffer whose two parts lie apart.
  void add_to_owners(const double* foreign, double* owned) const;

 private:
  std::vector<int> starts_;
  int owned_size_ = 0;
  PetscSF forest_ = nullptr;  // null if no daughter is shared
};

}  // namespace tartini::parallel
