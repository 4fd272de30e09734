#pragma once

#include "tartini/background/profile.hpp"
#include "tartini/io/files.hpp"
#include "tartini/linear/initial_data.hpp"

/// Users' tables of radial profiles. docs/matter.md describes them. Every reader throws InputError.
namespace tartini::io {

background::StellarModel read_stellar_model(const Path& path);

/// The star at the start, as a table that `read_stellar_model` takes. A hot star needs its fluid.
std::string to_profile(const background::Star& star,
                       const std::optional<background::HotFluid>& hot);

struct ShapeFile {
  linear::Shape shape;
  double radius;  ///< of its last row, which is the surface; NaN if it is given as r/R
};
ShapeFile read_shape(const Path& path, angular::Multipole mode);

}  // namespace tartini::io
