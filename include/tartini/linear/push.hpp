#pragma once

#include <functional>
#include <string>

#include "tartini/background/star.hpp"

namespace tartini::linear {

/// What sets a static star in motion: a disturbance, or a displacement along a radial eigenmode.
struct Push {
  /// Below this size a push only stands for a limit, and the star is still all but at rest.
  static constexpr double tiny = 1e-4;
  /// A push of this size stands five digits above rounding.
  static constexpr double weakest = 1e-11;

  background::Disturbance disturbance;
  std::string mode;      ///< such as "F", in any letter case; empty for none
  double amplitude = 0;  ///< its xi/R at the surface, at t = 0

  [[nodiscard]] double size() const;
};

/// The star that `make` gives, after a push. Throws InputError if it has no such mode, or cannot be
/// displaced so far.
///
/// No initial data fit the pushed star exactly, and what does not fit leaves as a pulse of the size
/// of the push. `with_lead` therefore gives a tiny push before t = 0, so that the pulse has gone by
/// then. The push is weakened by the factor by which an unstable star amplifies it in that time,
/// and a stable mode is set back in phase, so that the lead moves neither the collapse nor the
/// tone.
background::Star pushed_star(const std::function<background::Star(background::Disturbance)>& make,
                             const Push& push, bool with_lead);

}  // namespace tartini::linear
