#include "tartini/linear/spectrum.hpp"

#include <algorithm>

#include "tartini/linear/operator.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {
namespace {

/// An eigenvalue that moves by more than this between two grids is an artefact of them.
constexpr double agreement = 2e-4;
/// Fluid modes are damped by less than this fraction of their frequency, and others by more.
constexpr double weakly_damped = 3e-3;
constexpr int most_overtones = 9;

/// The operator of a static background, as a matrix.
struct Discretisation {
  Layout layout;
  Matrix matrix;
  Array c2, nu;
};

Discretisation discretise(const History& history, Multipole mode, const Resolution& resolution,
                          double decay) {
  Slice slice(history, history.segments.front().phase, resolution);
  const auto equations = Operator::make(slice, mode);
  Discretisation result{equations->layout(), equations->matrix(decay), {}, {}};
  if (slice.has_star()) {
    result.c2 = equations->domain().background().array(background::Quantity::c2);
    result.nu = equations->domain().background().array(background::Quantity::nu);
  }
  return result;
}

/// The acoustic nodes of the displacement minus its buoyant nodes (the scheme of Eckart, Scuflaire
/// and Osaki). At an acoustic node the pressure perturbation and the slope have opposite signs.
int radial_order(const Discretisation& problem, Complex omega) {
  const Layout& layout = problem.layout;
  ComplexVector state = nearest_eigenpair(problem.matrix, Complex(0, -1) * omega).vector;
  state /= state[layout[Field::xi] + layout.nodes - 1];
  const Array xi = state.segment(layout[Field::xi], layout.nodes).real();
  const Array D = state.segment(layout[Field::D], layout.nodes).real();
  const Array H = problem.c2 * D + problem.nu * xi;
  const double noise = 1e-7 * xi.abs().maxCoeff();
  int order = 0;
  for (int i = 1; i < layout.nodes; ++i) {
    if (xi[i - 1] * xi[i] < 0 && std::abs(xi[i] - xi[i - 1]) > noise) {
      order += H[i - 1] * std::abs(xi[i]) * xi[i] + H[i] * std::abs(xi[i - 1]) * xi[i] < 0 ? 1 : -1;
    }
  }
  return order;
}

std::vector<Eigenmode> name_fluid_modes(const Discretisation& problem, std::vector<Eigenmode> modes,
                                        bool has_buoyancy) {
  std::ranges::sort(modes, {}, [](const Eigenmode& mode) { return mode.omega.real(); });
  std::vector<Eigenmode> named;
  // Orders fall with frequency, and are reliable only while they do so one by one.
  int order = problem.layout.mode.dipole() ? 1 : 0;  // its f mode is a translation
  auto fundamental = modes.begin();
  if (has_buoyancy) {
    fundamental = std::ranges::partition_point(
        modes, [&](const Eigenmode& mode) { return radial_order(problem, mode.omega) < 0; });
  }
  for (auto mode = fundamental; mode != modes.end() && order <= most_overtones; ++mode, ++order) {
    if (order > 0 && mode->error > 1e-5 * std::abs(mode->omega) &&
        radial_order(problem, mode->omega) != order) {
      break;
    }
    named.push_back({order == 0 ? "f" : "p" + std::to_string(order), mode->omega, mode->error});
  }
  order = 1;
  for (auto mode = std::reverse_iterator(fundamental);
       mode != modes.rend() && order <= most_overtones; ++mode, ++order) {
    if (radial_order(problem, mode->omega) != -order) {
      break;
    }
    named.push_back({"g" + std::to_string(order), mode->omega, mode->error});
  }
  return named;
}

/// w1 is the least damped mode that oscillates faster than it decays, or nearly; each later one is
/// the least damped of higher frequency; wII is the least damped of lower frequency than w1.
std::vector<Eigenmode> name_spacetime_modes(const std::vector<Eigenmode>& by_damping) {
  std::vector<Eigenmode> named;
  for (const Eigenmode& mode : by_damping) {
    const bool follows = named.empty() ? mode.omega.real() > -0.85 * mode.omega.imag()
                                       : mode.omega.real() > named.back().omega.real();
    if (follows && count(named) < most_overtones) {
      named.push_back({"w" + std::to_string(named.size() + 1), mode.omega, mode.error});
    }
  }
  const auto interface = std::ranges::find_if(by_damping, [&](const Eigenmode& mode) {
    return !named.empty() && mode.omega.real() < named.front().omega.real();
  });
  if (interface != by_damping.end()) {
    named.push_back({"wII", interface->omega, interface->error});
  }
  return named;
}

std::vector<Eigenmode> numbered(std::vector<Eigenmode> modes, const std::string& prefix,
                                int first) {
  modes.resize(std::min(count(modes), most_overtones));
  for (Eigenmode& mode : modes) {
    mode.name = prefix + std::to_string(first++);
  }
  return modes;
}

/// The frequencies of the first problem that the second confirms, least damped first.
std::vector<Eigenmode> confirmed(const Discretisation& problem, const Discretisation& check,
                                 double slowest) {
  const ComplexVector others = eigenvalues(check.matrix);
  std::vector<Eigenmode> modes;
  for (const Complex exponent : eigenvalues(problem.matrix)) {
    const Complex omega = Complex(0, 1) * exponent;
    const double error = (others.array() - exponent).abs().minCoeff();
    // The branch cut lies along the negative imaginary axis.
    const bool on_cut = omega.real() <= -0.05 * omega.imag();
    if (omega.real() >= 0 && !on_cut && std::abs(omega) > slowest &&
        error < agreement * std::abs(omega)) {
      modes.push_back({"", omega, error});
    }
  }
  std::ranges::sort(modes, {}, [](const Eigenmode& mode) { return -mode.omega.imag(); });
  return modes;
}

}  // namespace

