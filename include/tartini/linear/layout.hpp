#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "tartini/angular/multipole.hpp"
#include "tartini/support/simd.hpp"

/// The linear perturbation equations, which serve both orders. docs/equations.md displays them.
namespace tartini::linear {

using angular::Multipole;
using angular::Parity;

/// The perturbation variables: coefficients of harmonics, in Regge-Wheeler gauge if l >= 2.
///
/// The metric changes by K_AB Y in the plane of the fluid's velocity u and the radial unit vector
/// n, by r^2 K Y on the spheres, and by kappa_A X_a between the two. A dot is a derivative along u,
/// and a prime one along n. background::Quantity explains the background's symbols.
enum class Field : std::uint8_t {
  // Polar: the evolved fields in the order of a state, then those that follow from them.
  phi,    ///< K_nn, the paper's chi + K. It propagates.
  psi,    ///< -K_un. It propagates.
  K,      ///< the relative change of the spheres' metric
  P,      ///< K-dot + U phi + W psi
  Q,      ///< K' - W phi - U psi
  alpha,  ///< the potential of the fluid's angular velocity
  xi,     ///< the proper radial displacement of a fluid element
  D,      ///< its compression: the relative change of its rest-mass density
  zeta,   ///< the vorticity, g - alpha' + nu alpha
  g,      ///< the change of the covariant velocity along n, the paper's gamma - psi/2
  H,      ///< the change of the pressure at a fixed place over w, which is c2 D + nu xi
  drho,   ///< the change of the energy density at a fixed place, w D - rho' xi

  // Only for l = 0, which evolves K, P, mass and D.
  mass,        ///< the change of the mass within a fluid element
  lapse,       ///< K_uu, which is -2 times the relative change of the lapse a
  lapse_rate,  ///< the dot of `lapse`
  stretch,     ///< the change of mu

  // Axial, in the order of a state. A rotation evolves only Pi and beta.
  delta,   ///< -kappa_u. It propagates.
  lambda,  ///< kappa_n. It propagates.
  Pi,      ///< the curl of kappa_A / r^2
  beta,    ///< the amplitude of the fluid's axial velocity
  G,       ///< delta-dot + mu delta, which for a rotation is a gauge

  // Outside the star.
  Psi,   ///< the master function Z over its `master_scale`
  spin,  ///< the constant r^4 Pi / 3 of a rotation

  // Only in the tables of the linear operator and of the paper's variables.
  one,      ///< stands for the missing second factor of a linear term
  chi,      ///< phi - K
  eta,      ///< (K_nn - K_uu) / 2, which vanishes at first order if l >= 2
  gamma,    ///< the paper's radial velocity, g + psi/2
  omega,    ///< the relative change of the energy density, drho / rho
  entropy,  ///< the change of the entropy per baryon, the paper's sigma

  sigma = entropy,  ///< a former name
};
inline constexpr int interior_field_count = static_cast<int>(Field::G) + 1;

/// The sizes of the grids.
struct Resolution {
  int interior = 0;  ///< nodes inside the star
  int exterior = 0;  ///< nodes outside it
  /// Above 1, moves the exterior nodes outwards by about this factor in radius.
  double stretch = 1;

  bool operator==(const Resolution&) const = default;
};

/// Where things are in the state of one mode: the interior fields, then the master function Z and
/// A = r^2 l(Z) outside, with l = d/dv + (f/2) d/dr, then one scalar. That is the memory integral,
/// or for a dipole the momentum.
///
/// A rotation and a monopole have no master function. Their scalar is the charge just outside the
/// star, r^4 Pi / 3 or the mass. Before it a monopole keeps the lead of the surface's clock.
struct Layout {
  Multipole mode;
  int nodes = 0;  ///< 0 once the star is gone
  int exterior_nodes = 0;
  int source_nodes = 0;  ///< of the exterior grid, even without a master function
  int interfaces = 0;    ///< between the layers of the star

  Layout(Multipole multipole, const Resolution& resolution, bool has_star)
      : mode(multipole),
        nodes(has_star ? resolution.interior : 0),
        exterior_nodes(holds_charge() ? 0 : resolution.exterior),
        source_nodes(resolution.exterior) {}

  [[nodiscard]] bool holds_charge() const { return mode.rotation() || mode.monopole(); }
  [[nodiscard]] Field first_field() const {
    if (mode.polar()) {
      return mode.monopole() ? monopole_fields[0] : Field::phi;
    }
    return mode.rotation() ? Field::Pi : Field::delta;
  }
  static constexpr int most_fields = static_cast<int>(Field::zeta) + 1;  ///< those of a polar mode
  [[nodiscard]] int fields() const {
    if (mode.polar()) {
      return mode.monopole() ? count(monopole_fields) : most_fields;
    }
    return mode.rotation() ? 2 : 4;
  }
  /// The field that comes at a position in the state.
  [[nodiscard]] Field field(int position) const {
    return mode.monopole() ? monopole_fields.at(position)
                           : static_cast<Field>(static_cast<int>(first_field()) + position);
  }
  [[nodiscard]] int operator[](Field which) const {
    if (mode.monopole()) {
      return static_cast<int>(std::ranges::find(monopole_fields, which) - monopole_fields.begin()) *
             nodes;
    }
    return (static_cast<int>(which) - static_cast<int>(first_field())) * nodes;
  }
  [[nodiscard]] int Z() const { return fields() * nodes; }
  [[nodiscard]] int A() const { return Z() + exterior_nodes; }
  [[nodiscard]] int clock() const { return A() + exterior_nodes; }
  [[nodiscard]] int scalar() const { return clock() + (mode.monopole() ? 1 : 0); }
  [[nodiscard]] int size() const { return scalar() + 1; }

