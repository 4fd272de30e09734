#pragma once

#include <deque>

#include "tartini/coupling/daughter_data.hpp"

namespace tartini::coupling {

/// The modes of a star before its push. They are found there, for the time at which the run starts,
/// and carried over to the same nodes of the pushed star as linear::carried_over says.
class RestingStar {
 public:
  /// The history of the slice must have a push.
  explicit RestingStar(const linear::Slice& pushed);
  RestingStar(const RestingStar&) = delete;
  RestingStar& operator=(const RestingStar&) = delete;

  /// The mode as it is on the star at rest.
  linear::InitialMode mode(Multipole multipole, const linear::Shape& shape);
  /// The same on the pushed star.
  ComplexVector carried_over(const ComplexVector& state, linear::Operator& pushed);
  /// Keeps a mode at rest as a parent, for as long as this object lives.
  StartingParent parent(Multipole multipole, const linear::InitialMode& data);

  /// The response to two such parents, and its DaughterData::shortfall on the star at rest.
  struct Daughter {
    Vector state, shortfall;
    bool is_resonant;
  };
  Daughter daughter(Convention how, const Triple& triple, const StartingParent& hat,
                    const StartingParent& bar);

 private:
  linear::Operator& equations(Multipole mode);

  double start_;
  linear::Slice slice_;
  Workspace workspace_;
  std::map<Multipole, std::unique_ptr<linear::Operator>> operators_;
  std::deque<Parent> parents_;
  DaughterData solver_;
  std::optional<Triple> triple_;  // of the latest sources
  std::unique_ptr<Coupler> sources_;
};

}  // namespace tartini::coupling
