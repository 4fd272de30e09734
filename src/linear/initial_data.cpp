#include "tartini/linear/initial_data.hpp"

#include <fmt/format.h>

#include "tartini/linear/charge.hpp"
#include "tartini/linear/quiet_data.hpp"
#include "tartini/linear/spectrum.hpp"
#include "tartini/support/error.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {
namespace {

using background::Point;
using background::Quantity;

auto field(Vector& state, const Layout& layout, Field which) {
  return state.segment(layout[which], layout.nodes).array();
}

/// r/R at the nodes.
Array relative_radius(const Operator& equations) {
  return equations.domain().background().array(Quantity::r) / equations.slice().exterior().radius();
}

/// The fields of the fluid that a shape gives. A polar `fluid` is displaced like the f mode of a
/// uniform star, without compression. For l = 1 that would only move the star, and for l = 0 it is
/// singular, so those have two more powers of r.
std::map<Field, Array> fluid_fields(const Operator& equations, const Shape& shape) {
  const Layout& layout = equations.layout();
  const Exterior& exterior = equations.slice().exterior();
  const Array x = relative_radius(equations);
  const auto envelope = [&](Field which) -> Array {
    return x.pow(1.0 * layout.central_power(which));
  };
  std::map<Field, Array> fields;
  if (shape.kind == Shape::Kind::file) {
    for (const auto& profile : shape.profiles) {
      fields[profile.first] = envelope(profile.first) * x.unaryExpr([&](double at) {
        return profile.second(2 * at * at - 1);
      });
    }
  } else if (layout.mode.polar()) {
    const int l = layout.mode.l;
    fields[Field::xi] = exterior.radius() * x.pow(l < 2 ? l + 1.0 : l - 1.0);
  } else {
    fields[Field::beta] =
        exterior.mass() * envelope(Field::beta) * (1 - x.square()).max(0).pow(shape.taper);
  }
  return fields;
}

Vector to_state(const Layout& layout, const std::map<Field, Array>& fields) {
  Vector state = Vector::Zero(layout.size());
  for (const auto& [which, values] : fields) {
    field(state, layout, which) = values;
  }
  return state;
}

/// For l = 0, xi and g are the changes of an element's areal radius r and of dr/dtau.
Vector changed_background(Operator& equations, std::map<Field, Array> given) {
  const Layout& layout = equations.layout();
  const auto& star = equations.domain().background();
  const auto value = [&](Field which) -> const Array& {
    return given.try_emplace(which, Array::Zero(layout.nodes)).first->second;
  };
  const Array K = 2 * value(Field::xi) / star.array(Quantity::r);
  const Array P = 2 * value(Field::g) / star.array(Quantity::r) - star.array(Quantity::U) * K;
  Vector state = dynamic_cast<Charge&>(equations).complete(
      to_state(layout, {{Field::K, K}, {Field::P, P}, {Field::D, value(Field::D)}}), nullptr);
  // The new surface starts on the outgoing light ray of the old one.
  const double M = equations.slice().exterior().mass();
  const double R = equations.slice().exterior().radius();
  state[layout.clock()] = R * (at_surface(K) - 2 * state[layout.scalar()] / M) / (1 - 2 * M / R);
  return state;
}

/// The given beta, with a static exterior and no first or second dot of Pi inside. If the surface
/// moves, Pi just outside it does change. Two smooth terms in lambda, which vanish for a star at
/// rest, then keep the junction conditions and the rate of that for delta.
Vector axial_fluid(Operator& equations, const Vector& given) {
  const Layout& layout = equations.layout();
  const Domain& inside = equations.domain();
  const int n = layout.nodes;
  const int l = layout.mode.l;
  const double barrier = layout.mode.L() - 2;
  const Array x = relative_radius(equations);
  const Array r4 = inside.background().array(Quantity::r).pow(4);

  Matrix basis = Matrix::Zero(layout.size(), 2 * n + 3);
  basis.block(layout[Field::delta], 0, n, n).diagonal() = x.pow(l + 1.0);
  basis.block(layout[Field::Pi], n, n, n).diagonal() = x.pow(l - 2.0);
  basis.block(layout[Field::lambda], n, n, n).diagonal() =
      -4 * inside.background().array(Quantity::U) * r4 * x.pow(l - 2.0) / barrier;
  basis.col(basis.cols() - 3).segment(layout[Field::lambda], n) = x.pow(l + 4.0);
  basis.col(basis.cols() - 2).segment(layout[Field::lambda], n) = x.pow(l + 2.0);
  basis.col(basis.cols() - 1) = unit_static_exterior(equations);

  const auto conditions = [&](const Vector& state) {
    const Residuals residuals = equations.residuals(state.data(), nullptr);
    const Vector rate = equations.rate(state);
    Vector Pi_ddot(n - 1);  // the surface node is left to the junction conditions
    for (int i = 0; i < n - 1; ++i) {
      const Point b = inside.background().at(i);
      const double lambda_dot = rate[layout[Field::lambda] + i] / b.a;
      Pi_ddot[i] = (16 * b.U * b.U - 4 * b.U_dot()) * state[layout[Field::Pi] + i] +
                   barrier * (8 * b.U * state[layout[Field::lambda] + i] - lambda_dot) / r4[i];
    }
    double drift = 0;
    for (const double side : {-1e-4, 1e-4}) {
      const double t = side * equations.slice().history().mass;
      const Vector moved = state + t * rate;
      equations.slice().set_time(equations.slice().history().start() + t);
      drift += equations.residuals(moved.data(), nullptr).junction[0] / side;
    }
    equations.slice().set_to_start();
    Vector all(2 * n + 3);
    all << residuals.constraints, Pi_ddot, residuals.junction, drift;
    return all;
  };
  Matrix system(basis.cols(), basis.cols());
  for (int j = 0; j < basis.cols(); ++j) {
    system.col(j) = conditions(basis.col(j));
  }
  return given - basis * Factorisation<double>(system).solve(conditions(given));
}

/// Rigid rotation with unit angular momentum. With omega the angular velocity relative to the local
/// inertial frames, beta = r^2 omega / a and Pi = -omega' / a, and C_Pi is an equation for omega.
Vector rigid_rotation(Operator& equations) {
  const Layout& layout = equations.layout();
  const double r4_Pi = -6 * std::sqrt(4 * pi / 3);  // outside, for J = 1
  Vector state = Vector::Zero(layout.size());
  if (const int n = layout.nodes; n > 0) {
    const spectral::Grid& grid = equations.domain().grid();
    const auto at = [&](Quantity quantity) {
      return equations.domain().background().array(quantity);
    };
    const Matrix prime = diagonal(at(Quantity::b).inverse()) * grid.derivative(0);
    Matrix system = (diagonal(at(Quantity::b).inverse()) * grid.derivative(1) +
                     diagonal(4 * at(Quantity::W) - at(Quantity::nu))) *
                        prime -
                    diagonal(16 * pi * at(Quantity::w));
    system.row(n - 1) = Vector::Unit(n, n - 1);
    for (const Interface& interface : equations.domain().interfaces()) {
      system.row(interface.inner) = prime.row(interface.outer) - prime.row(interface.inner);
      system.row(interface.outer) =
          Vector::Unit(n, interface.outer) - Vector::Unit(n, interface.inner);
    }
    const Array omega = Factorisation<double>(system).solve(Vector::Unit(n, n - 1));
    const Array Pi = -(prime % omega) / at(Quantity::a);
    const double scale = r4_Pi / at_surface(Pi * at(Quantity::r).pow(4));
    field(state, layout, Field::Pi) = scale * Pi;
    field(state, layout, Field::beta) = scale * at(Quantity::r).square() * omega / at(Quantity::a);
  }
  state[layout.scalar()] = r4_Pi / 3;
  return state;
}

/// A Gaussian in Z, whose peak has unit r h. Next to a star it is brought smoothly to zero.
Vector pulse(Operator& equations, const Shape& shape) {
  const Layout& layout = equations.layout();
  const Exterior& exterior = equations.slice().exterior();
  const Array r = exterior.array(Exterior::y).max(1e-100).inverse();
  Array Z =
      (-((r - shape.centre) / shape.width).square()).exp() / std::abs(strain_factor(layout.mode));
  if (equations.slice().has_star()) {
    Z *= (1 - (-((r - exterior.radius()) / shape.width).square()).exp()).pow(4);
  }
  const Array slope = exterior.radius() * (exterior.derivative() % Z);
  Array A = Array::Zero(Z.size());
  if (shape.direction == Shape::Direction::ingoing) {
    A = -slope / exterior.array(Exterior::height);
  } else if (shape.direction == Shape::Direction::both) {
    A = -slope * exterior.array(Exterior::f) / 2;
  }
  Vector state(layout.size());
  state << Vector::Zero(layout.Z()), Z, A, 0;
  return state;
}

/// Whether an eigenvalue of the grids stands for the mode with the given frequency, and not for a
/// neighbour of it.
bool is_same_mode(const History& history, Multipole mode, Complex wanted, Complex found) {
  const double distance = std::abs(found - wanted);
  if (distance < 1e-4 * std::abs(wanted) || distance > 1e-2 * std::abs(wanted)) {
    return distance < 1e-4 * std::abs(wanted);
  }
  return std::ranges::none_of(spectrum(history, mode), [&](const Eigenmode& other) {
    return std::abs(other.omega - wanted) > distance / 2 &&
           std::abs(other.omega - found) < distance;
  });
}

InitialMode eigenmode(Operator& equations, const Shape& shape) {
  const Layout& layout = equations.layout();
  const History& history = equations.slice().history();
  const Complex guess = Complex(0, -1) * shape.omega;
  const auto [exponent, vector] = nearest_eigenpair(equations.matrix(-guess.real()), guess);
  if (!is_same_mode(history, layout.mode, shape.omega, Complex(0, 1) * exponent)) {
    throw InputError(
        fmt::format("the grids do not resolve the mode {} of {}; set numerics.interior_nodes "
                    "and numerics.exterior_nodes to other values, or leave them out",
                    shape.name, angular::describe(layout.mode)));
  }
  const Complex size =
      layout.mode.monopole() ? vector[layout[Field::K] + layout.nodes - 1] / 2.0
      : Eigenmode::is_fluid(shape.name)
          ? vector[layout[Field::xi] + layout.nodes - 1] / equations.slice().exterior().radius()
          : vector[layout.Z()] * strain_factor(layout.mode) *
                std::exp(-exponent * history.retarded_time(0));
  ComplexVector state(layout.size());
  state << vector / size, 0;
  return {state, exponent};
}

/// What a first-order state lacks to meet the constraints and the junction conditions.
ComplexVector shortfall(Operator& equations, const ComplexVector& state) {
  equations.slice().set_to_start();
  auto* const charge = dynamic_cast<Charge*>(&equations);
  const auto quiet = charge != nullptr ? std::nullopt : std::make_optional<QuietData>(equations);
  const auto settled = [&](const Vector& part) {
    return quiet ? quiet->settled(part) : charge->complete(part, nullptr);
  };
  return settled(state.real()) + Complex(0, 1) * settled(state.imag()) - state;
}

}  // namespace

