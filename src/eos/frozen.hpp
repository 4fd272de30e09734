#pragma once

#include <functional>

#include "tartini/eos/equation_of_state.hpp"
#include "tartini/eos/smoothed.hpp"

/// Matter whose composition is frozen while it oscillates, so that it is stiffer than its
/// equilibrium.
namespace tartini::eos {

/// The adiabatic index over that of the equilibrium, and its derivative, at a log-enthalpy.
struct IndexRatio {
  double value = 1;
  double slope = 0;
};
using IndexRatios = std::function<IndexRatio(double s)>;

/// As eos::stratified, but each element has an index of its own, which it keeps when it is
/// compressed.
EquationOfStatePtr frozen(BarotropePtr equilibrium, IndexRatios ratios);

/// Those of the `gamma1` in a table's rows, blurred by a Gaussian of the given width in sqrt(s). It
/// has no negative lobes, so a table that is stable against convection stays so.
IndexRatios tabulated_ratios(const Smoothed& fluid, double width, double highest_s);

}  // namespace tartini::eos
