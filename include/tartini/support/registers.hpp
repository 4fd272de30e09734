#pragma once

#include <utility>

#include "tartini/support/simd.hpp"

/// For kernels that arrange their work by the width and the number of the vector registers.
namespace tartini {

enum class Instructions { scalar, baseline, avx2, avx512 };

/// The best that this build and this processor have.
inline Instructions best_instructions() {
#if defined(TARTINI_DISPATCHES) && __GNUC__ >= 12
  if (__builtin_cpu_supports("x86-64-v4") != 0) {
    return Instructions::avx512;
  }
  if (__builtin_cpu_supports("x86-64-v3") != 0) {
    return Instructions::avx2;
  }
#elif defined(TARTINI_DISPATCHES)
  // Every processor with these features has the rest of the level.
  if (__builtin_cpu_supports("avx512vl") != 0 && __builtin_cpu_supports("avx512bw") != 0) {
    return Instructions::avx512;
  }
  if (__builtin_cpu_supports("avx2") != 0 && __builtin_cpu_supports("fma") != 0 &&
      __builtin_cpu_supports("bmi2") != 0) {
    return Instructions::avx2;
  }
#endif
#ifdef TARTINI_SCALAR
  return Instructions::scalar;
#else
  return Instructions::baseline;
#endif
}

/// Those that `with_registers` uses. They may be lowered, to stand in for another processor.
inline Instructions& chosen_instructions() {
  static Instructions chosen = best_instructions();
  return chosen;
}

/// A register of so many doubles, and the way to see aligned doubles as one.
template <int doubles>
struct Registers {
  // Only a typedef keeps an attribute that depends on a parameter.
  typedef double Type __attribute__((vector_size(doubles * sizeof(double))));
  static constexpr int width = doubles;

  static Type& at(double* values) { return *reinterpret_cast<Type*>(values); }
  static const Type& at(const double* values) { return *reinterpret_cast<const Type*>(values); }
};
template <>
struct Registers<1> {
  using Type = double;
  static constexpr int width = 1;

  static Type& at(double* values) { return *values; }
  static const Type& at(const double* values) { return *values; }
};

/// Calls `work(k)` for each k below n, without a loop, so that an array that k indexes can stay in
/// registers.
template <int n, typename Work>
[[gnu::always_inline]] inline void unrolled(Work work) {
  [&]<int... k>(std::integer_sequence<int, k...>) { (work(std::integral_constant<int, k>{}), ...); }
  (std::make_integer_sequence<int, n>{});
}

#ifdef TARTINI_DISPATCHES
// g++ allots registers loop by loop unless told otherwise, and then spills in the innermost.
template <typename Work>
[[gnu::target("arch=x86-64-v4"), gnu::optimize("ira-region=one"), gnu::flatten]] void with_avx512(
    Work work) {
  work(Registers<8>{});
}
template <typename Work>
[[gnu::target("arch=x86-64-v3"), gnu::flatten]] void with_avx2(Work work) {
  work(Registers<4>{});
}
#endif

/// Calls `work` with the Registers of the chosen instructions, and compiles it for them.
template <typename Work>
void with_registers(Work work) {
  switch (chosen_instructions()) {
#ifdef TARTINI_DISPATCHES
    case Instructions::avx512:
      return with_avx512(work);
    case Instructions::avx2:
      return with_avx2(work);
#endif
    case Instructions::scalar:
      return work(Registers<1>{});
    default:
      return work(Registers<2>{});
  }
}

}  // namespace tartini
