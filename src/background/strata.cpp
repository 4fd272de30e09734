#include "background/strata.hpp"

#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>

#include "eos/layered.hpp"
#include "tartini/background/sampler.hpp"

namespace tartini::background {
namespace {

constexpr double innermost_u = -20;
constexpr double outermost_u = 25;
constexpr double outline_step = 0.25;

/// Here the log-enthalpy is its central value over 1 + exp(u).
std::vector<Cell> cells_of_tov(const Tov& star, const Strata::IndexRatio& ratio,
                               const std::vector<double>& bounds) {
  using Enclosed = std::array<double, 2>;  // r^2 and m/r^3
  const eos::Barotrope& fluid = *star.fluid();
  const double centre = star.central_log_enthalpy();
  const auto level = [&](double u) { return centre / (1 + std::exp(u)); };
  const auto rates = [&](const Enclosed& y, const eos::State& state, double u) {
    const double fall = level(u) / (1 + std::exp(-u));
    const double growth = 2 * fall * (1 - 2 * y[0] * y[1]) / (y[1] + 4 * pi * state.p);
    return Enclosed{growth, growth * (4 * pi * state.rho - 3 * y[1]) / (2 * y[0])};
  };
  const eos::State first = fluid.at(level(bounds[0]));
  Enclosed y{level(-bounds[0]) / (2 * pi * (first.rho / 3 + first.p)), 4 * pi / 3 * first.rho};
  const double surface_lapse = std::sqrt(1 - 2 * star.mass() / star.radius());

  boost::numeric::odeint::runge_kutta_fehlberg78<Enclosed> stepper;
  std::vector<Cell> cells(bounds.size() - 1);
  for (int k = 0; k < count(cells); ++k) {
    const double width = bounds[k + 1] - bounds[k];
    const eos::Layer layer(fluid, level(bounds[k] + width / 2));
    const auto state_at = [&](double u) { return fluid.at(layer.clamp(level(u))); };
    const auto system = [&](const Enclosed& at, Enclosed& rate, double u) {
      rate = rates(at, state_at(u), u);
    };
    for (int i = 0; i < count(cells[k]); ++i) {
      const double u = bounds[k] + i * width / 4;
      if (i > 0) {
        stepper.do_step(system, y, u - width / 4, width / 4);
      }
      const eos::State state = state_at(u);
      const double stiffening = ratio ? ratio(state) : 1;
      const double r = std::sqrt(y[0]);
      Shell& shell = cells[k].at(i) = {r, y[1] * cube(r), state.rho, state.p};
      shell.lapse = surface_lapse * std::exp(-level(u));
      shell.softness = state.c2 > 0 ? 1 / (stiffening * state.c2) : 0;
      shell.A = shell.nu() * (1 - stiffening);
      shell.speed = width * rates(y, state, u)[0] / (2 * r);
    }
  }
  return cells;
}

/// Here (r/R)^2 is 1 over 1 + exp(-u).
std::vector<Cell> cells_of_history(const History& history, const std::vector<double>& bounds) {
  std::vector<Cell> cells(bounds.size() - 1);
  const Eigen::Index places = std::tuple_size_v<Cell>;
  Array u(places * count(cells));
  for (int k = 0; k < count(cells); ++k) {
    u.segment(places * k, places) = Array::LinSpaced(places, bounds[k], bounds[k + 1]);
  }
  Array x = (1 + (-u).exp()).rsqrt();
  for (int k = 0; k < count(cells); ++k) {  // rounding must not put an end into the next layer
    auto own = x.segment(places * k, places);
    for (const Layer& layer : history.layers()) {
      own = own[2] > layer.top ? own.max(std::nextafter(layer.top, 1)).eval()
                               : own.min(layer.top).eval();
    }
  }
  Sampler sampler(history, Phase::whole, x);
  sampler.set_time(0);
  for (int k = 0; k < count(cells); ++k) {
    for (int i = 0; i < count(cells[k]); ++i) {
      const auto node = static_cast<int>(places * k + i);
      const Point b = sampler.at(node);
      const double x_speed = (bounds[k + 1] - bounds[k]) * x[node] / (2 + 2 * std::exp(u[node]));
      cells[k].at(i) = {
          b.r, b.m, b.rho, b.p(), b.a, b.c2 > 0 ? 1 / b.c2 : 0, b.A, b.b * b.r * b.W * x_speed};
    }
  }
  return cells;
}

/// The e-folds of the density across a cell, from the sound speed. A history knows that to many
/// more digits near its surface than the density itself.
double scale_heights(const Cell& cell) {
  return integral_over(
      cell, [](const Shell& shell) { return std::abs(shell.nu() - shell.A) * shell.softness; });
}

}  // namespace

double integral_over(const Cell& cell, const std::function<double(const Shell&)>& integrand) {
  constexpr std::array weights{7, 32, 12, 32, 7};
  double sum = 0;
  for (int i = 0; i < count(cell); ++i) {
    sum += weights.at(i) * integrand(cell.at(i)) * cell.at(i).speed / cell.at(i).G();
  }
  return sum / 90;
}

bool jumps_between(const Cell& inner, const Cell& outer) {
  return inner.back().rho - outer.front().rho > 1e-7 * std::abs(inner.back().rho);
}

Strata::Strata(const Tov& star, const IndexRatio& ratio)
    : mass_(star.mass()),
      radius_(star.radius()),
      make_([=](const std::vector<double>& u) { return cells_of_tov(star, ratio, u); }) {
  std::vector<double> edges;
  for (const double level : eos::edges_of(*star.fluid())) {
    edges.push_back(std::log(std::max(star.central_log_enthalpy() - level, 0.0) / level));
  }
  draw_outline(edges);
}

Strata::Strata(const History& history)
    : mass_(history.mass),
      radius_(history.globals(Phase::whole, 0).radius),
      make_([&history](const std::vector<double>& u) { return cells_of_history(history, u); }) {
  std::vector<double> edges(history.interfaces());
  for (int k = 0; k < count(edges); ++k) {
    edges[k] = -std::log(1 / square(history.layers()[k].top) - 1);
  }
  draw_outline(edges);
}

void Strata::draw_outline(std::vector<double> edges) {
  std::erase_if(edges, [](double u) { return !(u > innermost_u && u < outermost_u); });
  edges.insert(edges.end(), {innermost_u, outermost_u});
  std::ranges::sort(edges);
  for (int k = 0; k + 1 < count(edges); ++k) {
    const double parts = std::ceil((edges[k + 1] - edges[k]) / outline_step);
    for (int part = 0; part < parts; ++part) {
      bounds_.push_back(std::lerp(edges[k], edges[k + 1], part / parts));
    }
  }
  bounds_.push_back(outermost_u);
  // The density can be far steeper at one end of a layer than at the other.
  for (int round = 0; round < 20; ++round) {
    outline_ = make_(bounds_);
    std::vector<double> finer{bounds_[0]};
    for (int k = 0; k < count(outline_); ++k) {
      const Cell& cell = outline_[k];
      const auto steepness = [](const Shell& shell) { return shell.softness * shell.speed; };
      const auto [least, most] = std::minmax({steepness(cell[0]), steepness(cell[4])});
      if (most > 2 * least && scale_heights(cell) > 0.1 && round < 19) {
        finer.push_back((bounds_[k] + bounds_[k + 1]) / 2);
      }
      finer.push_back(bounds_[k + 1]);
    }
    if (finer.size() == bounds_.size()) {
      break;
    }
    bounds_ = finer;
  }
}

std::vector<Cell> Strata::cells(double fineness,
                                const std::function<double(const Cell&)>& more) const {
  std::vector<double> bounds{bounds_[0]};
  for (int k = 0; k < count(outline_); ++k) {
    // Little happens near the two ends, but a step must still be stable against the solution that
    // grows as the density falls.
    const double heights = scale_heights(outline_[k]);
    const double own =
        ((bounds_[k + 1] - bounds_[k]) / 0.06 + heights / 0.08) / std::cosh(bounds_[k] / 5);
    const double wanted = fineness * own + heights + more(outline_[k]);
    const double parts = wanted < 1e4 ? std::max(1.0, std::ceil(wanted)) : 1e4;
    for (int part = 1; part <= parts; ++part) {
      bounds.push_back(std::lerp(bounds_[k], bounds_[k + 1], part / parts));
    }
  }
  return make_(bounds);
}

}  // namespace tartini::background
