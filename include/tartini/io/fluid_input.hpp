#pragma once

#include "tartini/background/star.hpp"
#include "tartini/eos/smoothed.hpp"
#include "tartini/io/settings.hpp"

namespace tartini::io {

/// The matter that [eos] describes.
struct FluidInput {
  /// Throws InputError.
  explicit FluidInput(const Section& section, bool star_moves = false);

  eos::BarotropePtr cold;
  /// The same, if it follows a table or a piecewise polytrope.
  std::shared_ptr<const eos::Smoothed> smoothed;
  std::string format;  ///< of its file, if it has one
  std::optional<background::HotFluid> hot;

  /// What a star in equilibrium is made of.
  [[nodiscard]] eos::BarotropePtr equilibrium() const { return hot ? hot->equilibrium : cold; }
};

}  // namespace tartini::io
