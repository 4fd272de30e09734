#include "tartini/angular/multipole.hpp"

#include <algorithm>
#include <cmath>

#include "tartini/angular/wigner.hpp"

namespace tartini::angular {
namespace {

double k_factor(int l, int s) {
  double squared = (2 * l + 1) / (4 * pi);
  for (int j = 0; j < std::abs(s); ++j) {
    squared *= (l + j + 1) * (l - j) / 2.0;
  }
  return std::sqrt(squared);
}

/// The E-coefficient without its dependence on m.
double reduced_e(int s_hat, int l_hat, int s_bar, int l_bar, int l) {
  const double spins = clebsch_gordan(l_hat, s_hat, l_bar, s_bar, l);
  if (spins == 0) {
    return 0;
  }
  return k_factor(l_hat, s_hat) * k_factor(l_bar, s_bar) / k_factor(l, s_hat + s_bar) * spins;
}

}  // namespace

std::string_view name(Parity parity) { return parity == Parity::polar ? "polar" : "axial"; }

Parity parity_named(std::string_view text) {
  return text == name(Parity::polar) ? Parity::polar : Parity::axial;
}

std::string describe(Multipole mode) {
  return std::string(name(mode.parity)) + " l = " + std::to_string(mode.l);
}

std::string Triple::channel() const {
  const auto initial = [](Multipole mode) { return mode.polar() ? 'P' : 'A'; };
  return {initial(hat), initial(bar), initial(daughter)};
}

Triple make_triple(Multipole hat, Multipole bar, int l) {
  const bool even = (hat.l + bar.l + l) % 2 == 0;
  return {hat, bar, {l, (hat.parity == bar.parity) == even ? Parity::polar : Parity::axial}};
}

std::vector<Triple> triples(Multipole hat, Multipole bar, bool same_parent, int l_min) {
  std::vector<Triple> allowed;
  for (int l = std::max(l_min, std::abs(hat.l - bar.l)); l <= hat.l + bar.l; ++l) {
    const Triple triple = make_triple(hat, bar, l);
    if ((!same_parent || l % 2 == 0) && (l > 0 || triple.daughter.polar())) {
      allowed.push_back(triple);
    }
  }
  return allowed;
}

double e_coefficient(int s_hat, int l_hat, int m_hat, int s_bar, int l_bar, int m_bar, int l) {
  return clebsch_gordan(l_hat, m_hat, l_bar, m_bar, l) * reduced_e(s_hat, l_hat, s_bar, l_bar, l);
}

Complex angular_factor(const Triple& triple) {
  const auto& [hat, bar, daughter] = triple;
  const auto phase = [](Multipole mode) { return mode.polar() ? Complex(1) : Complex(0, 1); };
  const double size = triple.even() ? reduced_e(0, hat.l, 0, bar.l, daughter.l)
                                    : -reduced_e(1, hat.l, -1, bar.l, daughter.l);
  return size * phase(hat) * phase(bar) * std::conj(phase(daughter));
}

}  // namespace tartini::angular
