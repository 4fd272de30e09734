#pragma once

#include <string_view>

namespace tartini::io {

/// What a number measures. With G = c = 1, lengths, times and masses are one dimension.
enum class Dimension { none, length, area, density, pressure, speed, wall_time };

/// One of a unit, such as "km" or "MeV fm^-3", in the code's units; wall time is in seconds. Throws
/// InputError, with some units that the dimension has, for an unknown one.
double unit_value(std::string_view unit, Dimension dimension);

/// A number followed by a unit, such as "12 km", in the code's units. Throws InputError.
double parse_quantity(std::string_view text, Dimension dimension);

}  // namespace tartini::io
