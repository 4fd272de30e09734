#pragma once

#include <array>
#include <span>
#include <string_view>

#include "tartini/eos/table.hpp"

namespace tartini::eos {

/// p = K n^gamma between dividing values of the rest-mass density n, with p and rho continuous.
struct Pieces {
  double K;  ///< of the first piece
  std::vector<double> gammas;
  std::vector<double> dividers;  ///< ascending, and one fewer
};

/// A core in the form of Read, Lackey, Owen and Friedman (2009). Its pieces meet at 10^14.7 and
/// 10^15 g/cm^3.
struct ReadFit {
  std::string_view name;
  double log_p1;  ///< the decimal logarithm of the pressure at the first of them, in dyn/cm^2
  std::array<double, 3> gammas;
};

/// Their 34 fits.
std::span<const ReadFit> read_fits();

/// The core on top of their fit to the SLy crust. Throws InputError if the two do not meet.
Pieces with_crust(const ReadFit& core);

/// Rows that are so close that nothing is lost.
Table tabulate(const Pieces& pieces);

}  // namespace tartini::eos