  /// The multipole of the interior grid. Axial fields have one more power of r at the centre.
  [[nodiscard]] int grid_l() const { return mode.polar() ? mode.l : mode.l + 1; }
  /// A field leaves the centre like x^(grid_l + class).
  [[nodiscard]] int class_of(Field which) const {
    using enum Field;
    if (which == Pi) {
      return mode.rotation() ? -1 : -3;
    }
    if (which == mass) {
      return 3;
    }
    if (which == psi || which == lambda || (mode.monopole() && (which == xi || which == g))) {
      return 1;
    }
    return which == Q || which == xi || which == zeta || which == g ? -1 : 0;
  }
  [[nodiscard]] int central_power(Field which) const { return grid_l() + class_of(which); }

 private:
  static constexpr std::array monopole_fields{Field::K, Field::P, Field::mass, Field::D};
};

/// The interior rows of a polar forcing. A field's name stands for what is added to its rate,
/// constraint_f for what is added to f', and the others for the quadratic parts of those
/// quantities. The rows from constraint_Q on are needed only for diagnostics and initial data.
enum class PolarRow {
  phi,
  psi,
  K,
  P,
  Q,
  alpha,
  xi,
  D,
  zeta,
  eta,
  H,
  constraint_P,
  constraint_K,
  constraint_Q,
  drho,
  rough_chi,  ///< minus the part of phi - K that goes like a fractional power of the depth
  rough_psi,  ///< likewise
  end
};
/// The interior rows of an axial forcing, named as those of a polar one.
enum class AxialRow { delta, Pi, beta, constraint_Pi, end };
/// The interior rows of a forcing with l = 0, named likewise. The rates need only the rows before
/// constraint_mass.
enum class MonopoleRow {
  P,
  mass,
  D,
  constraint_P,
  constraint_lapse,
  lapse,
  H,
  mass_offset,  ///< the evolved mass less what K, P and Q make of it
  constraint_mass,
  K_offset,  ///< the metric's K less the evolved one
  g,
  xi,
  baryons,
  end
};

/// The numbers in a forcing.
enum class Scalar {
  /// Five offsets, in the order of the fields. A field's value at the surface, plus its offset,
  /// equals what the first-order formula makes of the exterior's Z. A charge has one: that at the
  /// surface, plus its offset, equals the state's scalar.
  offsets = 0,
  compression = 5,  ///< the quadratic part of the compression of the surface's elements
  compression_rate,
  strain,       ///< what the strain adds to Z and the memory at null infinity
  memory_rate,  ///< that of the state's scalar, per unit of retarded time
  news,         ///< the same rate of the strain minus that of Z
  end
};

/// The numbers in a forcing for each interface. Each is the jump, from the inner side to the outer,
/// of an offset: a quantity plus its offset is continuous. See tools/derivation/interface.py.
enum class Offset {
  /// Five, in the order of the fields; the fifth is that of Q - 8 pi w xi. A rotation has the one
  /// of Pi, in the third place.
  fields = 0,
  // For l = 0 these take their places.
  radial_K = 0,
  radial_K_rate,
  radial_lapse,
  radial_mass,

  xi = 5,
  xi_rate,
  pressure,  ///< of w c2 D
  pressure_rate,
  end
};

/// Where things are in a forcing, which holds all that two parents do to a daughter. Its rows are
/// padded. The exterior row is r^2 (box - V) Z. For a charge C it is -dC/d(sigma), and another
/// follows, with d(y)/d(sigma); see tools/derivation/charges.py.
struct ForcingLayout {
  int stride = 0;   ///< the length of an interior row
  int wave = 0;     ///< where the exterior row starts
  int twist = 0;    ///< where a charge's second exterior row starts
  int scalars = 0;  ///< where the numbers of Scalar start
  int offsets = 0;  ///< where those of Offset start
  int size = 0;

  explicit ForcingLayout(const Layout& state)
      : stride(padded(state.nodes)),
        wave(stride * (state.mode.monopole() ? static_cast<int>(MonopoleRow::end)
                       : state.mode.polar()  ? static_cast<int>(PolarRow::end)
                                             : static_cast<int>(AxialRow::end))),
        twist(wave + padded(state.source_nodes)),
        scalars(twist + (state.holds_charge() ? padded(state.source_nodes) : 0)),
        offsets(scalars + padded(static_cast<int>(Scalar::end))),
        size(offsets + padded(state.interfaces * static_cast<int>(Offset::end))) {}

  [[nodiscard]] int operator[](MonopoleRow row) const { return static_cast<int>(row) * stride; }
  [[nodiscard]] int operator[](PolarRow row) const { return static_cast<int>(row) * stride; }
  [[nodiscard]] int operator[](AxialRow row) const { return static_cast<int>(row) * stride; }
  [[nodiscard]] int operator[](Scalar which) const { return scalars + static_cast<int>(which); }
  [[nodiscard]] int at(int interface, Offset which = Offset::fields) const {
    return offsets + interface * static_cast<int>(Offset::end) + static_cast<int>(which);
  }
};

}  // namespace tartini::linear
