#pragma once

#include <petscvec.h>

#include "tartini/parallel/reduction.hpp"

namespace tartini::parallel {

void add_multiple(double weight, const double* values, int length, double* sum);

/// The sum of the quadratic sources of each daughter, as a distributed PETSc vector.
///
/// A rank adds straight into the blocks of the daughters that it owns. What it has for the others
/// goes to their owners through the reduction. All that is not const is collective.
class Forcing {
 public:
  /// The reduction must outlive the vector.
  Forcing(const Communicator& world, const Reduction& reduction);
  ~Forcing();
  Forcing(const Forcing&) = delete;
  Forcing& operator=(const Forcing&) = delete;

  /// Begins a sum. The blocks of this rank's own daughters keep their values until `clear`.
  void open();
  void clear(int start, int length) const { std::fill_n(owned_ + start, length, 0.0); }
  /// Where to add for a slot of the reduction.
  double* block(int slot) {
    const int start = reduction_->start(slot);
    const int foreign = start - reduction_->owned_size();
    return foreign < 0 ? owned_ + start : foreign_.data() + foreign;
  }
  /// Completes the sum over the ranks.
  void close();

  /// This rank's part of the last sum.
  [[nodiscard]] const double* values() const { return values_; }
  /// Shows the vector as the option -forcing_view asks.
  void view();

 private:
  const Reduction* reduction_;
  Vec vector_ = nullptr;
  double* owned_ = nullptr;         // while a sum is open
  const double* values_ = nullptr;  // a vector on the host never moves its array
  std::vector<double> foreign_;
};

}  // namespace tartini::parallel
