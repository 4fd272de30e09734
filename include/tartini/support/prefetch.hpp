#pragma once

#include <cstddef>
#include <span>

namespace tartini {

/// Asks for values that will soon be needed to be brought from memory to the second-level cache.
template <typename Range>
void prefetch(const Range& values) {
  constexpr std::size_t line = 64;
  const std::span<const std::byte> bytes = std::as_bytes(std::span(values));
  for (std::size_t k = 0; k < bytes.size(); k += line) {
    __builtin_prefetch(&bytes[k], 0, 2);
  }
  asm volatile("");  // or g++ finds that the function does nothing, and drops its calls
  if (!bytes.empty()) {
    __builtin_prefetch(&bytes.back(), 0, 2);
  }
}

}  // namespace tartini
