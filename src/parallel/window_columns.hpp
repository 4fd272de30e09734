#pragma once

#include "linear/bundle_operator.hpp"
#include "parallel/dissipation.hpp"
#include "parallel/window.hpp"

/// Two ways in which columns go through a window. They agree but for rounding.
namespace tartini::parallel {

/// What the columns of a rank read and write in one window.
struct Passage {
  const Window* window;
  double* state;  ///< the System's
  /// The forcing of a daughter at the nodes, one after another.
  std::function<const double*(const System::Column&)> forcing;
  /// Gets the signal of a column at a sample.
  std::function<linear::Signal&(const System::Column&, int sample)> signal;
  /// Says whether the window is still wanted.
  std::function<bool()> goes_on;

  [[nodiscard]] const double* forcing_at(const System::Column& column, int node) const {
    return forcing(column) + node * column.equations->forcing_layout().size;
  }
  /// Adds what a daughter's forcing at a node contributes to its signal at each sample.
  void add_forced_signal(const System::Column& column, int node, linear::Signal forced) const;
};

/// Gets the state of a column at a node.
using AtNode = std::function<void(const System::Column&, int node, const double* values)>;

/// Columns of any multipoles, each through its own linear::Operator.
class Singles {
 public:
  /// They are all parents or all daughters.
  Singles(System& system, const Plan& plan, std::vector<const System::Column*> columns);

  void advance(const Passage& passage, const AtNode& at_node = {});

 private:
  void write_drives(const Passage& passage);

  linear::Slice* slice_;
  std::vector<const System::Column*> columns_;
  std::vector<System::Column> packed_;  // the same, with their places in the track
  int length_ = 0;
  std::optional<Dissipation> dissipation_;
  std::vector<double> zeros_;
  Track track_;
};

/// Daughters of one multipole with waves, in bundles.
class Bundles {
 public:
  /// What all the Bundles of a rank share, since they take turns.
  struct Room {
    Track track;
    Rows at_steps, at_nodes;  ///< the instants of the operator
    int instants = 0;
    AlignedVector forcing, zeros, single;
  };

  Bundles(const Plan& plan, const std::vector<bool>& kinked,
          std::vector<const System::Column*> columns);

  [[nodiscard]] const std::vector<const System::Column*>& columns() const { return columns_; }
  void advance(const Passage& passage, Room& room);

 private:
  using Members = std::span<const System::Column* const>;

  void capture(const Window& window, Room& room) const;
  void write_drives(const Passage& passage, Members members, Room& room);
  void advance_bundle(const Passage& passage, int first, Room& room);

  std::vector<const System::Column*> columns_;
  linear::Operator* equations_;
  linear::BundleOperator bundled_;
  std::vector<double> is_damped_;  // 1 or 0 for each column, padded
  std::optional<BundleDissipation> dissipation_;
};

}  // namespace tartini::parallel
