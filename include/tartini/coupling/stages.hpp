#pragma once

#include <array>

#include "tartini/linear/slice.hpp"

namespace tartini::coupling {

/// A step of the classical Runge-Kutta method has four stages at three instants: its start, its
/// middle and its end. Sources depend on the parents alone, so once those have taken their step,
/// the sources of all four stages can be evaluated together.
inline constexpr int stages = 4;
inline constexpr int instants = 3;
constexpr int instant_of(int stage) { return (stage + 1) / 2; }

// Their names in earlier releases.
inline constexpr int moments = instants;
constexpr int moment_of(int stage) { return instant_of(stage); }

/// The background at the three instants. Where it is static they are one and the same slice.
struct StepSlices {
  std::array<linear::Slice*, instants> slices;
  /// If given, the third stage has this instant of its own. The four may then be any times.
  linear::Slice* third = nullptr;

  [[nodiscard]] bool moves() const { return slices[0] != slices[1]; }
  [[nodiscard]] int distinct() const { return !moves() ? 1 : third != nullptr ? stages : instants; }
  /// By its number among the distinct ones.
  [[nodiscard]] linear::Slice& at_instant(int instant) const {
    return third != nullptr ? at_stage(instant) : *slices.at(instant);
  }
  [[nodiscard]] linear::Slice& at_stage(int stage) const {
    return stage == 2 && third != nullptr ? *third : *slices.at(instant_of(stage));
  }
};

/// Rows of which each has several versions, such as one for each stage. They are stored by blocks
/// of one vector register of nodes, so that a kernel which works through one block after another
/// finds its operands close together, and keeps them in the first-level cache.
template <int versions>
class Interleaved {
 public:
  Interleaved() = default;
  Interleaved(int rows, int nodes) : blocks_(padded(nodes) / lanes, offset(rows)) {}

  /// Where the nodes of a block are, from the block's start.
  static constexpr int offset(int row, int version = 0) {
    return (row * versions + version) * lanes;
  }
  /// The block that starts at a node.
  double* block(int node) { return blocks_[node / lanes]; }
  [[nodiscard]] const double* block(int node) const { return blocks_[node / lanes]; }

 private:
  Rows blocks_;
};

}  // namespace tartini::coupling
