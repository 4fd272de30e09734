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

enum class Kind : std::uint8_t { polar, axial, rotation, dipole, monopole };

struct Channel {
  Kind hat, bar, daughter;
  bool operator==(const Channel&) const = default;
};

enum class Variable : std::uint8_t {
  // The background's quantities, in the order of background::Quantity.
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
  v_dot,
  // Only in the paper's variables: more of the background, and derivatives of p(rho, s).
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
  // Outside: 2M/r, and (l - 1)(l + 2) + 3 sigma for each mode.
  sigma,
  z_hat,
  z_bar,
  z,
  // Constants, with n = L - 2.
  pi,
  L_hat,
  L_bar,
  L,
  n,
};

struct Power {
  Variable variable;
  std::int8_t exponent;
  auto operator<=>(const Power&) const = default;
};

/// Unused places have the exponent 0.
using Monomial = std::array<Power, 8>;

struct Term {
  int numerator;
  int denominator;
  int monomial;
};

/// A field with its derivatives: dots and primes inside the star, D and N outside.
struct Jet {
  Field field;
  std::uint8_t first;
  std::uint8_t second;
};

struct Product {
  int output;
  Jet hat, bar;
  int first_term;
  int terms;
};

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

/// The groups of tables. Each is described where tools/derivation derives it.
namespace generated {
std::span<const Table> linear_operator();
std::span<const Table> interior_sources();
std::span<const Table> monopole_sources();
std::span<const Table> radial_sources();
std::span<const Table> surface_jumps();
std::span<const Table> rough_parts();
std::span<const Table> exterior_source();
std::span<const Table> exterior_metric();
std::span<const Table> exterior_currents();
std::span<const Table> strain_terms();
std::span<const Table> paper_sources();
}  // namespace generated

}  // namespace tartini::coupling
