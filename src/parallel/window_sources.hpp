#pragma once

#include "parallel/window.hpp"
#include "tartini/coupling/staged_sources.hpp"
#include "tartini/parallel/system.hpp"

namespace tartini::parallel {

/// The sources of a rank's triples at the nodes of a window.
///
/// Those of radiative daughters are evaluated four nodes at a time, one multipole after another.
/// The others go one node at a time, while their parents are there.
class WindowSources {
 public:
  /// Where the forcings of a daughter's slot are added, one node after another.
  using Destination = std::function<double*(int slot)>;

  /// The system must outlive them.
  WindowSources(System& system, int nodes);

  /// Takes note of the parents, whose states `state_of(parent, node)` gives, and adds the sources
  /// of the daughters with l < 2.
  void begin(const Window& window, const std::function<const double*(int, int)>& state_of,
             const Destination& destination);
  /// The radiative multipoles that this rank has sources for, in the order that is fastest.
  [[nodiscard]] std::vector<Multipole> families() const;
  void add(Multipole family, const Destination& destination);

 private:
  struct Member {
    coupling::StagedSources sources;
    const System::Work* work;
  };
  struct Family {
    Multipole mode;
    int grid;  // in monomials_
    std::vector<Member> members;
  };
  /// Four nodes.
  struct Group {
    std::vector<coupling::StagedParent> parents;
    coupling::StagedMonomials::Values monomials;
    int grid = -1;  // of those
  };

  coupling::StepSlices slices_of(int group);
  void add_group(const Family& family, int number, const Destination& destination);

  System* system_;
  const Window* window_ = nullptr;
  std::vector<coupling::StagedMonomials> monomials_;
  coupling::StagedKernel::Programs programs_;
  std::vector<Family> families_;
  std::vector<Group> groups_;
  std::vector<linear::Slice> slices_;  // only one, if the background is static
  std::array<Rows, coupling::StagedSources::most_requests> forcings_;
};

}  // namespace tartini::parallel