ComplexVector carried_over(const ComplexVector& state, Operator& resting, Operator& pushed) {
  return state + (shortfall(pushed, state) - shortfall(resting, state));
}

int Shape::terms() const {
  int longest = 0;
  for (const auto& [which, series] : profiles) {
    longest = std::max(longest, count(series.coefficients));
  }
  return longest;
}

bool is_stationary(const History& history, Multipole mode, const Shape& shape) {
  return history.is_static() && !mode.polar() && shape.kind != Shape::Kind::wave &&
         shape.kind != Shape::Kind::eigenmode;
}

InitialMode initial_mode(Operator& equations, const Shape& shape) {
  equations.slice().set_to_start();
  const Multipole mode = equations.mode();
  Vector state;
  switch (shape.kind) {
    case Shape::Kind::eigenmode:
      return eigenmode(equations, shape);
    case Shape::Kind::rotation:
      state = rigid_rotation(equations);
      break;
    case Shape::Kind::wave:
      state = pulse(equations, shape);
      break;
    case Shape::Kind::fluid:
    case Shape::Kind::file:
      if (mode.monopole()) {
        state = changed_background(equations, fluid_fields(equations, shape));
        break;
      }
      state = to_state(equations.layout(), fluid_fields(equations, shape));
      state = mode.polar()      ? QuietData(equations).complete(state)
              : mode.rotation() ? dynamic_cast<Charge&>(equations).complete(state, nullptr)
                                : axial_fluid(equations, state);
      break;
  }
  const bool stationary = is_stationary(equations.slice().history(), mode, shape);
  return {state, stationary ? std::optional<Complex>(0) : std::nullopt};
}

}  // namespace tartini::linear
