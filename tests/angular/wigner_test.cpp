#include "tartini/angular/wigner.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <boost/math/special_functions/spherical_harmonic.hpp>

#include "tartini/angular/multipole.hpp"
#include "tartini/spectral/polynomials.hpp"

namespace tartini::angular {
namespace {

int between(int lowest, int highest) {
  return *rc::gen::resize(100, rc::gen::inRange(lowest, highest + 1));
}

/// Two harmonics, and a third to which they couple.
struct Coupling {
  int l1 = between(2, 64);
  int l2 = between(2, 64);
  int l = between(std::max(2, std::abs(l1 - l2)), l1 + l2);
  int m1 = between(-l1, l1);
  int m2 = between(std::max(-l2, -l - m1), std::min(l2, l - m1));
};

TEST(Wigner, MatchesClosedForms) {
  EXPECT_NEAR(clebsch_gordan(1, 1, 1, -1, 2), std::sqrt(1.0 / 6), 1e-15);
  EXPECT_NEAR(clebsch_gordan(2, 0, 2, 0, 2), -std::sqrt(2.0 / 7), 1e-15);
  EXPECT_NEAR(clebsch_gordan(64, 64, 64, 64, 128), 1, 1e-15);
  EXPECT_NEAR(wigner_3j(64, 64, 0, 17, -17, 0), -1 / std::sqrt(129.0), 1e-15);
  EXPECT_NEAR(wigner_3j(64, 64, 1, 17, -17, 0), -17 / std::sqrt(64.0 * 65 * 129), 1e-15);
  EXPECT_NEAR(spin_harmonic(-2, 2, 2, 0, 0).real(), std::sqrt(5 / (4 * pi)), 1e-15);
}

TEST(Wigner, IsZeroWhereForbidden) {
  EXPECT_EQ(clebsch_gordan(2, 0, 3, 0, 6), 0);
  EXPECT_EQ(clebsch_gordan(2, 2, 3, 2, 3), 0);
  EXPECT_EQ(clebsch_gordan(40, 0, 41, 0, 42), 0);
  EXPECT_EQ(clebsch_gordan(30, 7, 30, 7, 31), 0);
}

TEST(Wigner, CoefficientsAreOrthonormal) {
  EXPECT_TRUE(rc::check([] {
    const Coupling c;
    const int m = c.m1 + c.m2;
    double norm = 0;
    double overlap = 0;
    for (int m1 = -c.l1; m1 <= c.l1; ++m1) {
      const double coefficient = clebsch_gordan(c.l1, m1, c.l2, m - m1, c.l);
      norm += square(coefficient);
      overlap += coefficient * clebsch_gordan(c.l1, m1, c.l2, m - m1, c.l - 1);
    }
    RC_ASSERT(std::abs(norm - 1) < 1e-13 && std::abs(overlap) < 1e-13);
  }));
}

TEST(Wigner, ScalarHarmonicsAreThoseOfBoost) {
  EXPECT_TRUE(rc::check([] {
    const Coupling c;
    const double theta = between(1, 313) / 100.0;
    const Complex expected = boost::math::spherical_harmonic(c.l1, c.m1, theta, 0.7);
    RC_ASSERT(std::abs(spin_harmonic(0, c.l1, c.m1, theta, 0.7) - expected) < 1e-12);
  }));
}

// An E-coefficient is the projection of a product of two tensor harmonics on a third. The harmonics
// come from Jacobi polynomials, and share nothing with Racah's sum.
TEST(Wigner, ECoefficientsAreIntegralsOfThreeHarmonics) {
  const spectral::Quadrature rule = spectral::gauss_legendre(132);
  const auto length = [](int l, int s) {
    double product = 1;
    for (int k = l - std::abs(s) + 1; k <= l + std::abs(s); ++k) {
      product *= k / std::sqrt(2.0);
    }
    return std::sqrt(product);
  };
  EXPECT_TRUE(rc::check([&] {
    const Coupling c;
    const int s1 = between(-2, 2);
    const int s2 = between(std::max(-2, -2 - s1), std::min(2, 2 - s1));
    double integral = 0;
    for (int i = 0; i < count(rule.nodes); ++i) {
      const auto Y = [theta = std::acos(rule.nodes[i])](int s, int l, int m) {
        return spin_harmonic(-s, l, m, theta, 0).real();
      };
      integral += 2 * pi * rule.weights[i] * Y(s1, c.l1, c.m1) * Y(s2, c.l2, c.m2) *
                  Y(s1 + s2, c.l, c.m1 + c.m2);
    }
    const double scale = length(c.l1, s1) * length(c.l2, s2) / length(c.l, s1 + s2);
    RC_ASSERT(std::abs(e_coefficient(s1, c.l1, c.m1, s2, c.l2, c.m2, c.l) / scale - integral) <
              1e-12);
  }));
}

TEST(SelectionRules, GiveEightChannels) {
  std::set<std::string> channels;
  for (const Parity hat : {Parity::polar, Parity::axial}) {
    for (const Parity bar : {Parity::polar, Parity::axial}) {
      const std::vector<Triple> found = triples({2, hat}, {3, bar}, false);
      ASSERT_EQ(found.size(), 4);  // l = 2 to 5
      for (const Triple& triple : found) {
        EXPECT_EQ(triple.daughter.polar(), (hat == bar) == (triple.daughter.l % 2 == 1));
        channels.insert(triple.channel());
      }
    }
  }
  EXPECT_EQ(channels.size(), 8);
  EXPECT_EQ(triples({3, Parity::axial}, {3, Parity::axial}, true).size(), 3);  // l = 2, 4 and 6
}

}  // namespace
}  // namespace tartini::angular
