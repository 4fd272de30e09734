#include "support/lines.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tartini {

std::string describe_lines(std::vector<int> lines) {
  std::ranges::sort(lines);
  std::string text;
  for (auto first = lines.begin(); first != lines.end();) {
    const auto gap = std::adjacent_find(first, lines.end(), [](int a, int b) { return b > a + 1; });
    const auto last = gap == lines.end() ? gap - 1 : gap;
    text += !text.empty() ? ", " : lines.size() == 1 ? "line " : "lines ";
    text += *last == *first ? fmt::format("{}", *first) : fmt::format("{} to {}", *first, *last);
    first = last + 1;
  }
  return text;
}

}  // namespace tartini
