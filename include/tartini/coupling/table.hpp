#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "tartini/linear/layout.hpp"

/// The quadratic sources, which tools/derivation derives from the exact equations.
///
/// A table holds several outputs for one channel. Each output is a sum of products
///
///   (a polynomial in the background and the multipoles) x (a jet of hat) x (a jet of bar).
///
/// It is the mixed derivative of a quantity with respect to the amplitudes of one ordered pair of
/// parents, without angular::angular_factor and the Clebsch-Gordan coefficient of their m.
namespace tartini::coupling {

using angular::Multipole;
using angular::Triple;
using linear::Field;

/// A rotation is axial l = 1, a dipole polar l = 1 and a monopole l = 0. The others have l >= 2.
enum class Kind : std::uint8_t { polar, axial, rotation, dipole, monopole };

/// The kinds of the two parents, which the paper marks with a hat and a bar, and of their daughter.
struct Channel {
  Kind hat, bar, daughter;
  bool operator==(const Channel&) const = default;
};

/// What the coefficients of a table are polynomials in. A suffix _k counts primes.
enum class Variable : std::uint8_t {
  // The background's quantities, which background::Quantity explains, in its order.
  r,
  m,
  U,
  W,
  mu,
  nu,
  rho,
  w,
  c2,
  e,
  A,
  A_D,
  mu_1,
  mu_2,
  nu_1,
  rho_1,
  rho_2,
  A_1,
  v_dot,  ///< the rate of advanced time per proper time of the surface
  // Only in the paper's variables: more of the background, and the partial derivatives of p(rho, s)
  // with respect to the energy density and the entropy.
  nu_2,
  nu_dot,
  nu_dot_1,
  nu_ddot,
  s_1,
  p_s,
  p_rho_rho,
  p_rho_s,
  p_s_s,
  p_rho_rho_rho,
  p_rho_rho_s,
  p_rho_s_s,
  p_s_s_s,
  // Outside the star.
  compactness,  ///< 2M/r
  z_hat,        ///< (l - 1)(l + 2) + 6M/r of the first parent
  z_bar,        ///< the same of the second
  z,            ///< the same of the daughter
  // Constants.
  pi,
  L_hat,  ///< l (l + 1) of the first parent
  L_bar,  ///< the same of the second
  L,      ///< the same of the daughter
  n,      ///< L - 2

  sigma = compactness,  ///< a former name
};

struct Power {
  Variable variable;
  std::int8_t exponent;
  auto operator<=>(const Power&) const = default;
};

/// Unused places have the exponent 0.
using Monomial = std::array<Power, 8>;

/// A term of a polynomial: a fraction times a monomial.
struct Term {
  int numerator;
  int denominator;
  int monomial;  ///< an index into Table::monomials
};

/// A field with its derivatives: dots and primes inside the star, D and N outside.
struct Jet {
  Field field;
  std::uint8_t first;   ///< the number of dots, or of D
  std::uint8_t second;  ///< the number of primes, or of N
};

/// A polynomial times a jet of each parent.
struct Product {
  int output;  ///< an index into Table::outputs
  Jet hat, bar;
  int first_term;  ///< where the polynomial starts in Table::terms
  int terms;       ///< its length
};

/// The outputs of one channel.
struct Table {
  Channel channel;
  std::span<const std::string_view> outputs;
  std::span<const Product> products;
  std::span<const Term> terms;
  std::span<const Monomial> monomials;

  /// The products of one output. Throws if the table has no such output.
  [[nodiscard]] std::span<const Product> products_of(std::string_view output) const;
  [[nodiscard]] std::span<const Term> terms_of(const Product& product) const {
    return terms.subspan(product.first_term, product.terms);
  }
};

/// The tables have their parents in the order dipole, polar, axial, rotation, monopole. The other
/// order is the mirror image, which differs by a sign for an odd triple.
struct Oriented {
  Triple triple;
  Channel channel;
  bool swapped;
  double sign;
};

/// With `rotation_is_special` false, a mode with l < 2 counts as any other of its parity.
Oriented orient(const Triple& triple, bool rotation_is_special = true);

/// Where a group has no table of its own for a dipole, or for a daughter with l = 1, that of the
/// general mode of the same parity serves.
const Table& find_table(std::span<const Table> group, Channel channel);

/// The coefficient of a term times the constants in its monomial. Terms with a pole at the
/// daughter's l = 0 or 1 add up to zero by the triangle rule, and are each taken as zero.
long double constant_part(const Table& table, const Term& term, const Triple& triple);

/// The groups of tables. Each file in src/coupling/generated names the function that derives it.
namespace generated {
/// The first-order equations, against which the operators are tested.
std::span<const Table> linear_operator();
/// The interior rows of a daughter with l >= 1.
std::span<const Table> interior_sources();
/// The l = 0 equations of a static star in rigid rotation, which give its change of mass.
std::span<const Table> mass_shift_sources();
/// The interior rows of a daughter with l = 0.
std::span<const Table> radial_sources();
/// The jumps of a daughter's fields across the surface.
std::span<const Table> surface_jumps();
/// What makes a daughter's fields continuous across an interface of a static star.
std::span<const Table> interface_offsets();
/// The parts of a daughter's fields that go like a fractional power of the depth.
std::span<const Table> rough_parts();
/// The source of the daughter's master equation.
std::span<const Table> exterior_source();
/// The quadratic part of the daughter's metric in vacuum.
std::span<const Table> exterior_metric();
/// The currents of mass and spin in vacuum.
std::span<const Table> exterior_currents();
/// The quadratic parts of the strain, and the rate of the memory.
std::span<const Table> strain_terms();
/// The interior sources in the paper's variables. Only tests use them.
std::span<const Table> paper_sources();

/// A former name of `mass_shift_sources`.
inline std::span<const Table> monopole_sources() { return mass_shift_sources(); }
}  // namespace generated

}  // namespace tartini::coupling
