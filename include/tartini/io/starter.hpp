#pragma once

#include <string>

namespace tartini::io {

/// An input that runs, with every other key of the table of options in a comment.
std::string starter_input();

}  // namespace tartini::io
