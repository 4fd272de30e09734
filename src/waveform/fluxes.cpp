#include "tartini/waveform/fluxes.hpp"

#include <bit>
#include <unsupported/Eigen/FFT>

#include "tartini/angular/wigner.hpp"

namespace tartini::waveform {
namespace {

/// <l', m + q| n_q |l, m> between harmonics of spin -2, for the spherical component q of the radial
/// unit vector.
double direction_element(int l, int m, int q, int other_l) {
  if (other_l > angular::max_multipole) {
    return 0;
  }
  return std::sqrt((2.0 * l + 1) / (2 * other_l + 1)) *
         angular::clebsch_gordan(l, m, 1, q, other_l) *
         angular::clebsch_gordan(l, 2, 1, 0, other_l);
}

}  // namespace

Array quadrature_weights(int samples, double spacing) {
  Array weights = Array::Ones(samples);
  Array ends = Array::Constant(1, samples > 1 ? 0.5 : 0);
  if (samples >= 10) {
    ends = Eigen::Array<double, 5, 1>(95.0 / 288, 317.0 / 240, 23.0 / 30, 793.0 / 720, 157.0 / 160);
  }
  if (samples > 0) {
    weights.head(ends.size()) = ends;
    weights.tail(ends.size()) = ends.reverse();
  }
  return spacing * weights;
}

double energy(const ComplexVector& news, double spacing) {
  return (quadrature_weights(count(news), spacing) * news.array().abs2()).sum() / (16 * pi);
}

Radiated radiated(const Waveform& waveform, double spacing) {
  Radiated total;
  for (const auto& entry : waveform) {
    const int l = entry.first.first;
    const int m = entry.first.second;
    const Series& series = entry.second;
    const Array weights = quadrature_weights(count(series.news), spacing) / (16 * pi);
    const auto overlap = [&](int other_l, int other_m, const ComplexVector& own) -> Complex {
      const auto other = waveform.find({other_l, other_m});
      return other == waveform.end()
                 ? 0
                 : (weights * other->second.news.array().conjugate() * own.array()).sum();
    };
    total.energy += energy(series.news, spacing);
    const auto ladder = [&](int step) {
      return std::sqrt((l - step * m) * (l + step * m + 1.0)) * overlap(l, m + step, series.strain);
    };
    total.angular_momentum +=
        Eigen::Vector3d((ladder(1) + ladder(-1)).imag() / 2, (ladder(-1) - ladder(1)).real() / 2,
                        m * overlap(l, m, series.strain).imag());
    for (int other_l = std::max(2, l - 1); other_l <= l + 1; ++other_l) {
      const Complex sideways = -std::sqrt(2.0) * direction_element(l, m, 1, other_l) *
                               overlap(other_l, m + 1, series.news);
      const double upwards =
          direction_element(l, m, 0, other_l) * overlap(other_l, m, series.news).real();
      total.momentum += Eigen::Vector3d(sideways.real(), sideways.imag(), upwards);
    }
  }
  return total;
}

double dominant_frequency(const ComplexVector& news, double spacing) {
  const auto n =
      static_cast<int>(std::bit_ceil(8 * static_cast<unsigned>(std::max(count(news), 1))));
  ComplexVector padded = ComplexVector::Zero(n);
  padded.head(news.size()) = news;
  ComplexVector spectrum(n);
  thread_local Eigen::FFT<double> transform;  // which keeps its factors
  transform.fwd(spectrum.data(), padded.data(), n);
  const Array power = spectrum.array().abs2();
  int peak = 0;
  power.maxCoeff(&peak);
  const double before = power[(peak + n - 1) % n];
  const double after = power[(peak + 1) % n];
  const double curvature = before - 2 * power[peak] + after;
  const double bin = peak + (curvature < 0 ? (before - after) / (2 * curvature) : 0);
  return 2 * pi * std::abs(std::min(bin, n - bin)) / (n * spacing);
}

}  // namespace tartini::waveform
