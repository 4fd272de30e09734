#pragma once

#include <set>

#include "tartini/coupling/point_kernel.hpp"
#include "tartini/coupling/staged_parent.hpp"

namespace tartini::coupling {

/// Those monomials of a grid that some staged kernels need, at the instants of a step.
class StagedMonomials {
 public:
  using Values = Interleaved<stages>;

  /// Without a star there are none.
  explicit StagedMonomials(const Monomials* monomials) : monomials_(monomials) {}

  /// The row of Values that will hold a row of the Monomials.
  int add(int row);
  [[nodiscard]] int size() const { return count(rows_); }
  /// On the grid of a daughter. On a static background only the first instant is written.
  void evaluate(Multipole daughter, const StepSlices& step, Values& values) const;

 private:
  const Monomials* monomials_;
  std::vector<int> rows_;
};

/// A PointKernel for all the stages of a step.
///
/// The stages share each coefficient, and two of them also the sums of monomials. The pairs of an
/// output that have a jet of one parent in common are summed before they are multiplied by it.
class StagedKernel {
 public:
  /// All but the coefficients. The triples of one channel and grid have the same.
  struct Program {
    bool hat_is_common;
    std::vector<int> destinations;
    /// Counts, and offsets within a block of nodes, in the order in which they are needed.
    std::vector<std::uint16_t> code;
    auto operator<=>(const Program&) const = default;
  };
  using Programs = std::set<Program>;

  /// Keeps its program in `programs`, which must outlive it.
  StagedKernel(const PointKernel& plain, StagedMonomials& monomials, Programs& programs);

  struct Task {
    const StagedKernel* kernel;
    const StagedJets *hat, *bar;
    double weight;
    double* result;
  };
  /// What tasks share.
  struct Frame {
    const StagedMonomials::Values* monomials;
    bool moves;              ///< whether the background does
    int first, length;       ///< as in PointKernel::evaluate
    int distance;            ///< between the results of two stages
    bool has_third = false;  ///< as in StepSlices
  };
  /// Neighbours with one program go together, which saves time and changes no bit.
  static void evaluate(std::span<const Task> tasks, const Frame& frame);
  [[nodiscard]] std::span<const double> coefficients() const { return coefficients_; }

 private:
  template <typename R, int together, int distinct>
  static void evaluate_nodes(const Task* tasks, const Frame& frame, int offset);

  const Program* program_;
  std::vector<double> coefficients_;
};

}  // namespace tartini::coupling
