#pragma once

#include <bitset>
#include <map>

#include "tartini/linear/operator.hpp"
#include "tartini/spectral/small_matrix.hpp"

namespace tartini::coupling {

using linear::Domain;
using linear::InteriorJets;
using JetSet = std::bitset<InteriorJets::size>;

/// The matrices that take a field of class 0 from one interior grid to another.
class Transfers {
 public:
  const spectral::SmallMatrix& between(const Domain& from, const Domain& to);

 private:
  std::map<std::pair<const Domain*, const Domain*>, spectral::SmallMatrix> matrices_;
};

/// The jets of one first-order state. It is differentiated once, on its own grid, and interpolated
/// once to each grid on which a source needs it.
class Parent {
 public:
  Parent(linear::Operator& equations, Transfers& transfers);

  /// The interior jets that are needed on a grid other than the parent's own.
  struct View {
    const Domain* domain;
    const spectral::SmallMatrix* transfer;
    JetSet wanted;
    InteriorJets jets;
    bool is_current = false;
  };

  /// Announces that jets will be needed on a grid.
  void require(const Domain& domain, const JetSet& jets);
  /// Takes a new state, on the current slice.
  void update(const double* state);

  [[nodiscard]] const linear::NullJets& outside() const { return outside_; }
  /// The announced jets on a grid that has been brought to the current slice.
  const InteriorJets& on(const Domain& domain);

  // What it takes to interpolate the jets elsewhere.
  /// The density perturbation is not smooth enough to interpolate, so it is formed on each grid.
  static constexpr int density_row = InteriorJets::index(linear::Field::drho);
  [[nodiscard]] const JetSet& wanted() const { return wanted_; }
  [[nodiscard]] const JetSet& wanted_at_home() const { return wanted_at_home_; }
  [[nodiscard]] const InteriorJets& own() const { return own_; }
  /// The same over x^class.
  [[nodiscard]] const InteriorJets& reduced() const { return reduced_; }
  [[nodiscard]] int class_of_row(int row) const;
  [[nodiscard]] bool has_views() const { return !views_.empty(); }
  /// Null for the parent's own grid.
  [[nodiscard]] const View* view(const Domain& domain) const;

 private:
  void interpolate(View& view);

  linear::Operator* equations_;
  Transfers* transfers_;
  JetSet wanted_, wanted_at_home_;
  InteriorJets own_;
  InteriorJets reduced_;
  linear::NullJets outside_;
  std::map<const Domain*, View> views_;
};

}  // namespace tartini::coupling
