#pragma once

#include <memory>

#include "tartini/coupling/parent.hpp"

namespace tartini::coupling {

class Workspace;

/// What two parents do to one daughter, without the angular factor.
class Coupler {
 public:
  /// The workspace must outlive the coupler.
  static std::unique_ptr<Coupler> make(Workspace& workspace, const angular::Triple& triple);
  virtual ~Coupler() = default;

  /// Tells two parents which of their jets `evaluate` will need.
  virtual void announce(Parent& hat, Parent& bar) const = 0;

  enum class Detail {
    rates,       ///< what the evolution needs
    everything,  ///< also what diagnostics and initial data need
  };
  /// Writes the forcing times a weight, in the daughter's ForcingLayout, for parents that have been
  /// updated. What the detail leaves out is undefined.
  virtual void evaluate(Parent& hat, Parent& bar, Detail detail, double weight,
                        double* forcing) = 0;
  /// The floating-point operations of the rates on the two grids.
  [[nodiscard]] virtual int operations(const linear::Resolution& nodes) const = 0;
};

}  // namespace tartini::coupling
