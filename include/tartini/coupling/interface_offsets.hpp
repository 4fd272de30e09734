#pragma once

#include "tartini/coupling/point_kernel.hpp"
#include "tartini/linear/slice.hpp"

namespace tartini::coupling {

/// What two parents add to a daughter's conditions at the interfaces of a star.
class InterfaceOffsets {
 public:
  /// The rows that the kernel writes: those of linear::Offset, and what a crossing adds to that of
  /// xi and to its rate.
  static constexpr int rows = static_cast<int>(linear::Offset::end) + 2;

  InterfaceOffsets() = default;
  /// It has no outputs on a grid without interfaces.
  InterfaceOffsets(const Oriented& oriented, const linear::Domain& domain,
                   const linear::ForcingLayout& layout, Monomials& monomials);

  [[nodiscard]] const PointKernel& kernel() const { return kernel_; }
  /// Writes the jumps of the kernel's rows into a forcing.
  void write(const double* values, const linear::ForcingLayout& layout, double* forcing) const;
  /// Evaluates the kernel first, for the parents' jets in the order of the tables.
  void evaluate(const Rows& first, const Rows& second, const linear::ForcingLayout& layout,
                double* forcing) const;

 private:
  std::vector<linear::Interface> interfaces_;
  PointKernel kernel_;
};

}  // namespace tartini::coupling
