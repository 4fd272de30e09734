#pragma once

#include <compare>
#include <string>
#include <string_view>
#include <vector>

#include "tartini/support/numbers.hpp"

/// Multipoles, and how two of them couple to a third.
namespace tartini::angular {

enum class Parity { polar, axial };

std::string_view name(Parity parity);
/// The inverse, for a name that has been checked.
Parity parity_named(std::string_view text);

/// A multipole without its m, on which the equations do not depend.
struct Multipole {
  int l = 2;
  Parity parity = Parity::polar;

  /// The eigenvalue l(l+1).
  [[nodiscard]] double L() const { return l * (l + 1); }
  [[nodiscard]] bool polar() const { return parity == Parity::polar; }
  [[nodiscard]] bool rotation() const { return l == 1 && !polar(); }
  [[nodiscard]] bool monopole() const { return l == 0 && polar(); }
  [[nodiscard]] bool dipole() const { return l == 1 && polar(); }
  [[nodiscard]] bool radiates() const { return l >= 2; }
  auto operator<=>(const Multipole&) const = default;
};

/// For example "polar l = 2".
std::string describe(Multipole mode);

/// Two parents and one of their daughters.
struct Triple {
  Multipole hat;
  Multipole bar;
  Multipole daughter;

  [[nodiscard]] bool even() const { return (hat.l + bar.l + daughter.l) % 2 == 0; }
  /// The initials of the three parities, such as "PAP".
  [[nodiscard]] std::string channel() const;
  auto operator<=>(const Triple&) const = default;
};

/// The daughter of multipole l. The parents' parities and (-1)^(l_hat + l_bar - l) fix its parity.
Triple make_triple(Multipole hat, Multipole bar, int l);

/// The triples with l >= l_min that the triangle rule allows; there is no axial l = 0. A parent
/// coupled to itself has only even l, because the product is symmetric.
std::vector<Triple> triples(Multipole hat, Multipole bar, bool same_parent, int l_min = 2);

/// The paper's E-coefficient, with spin s_hat on the hatted harmonic and s_bar on the barred one:
///
///   E = k(l_hat, s_hat) k(l_bar, s_bar) / k(l, s_hat + s_bar)
///       <l_hat m_hat l_bar m_bar | l m> <l_hat s_hat l_bar s_bar | l, s_hat + s_bar>,
///   k(l, s)^2 = (2l + 1) (l + |s|)! / (2^(|s| + 2) pi (l - |s|)!).
double e_coefficient(int s_hat, int l_hat, int m_hat, int s_bar, int l_bar, int m_bar, int l);

/// What multiplies a derived source, apart from <l_hat m_hat l_bar m_bar | l m>. It is E(0,0) for
/// an even triple and -E(1,-1) for an odd one, times the powers of i that the derivation absorbs
/// in its axial amplitudes. It is real for an even triple and imaginary for an odd one.
Complex angular_factor(const Triple& triple);

}  // namespace tartini::angular
