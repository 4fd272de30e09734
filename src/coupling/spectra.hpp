#pragma once

#include <map>
#include <optional>

#include "tartini/linear/initial_data.hpp"
#include "tartini/linear/spectrum.hpp"

namespace tartini::coupling {

/// The eigenmodes of a static background. Those of each multipole are found once, when needed.
class Spectra {
 public:
  /// The history must outlive this object.
  explicit Spectra(const linear::History& history) : history_(&history) {}

  /// The name is in lower case. Throws InputError, with the names that there are.
  const linear::Eigenmode& named(angular::Multipole mode, const std::string& name);
  /// Gives an eigenmode of a nearly equal star the frequency that it has here, if it is found.
  void retune(angular::Multipole mode, linear::Shape& shape);
  /// The mode, or the mirror image of one, that is nearest to a frequency in the complex plane.
  /// There is none for a frequency outside the ranges in which all modes are known.
  std::optional<linear::Eigenmode> nearest(angular::Multipole mode, Complex omega);

 private:
  const linear::ModeList& of(angular::Multipole mode, int overtones);

  const linear::History* history_;
  std::map<std::pair<angular::Multipole, int>, linear::ModeList> found_;
};

}  // namespace tartini::coupling
