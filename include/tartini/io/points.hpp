#pragma once

#include <string>
#include <vector>

#include "tartini/io/files.hpp"

namespace tartini::io {

/// An event at which `tartini sample` reports the fields.
struct SamplePoint {
  bool is_interior;
  double t, x, theta, phi;
  std::string origin;  ///< the file and line
};

/// Reads a table with the columns region, t, x, theta and phi. Throws InputError.
std::vector<SamplePoint> read_points(const Path& path);

}  // namespace tartini::io
