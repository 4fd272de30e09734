#pragma once

#include "tartini/background/history.hpp"
#include "tartini/background/star.hpp"

namespace tartini::background {

/// Gives a history the one segment of a star that has Star::layered, with its complexity and its
/// truncation. The history must have the star's surface already.
void store_layers(const Star& star, History& history);

}  // namespace tartini::background
