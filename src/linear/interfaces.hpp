#pragma once

#include "tartini/linear/operator.hpp"

/// The conditions between the layers of a static star. docs/equations.md states them.
namespace tartini::linear {

/// One interface, with what a forcing adds to its conditions. The arguments must outlive it.
class Seam {
 public:
  Seam(const Domain& domain, const Interface& interface, const ForcingLayout& rows,
       const double* forcing)
      : star_(&domain.background()),
        at_(interface),
        offsets_(forcing + rows.at(interface.number)) {}

  [[nodiscard]] double offset(Offset which) const { return offsets_[static_cast<int>(which)]; }
  /// The outer value of a field less the inner.
  [[nodiscard]] double jump(const double* field) const {
    return field[at_.outer] - field[at_.inner];
  }
  /// The same with the offset of the field at a position in the state. It vanishes on a solution.
  [[nodiscard]] double mismatch(const double* field, int position) const {
    return jump(field) + offsets_[position];
  }
  /// The jump of a field times w, or times w c2.
  [[nodiscard]] double jump_of_mass(const double* xi) const;
  [[nodiscard]] double jump_of_pressure(const double* D) const;

  /// Adds a mismatch to the prime of its field, at the node through which the field enters the
  /// outer layer. A constraint then holds only if the field is continuous.
  void lift(double mismatch, double* prime) const { prime[at_.outer] += mismatch / at_.outer_cell; }

  /// Gives each side the wave that enters it from the other, given the mismatches of the two fields
  /// that propagate.
  void pass_waves(double first, double second, double* first_rate, double* second_rate) const;

  /// How much faster than their fluid the two sides move, per unit of t.
  struct Slip {
    double inner, outer;
  };
  /// Calls `move(node, speed)` for each node that such a slip displaces.
  template <typename Move>
  void spread(Slip slip, Move move) const {
    move(at_.inner, slip.inner);
    for (int i = 0; i < count(at_.outer_shift); ++i) {
      move(at_.outer + i, slip.outer * at_.outer_shift[i]);
    }
  }
  /// Moves both sides together, so that the pressure stays continuous, and changes the rate of D by
  /// the compression that this makes. What mismatch there is decays in a light-crossing time.
  /// `gap` is the mismatch of the displacement, and `opening` its rate before the slip.
  [[nodiscard]] Slip join_fluid(double gap, double opening, const double* D, double* D_rate) const;

 private:
  [[nodiscard]] double stiffness(int node) const;

  const background::Sampler* star_;
  const Interface& at_;
  const double* offsets_;
};

/// The places in a forcing of an offset and of its dot, and the lapse there.
struct OffsetRate {
  int offset, rate;
  double lapse;
};
/// All of a daughter's. A table has the rates from the equations, with two more primes than the
/// offsets, so whoever knows the offsets as functions of time should differentiate them instead.
std::vector<OffsetRate> offset_rates(Slice& slice, Multipole daughter);

/// The largest of Residuals::interfaces, or 0.
double worst_interface(const Residuals& residuals);

}  // namespace tartini::linear
