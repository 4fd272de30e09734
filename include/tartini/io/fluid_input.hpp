#pragma once

#include "tartini/background/star.hpp"
#include "tartini/eos/smoothed.hpp"
#include "tartini/io/settings.hpp"

namespace tartini::io {

/// The matter that [eos] describes.
struct FluidInput {
  /// How a table is made into a fluid.
  struct Treatment {
    eos::Smoothed::Envelope envelope = eos::Smoothed::Envelope::own;
    double smoothing = 0.02;  ///< unless the input gives it
    bool continues = false;
    double scale = 1;  ///< see eos::Smoothed; io::star_recipes suits it to the star
  };
  /// The treatments that [eos] allows for a star that moves, the most faithful first. Only the
  /// first has the table's own crust, and it is left out unless `crust_may_hold`.
  static std::vector<Treatment> treatments(const Section& section, bool crust_may_hold);

  /// Both throw InputError.
  FluidInput(const Section& section, const Treatment& treatment);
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
