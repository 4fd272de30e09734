#pragma once

#include <algorithm>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <vector>

/// Marks a function that is compiled for several instruction sets, of which the loader picks one.
/// TARTINI_INDEPENDENT promises that the iterations of the next loop do not overlap in memory.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__)
#define TARTINI_KERNEL \
  [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#define TARTINI_INDEPENDENT _Pragma("GCC ivdep")
#define TARTINI_DISPATCHES
#else
#define TARTINI_KERNEL
#define TARTINI_INDEPENDENT
#endif

namespace tartini {

/// The doubles in the widest vector register.
inline constexpr int lanes = 8;

inline constexpr int widest_block = 5 * lanes;

constexpr int padded(int length) { return (length + lanes - 1) / lanes * lanes; }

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
  std::vector<double, boost::alignment::aligned_allocator<double, 64>> data_;
};

/// Covers a padded length with blocks that fit in registers, and calls `work<width>(offset)` for
/// each.
template <typename Work>
void for_each_block(int length, Work work) {
  int offset = 0;
  for (; length - offset > widest_block; offset += 4 * lanes) {
    work.template operator()<4 * lanes>(offset);
  }
  switch ((length - offset) / lanes) {
    case 5:
      return work.template operator()<5 * lanes>(offset);
    case 4:
      return work.template operator()<4 * lanes>(offset);
    case 3:
      return work.template operator()<3 * lanes>(offset);
    case 2:
      return work.template operator()<2 * lanes>(offset);
    case 1:
      return work.template operator()<lanes>(offset);
    default:
      return;
  }
}

}  // namespace tartini
