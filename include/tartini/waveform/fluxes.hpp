#pragma once

#include <map>

#include "tartini/support/arrays.hpp"

/// What is read off the modes: the radiation, and the four-dimensional fields.
namespace tartini::waveform {

/// r h_lm and its derivative with respect to retarded time, at equally spaced times, where
/// h_plus - i h_cross is the sum of h_lm times the harmonic of spin -2.
struct Series {
  ComplexVector strain;
  ComplexVector news;
};

/// By (l, m).
using Waveform = std::map<std::pair<int, int>, Series>;

/// What the waves carry away.
struct Radiated {
  double energy = 0;
  Eigen::Vector3d angular_momentum = Eigen::Vector3d::Zero();
  Eigen::Vector3d momentum = Eigen::Vector3d::Zero();
};

/// The weights of the integral over equally spaced samples: Gregory's rule of sixth order.
Array quadrature_weights(int samples, double spacing);

/// The integral of |news|^2 / (16 pi).
double energy(const ComplexVector& news, double spacing);

/// The time integrals of the Bondi fluxes. With <a|b> the integral of conj(a) b over the sphere,
/// they are <news|news>, Im <news|J|strain> and <news|n|news>, each over 16 pi.
Radiated radiated(const Waveform& waveform, double spacing);

/// The magnitude of the angular frequency at which the energy spectrum peaks.
double dominant_frequency(const ComplexVector& news, double spacing);

}  // namespace tartini::waveform
