#pragma once

#include <functional>

namespace tartini {

/// The root, to rounding, of a function that changes sign between the two bounds.
double find_root(const std::function<double(double)>& function, double lower, double upper);

/// Where a function with one maximum between the two bounds has it.
double find_maximum(const std::function<double(double)>& function, double lower, double upper);

}  // namespace tartini
