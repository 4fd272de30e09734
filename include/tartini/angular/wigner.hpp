#pragma once

#include "tartini/support/numbers.hpp"

/// Angular momentum algebra for integer multipoles, with the Condon-Shortley phase.
namespace tartini::angular {

/// The largest multipole for which the symbols are correct to rounding.
inline constexpr int max_multipole = 128;

/// <l1 m1 l2 m2 | l, m1 + m2>, which is zero where the selection rules forbid it.
double clebsch_gordan(int l1, int m1, int l2, int m2, int l);

double wigner_3j(int l1, int l2, int l3, int m1, int m2, int m3);

/// d^l_{m n}(beta) = <l m| exp(-i beta J_y) |l n>.
double wigner_d(int l, int m, int n, double beta);

/// The spin-weighted harmonic sY_lm. It is Y_lm for s = 0, and -2Y_22 is positive at theta = 0.
Complex spin_harmonic(int s, int l, int m, double theta, double phi);

}  // namespace tartini::angular
