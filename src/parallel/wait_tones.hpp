#pragma once

#include "linear/wait_series.hpp"
#include "parallel/tones.hpp"

namespace tartini::parallel {

/// Continues the tones of a star at rest through the wait for its collapse.
class WaitTones {
 public:
  /// The wait must outlive it.
  WaitTones(const background::Wait& wait, const linear::Slice& moving) : slices_(wait, moving) {}

  /// The equations at z = 0. They last until those of another multipole are used.
  linear::Operator& at_rest(angular::Multipole mode) { return solver(mode).at_rest(); }
  /// The drive there, from those at the wait's times.
  [[nodiscard]] coupling::Drive at_rest(const std::vector<coupling::Drive>& drives) const;

  /// For the tone of a free mode.
  Tone of_mode(angular::Multipole mode, const Tone& tone);
  /// For the `tones_of` a drive.
  std::vector<Tone> of_response(angular::Multipole mode, const std::vector<coupling::Drive>& drives,
                                std::vector<Tone> tones);

 private:
  const linear::WaitSolver& solver(angular::Multipole mode);
  /// Gives a tone the terms of a series and of its signal. A free mode has no drives.
  Tone with_terms(angular::Multipole mode, Tone tone, ComplexMatrix terms,
                  const std::vector<coupling::Drive>& drives = {});

  linear::WaitSlices slices_;
  std::optional<linear::WaitSolver> solver_;  // of the latest multipole
};

}  // namespace tartini::parallel
