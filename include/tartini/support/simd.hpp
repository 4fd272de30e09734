#pragma once

#include <algorithm>
#include <array>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <vector>

/// Marks a function that is compiled for several instruction sets, of which the loader picks one.
/// TARTINI_INDEPENDENT promises that the iterations of the next loop do not overlap in memory.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && !defined(TARTINI_SCALAR)
#if __GNUC__ >= 12
#define TARTINI_KERNEL \
  [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#else  // it cannot ask a processor for its level, only for single features
#define TARTINI_KERNEL [[gnu::target_clones("avx512f", "fma", "default"), gnu::flatten]]
#endif
#define TARTINI_INDEPENDENT _Pragma("GCC ivdep")
#define TARTINI_DISPATCHES
#else
#define TARTINI_KERNEL
#define TARTINI_INDEPENDENT
#endif

namespace tartini {

/// The doubles in the widest vector register.
inline constexpr int lanes = 8;

constexpr int padded(int length) { return (length + lanes - 1) / lanes * lanes; }

/// Doubles that start where a vector register can load them.
using AlignedVector = std::vector<double, boost::alignment::aligned_allocator<double, 64>>;

/// Rows of equal length, each aligned and padded to whole vector registers. Starts as zeros.
class Rows {
 public:
  Rows() = default;
  Rows(int rows, int length)
      : stride_(padded(length)), data_(static_cast<std::size_t>(rows) * stride_) {}

  template <typename Index>
  double* operator[](Index row) {
    return data_.data() + static_cast<std::ptrdiff_t>(row) * stride_;
  }
  template <typename Index>
  const double* operator[](Index row) const {
    return data_.data() + static_cast<std::ptrdiff_t>(row) * stride_;
  }
  [[nodiscard]] int stride() const { return stride_; }

 private:
  int stride_ = 0;
  AlignedVector data_;
};

/// Values that are meant to stay in registers. Zeroing or copying them as a whole would make the
/// compiler go through memory.
template <int width>
struct Block {
  Block() {
    for (int i = 0; i < width; ++i) {
      values[i] = 0;
    }
  }
  double& operator[](int i) { return values[i]; }
  void store(double* destination) const {
    for (int i = 0; i < width; ++i) {
      destination[i] = values[i];
    }
  }

  std::array<double, width> values;
};

/// Calls `work<n>()` with the given n, which must be from 1 to `most`.
template <int most, typename Work>
void with_constant(int n, Work work) {
  if constexpr (most > 1) {
    if (n < most) {
      return with_constant<most - 1>(n, work);
    }
  }
  work.template operator()<most>();
}

/// The size of the next of the fewest, most equal pieces of at most `most`.
constexpr int next_piece(int left, int most) {
  if (left <= most) {
    return left;
  }
  const int pieces = (left + most - 1) / most;
  return (left + pieces - 1) / pieces;
}

/// Covers a padded length with blocks of at most so many registers, and calls `work<width>(offset)`
/// for each.
template <int most = 5, typename Work>
void for_each_block(int length, Work work) {
  for (int offset = 0, registers = 0; offset < length; offset += registers * lanes) {
    registers = next_piece((length - offset) / lanes, most);
    with_constant<most>(registers, [&]<int n>() { work.template operator()<n * lanes>(offset); });
  }
}

}  // namespace tartini
