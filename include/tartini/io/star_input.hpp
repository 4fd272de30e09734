#pragma once

#include "tartini/background/star.hpp"
#include "tartini/io/settings.hpp"

namespace tartini::io {

/// The star of [star] and [eos]. Throws InputError.
background::Star make_star(const Settings& settings);

/// The refusal of something that the input language has and this release does not.
InputError unavailable(const Section& section, std::string_view key, const std::string& cure);

}  // namespace tartini::io
