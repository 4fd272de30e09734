#include "tartini/waveform/fluxes.hpp"

#include <gtest/gtest.h>

#include "tartini/angular/wigner.hpp"
#include "tartini/spectral/polynomials.hpp"

namespace tartini::waveform {
namespace {

constexpr double spacing = 0.1;

/// amplitude exp(-i omega u), for 0 <= u <= 10.
Series tone(Complex amplitude, double omega) {
  const Complex exponent(0, -omega);
  const ComplexVector strain = amplitude * (exponent * Array::LinSpaced(101, 0, 10)).exp();
  return {strain, exponent * strain};
}

TEST(Fluxes, AToneCarriesAngularMomentumInTheRatioMOverOmega) {
  const Radiated found = radiated({{{3, 2}, tone(2, 0.5)}}, spacing);
  EXPECT_NEAR(found.energy, 10 / (16 * pi), 1e-13);
  EXPECT_LT((found.angular_momentum - Eigen::Vector3d(0, 0, found.energy * 2 / 0.5)).norm(), 1e-13);
}

TEST(Fluxes, TiltingAWaveTiltsItsAngularMomentum) {
  Waveform tilted;
  for (int m = -2; m <= 2; ++m) {
    tilted[{2, m}] = tone(angular::wigner_d(2, m, 2, 0.6) * std::polar(1.0, -m * 1.1), 0.5);
  }
  const Radiated found = radiated(tilted, spacing);
  const Eigen::Vector3d axis(std::sin(0.6) * std::cos(1.1), std::sin(0.6) * std::sin(1.1),
                             std::cos(0.6));
  EXPECT_LT((found.angular_momentum - axis * found.energy * 2 / 0.5).norm(), 1e-13);
}

TEST(Fluxes, MomentumIsTheIntegralOfTheFluxOverTheSphere) {
  const Waveform waves{{{2, 2}, tone({1, 0.3}, 0.5)},
                       {{2, 1}, tone({-0.2, 0.7}, 0.5)},
                       {{3, 3}, tone({0.4, -0.1}, 0.5)},
                       {{3, 1}, tone({0.3, 0.5}, 0.5)}};
  const auto [nodes, weights] = spectral::gauss_legendre(8);
  Eigen::Vector3d expected = Eigen::Vector3d::Zero();
  for (int i = 0; i < count(nodes); ++i) {
    for (int j = 0; j < 12; ++j) {
      const double theta = std::acos(nodes[i]);
      const double phi = j * pi / 6;
      Complex news = 0;
      for (const auto& [mode, series] : waves) {
        news += series.news[0] * angular::spin_harmonic(-2, mode.first, mode.second, theta, phi);
      }
      const Eigen::Vector3d direction(std::sin(theta) * std::cos(phi),
                                      std::sin(theta) * std::sin(phi), nodes[i]);
      expected += direction * 10 * std::norm(news) / (16 * pi) * weights[i] * pi / 6;
    }
  }
  EXPECT_LT((radiated(waves, spacing).momentum - expected).norm(), 1e-12 * expected.norm());
}

TEST(Fluxes, QuadratureIsOfSixthOrder) {
  const auto error = [](int samples) {
    const Array u = Array::LinSpaced(samples, 0, 2);
    return std::abs((quadrature_weights(samples, u[1]) * u.exp()).sum() - std::expm1(2.0));
  };
  EXPECT_GT(error(21) / error(41), 50);
  EXPECT_LT(error(41), 1e-8);
}

TEST(Fluxes, TheDominantFrequencyIsThatOfTheStrongerTone) {
  EXPECT_NEAR(dominant_frequency(tone(1, -7).news + tone(0.1, 2).news, spacing), 7, 0.02);
}

}  // namespace
}  // namespace tartini::waveform
