#pragma once

#include <string>
#include <vector>

namespace tartini {

/// The numbers of some lines of a file, for a message: "lines 3, 7 to 12".
std::string describe_lines(std::vector<int> lines);

}  // namespace tartini
