#pragma once

#include <list>
#include <map>

#include "tartini/coupling/sources.hpp"
#include "tartini/linear/driven.hpp"
#include "tartini/linear/initial_data.hpp"
#include "tartini/linear/quiet_data.hpp"

namespace tartini::coupling {

/// How the daughters of a pair of parents start. Radiated energies depend on this convention.
enum class Convention {
  quiet,   ///< linear::QuietData, with the same fluid elements at the same places and densities
  driven,  ///< linear::DrivenResponse, for an eigenmode with another or with a stationary parent
  empty,   ///< the evolved variables are zero, for a pulse with anything: it has not met the star
  stationary,   ///< linear::DrivenResponse at zero frequency, if the input asks for it
  equilibrium,  ///< the same as the start of an evolution, for rigid rotation with itself
};

/// The name and the meaning, for the results.
std::string_view describe(Convention convention);

/// On a star with a push, the pair is judged as it would be on that star at rest.
Convention convention(const linear::History& history, Multipole hat_mode, const linear::Shape& hat,
                      Multipole bar_mode, const linear::Shape& bar);

/// The real part of a first-order mode, and the object that holds its jets.
struct StartingParent {
  linear::InitialMode data;
  linear::Operator* equations;
  Parent* jets;
};

/// Makes second-order initial data, and keeps the factorisations that later calls can use.
class DaughterData {
 public:
  DaughterData() = default;
  /// For parents that are given at another time than 0.
  explicit DaughterData(double time) : time_(time) {}

  /// The daughter's state that belongs to one pair of parents, without the angular factor.
  Vector solve(Convention how, Coupler& sources, linear::Operator& daughter,
               const StartingParent& hat, const StartingParent& bar);
  /// What a state of the daughter lacks to meet its constraints and junction conditions.
  Vector shortfall(const Vector& state, Coupler& sources, linear::Operator& daughter,
                   const StartingParent& hat, const StartingParent& bar);
  /// Whether the last call of `solve` met a resonance.
  [[nodiscard]] bool was_resonant() const { return was_resonant_; }

 private:
  struct Response {
    Multipole mode;
    Complex exponent;
    linear::DrivenResponse solver;
  };
  const linear::DrivenResponse& response(linear::Operator& daughter, Complex exponent);

  const linear::QuietData& quiet_data(linear::Operator& daughter);

  double time_ = 0;
  std::map<Multipole, linear::QuietData> quiet_;
  std::list<Response> responses_;  // the latest few
  bool was_resonant_ = false;
};

}  // namespace tartini::coupling