std::vector<Eigenmode> spectrum(const History& history, Multipole mode) {
  const background::Segment& star = history.segments.front();
  if (!mode.radiates() && (!mode.polar() || star.phase == Phase::vacuum)) {
    return {};
  }
  if (mode.monopole()) {
    return radial_spectrum(history);
  }
  const double radius = history.globals(star.phase, 0).radius;
  const double slowest = 0.02 * std::sqrt(history.mass / cube(radius));
  // Strongly damped modes are ill-conditioned, the more so the finer the exterior grid.
  const auto damped_modes = [&](int inside, int outside, double stretch) {
    const Resolution first{inside, outside + mode.l / 2, stretch};
    const Resolution second{inside * 7 / 8, first.exterior + 4, stretch};
    return confirmed(discretise(history, mode, first, 1 / radius),
                     discretise(history, mode, second, 1 / radius), slowest);
  };
  if (star.phase == Phase::vacuum) {
    return numbered(damped_modes(0, 38, 2), "n", 0);
  }
  const int nodes =
      std::clamp(2 * history.complexity + 12, history.rough_exponent() != 0 ? 56 : 32, 80);
  const auto is_fluid = [&](const Eigenmode& found) {
    return mode.polar() && found.omega.imag() > -weakly_damped * found.omega.real();
  };
  // Those of a dipole are waves of its gauge.
  std::vector<Eigenmode> spacetime =
      mode.dipole() ? std::vector<Eigenmode>{} : damped_modes(nodes, 28, 1.3);
  std::erase_if(spacetime, is_fluid);
  spacetime = name_spacetime_modes(spacetime);
  if (!mode.polar()) {
    return spacetime;
  }

  // The wave zone of a fluid mode begins many radii from a star of low compactness.
  const double stretch = std::max(1.0, 0.4 * std::sqrt(radius / history.mass));
  const int outside = 44 + mode.l / 2;
  const Discretisation fine = discretise(history, mode, {nodes, outside, stretch}, 0);
  std::vector<Eigenmode> fluid =
      confirmed(fine, discretise(history, mode, {nodes * 7 / 8, outside - 5, stretch}, 0), slowest);
  std::erase_if(fluid, [&](const Eigenmode& found) { return !is_fluid(found); });
  const auto grows = [](const Eigenmode& found) { return found.omega.real() == 0; };
  std::vector<Eigenmode> unstable;
  std::ranges::copy_if(fluid, std::back_inserter(unstable), grows);
  std::erase_if(fluid, grows);
  const auto buoyancy = star.rows_of(background::Quantity::A);
  std::vector<Eigenmode> all = name_fluid_modes(fine, fluid, !buoyancy.isZero(0));
  std::ranges::copy(numbered(unstable, "c", 1), std::back_inserter(all));
  std::ranges::copy(spacetime, std::back_inserter(all));
  return all;
}

}  // namespace tartini::linear
