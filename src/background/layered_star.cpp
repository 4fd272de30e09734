// A static star with a polynomial for each layer. Equilibrium gives all its derivatives but that of
// the buoyancy, so that none is taken across an edge.

#include "background/layered_star.hpp"

#include <bit>

#include "eos/layered.hpp"
#include "tartini/background/sampler.hpp"

namespace tartini::background {
namespace {

constexpr int first_layer_nodes = 16;
constexpr int most_layer_nodes = 80;
/// A layer is stored to this accuracy, which is that of the equilibrium itself.
constexpr double layer_accuracy = 1e-11;
/// The terms that reach this accuracy, times the layer's share of the central density, measure how
/// hard it is for a perturbation.
constexpr double typical_accuracy = 1e-6;
/// The terms of a shell grow with the ratio of its radii, since the equations are singular at the
/// centre. One that exceeds this ratio is divided.
constexpr double widest_shell = 2.5;
/// So is a ball whose squared sound speed falls by more than this.
constexpr double steepest_ball = 4;
/// The terms that the waves of a low mode need in the whole star, and the least of any layer.
constexpr double wave_terms = 12;
constexpr double least_terms = 7;

/// A layer, with the log-enthalpies that keep a node within it.
struct Extent {
  Layer layer;
  eos::Layer levels;
};

/// The crowding with which the fluid between two log-enthalpies has the shortest series. The
/// equations are singular where the sound speed would vanish, which may be just beyond an edge, and
/// this moves that point far away.
double best_crowding(const eos::Barotrope& fluid, const eos::Layer& levels, double from,
                     double to) {
  static const spectral::Grid unit = spectral::Grid::shell(14);
  static const Matrix last_terms = unit.to_spectrum(0).bottomRows(3);
  const auto tail = [&](double crowding) {
    const spectral::Grid::Layer layer{1, unit.size(), crowding};
    Matrix values(unit.size(), 3);
    for (int i = 0; i < unit.size(); ++i) {
      const double fraction = layer.fraction(unit.x()[i]);
      const eos::State state = fluid.at(levels.clamp(std::lerp(from, to, fraction)));
      values.row(i) << 1 / square(state.c2), state.e / state.c2, std::cos(2 * fraction);
    }
    return ((last_terms * values).colwise().norm().array() / (values.colwise().norm().array() + 1))
        .sum();
  };
  double best = 0;
  double least = tail(0) / 2;
  for (int k = -24; k <= 24; ++k) {
    if (const double own = tail(k / 4.0); own < least) {
      std::tie(best, least) = std::pair(k / 4.0, own);
    }
  }
  return best;
}

/// The edges of the fluid, and more where a layer would need too many terms.
std::vector<Tov::Edge> grid_edges(const Tov& tov) {
  const auto edge_at = [&](double r) {
    const auto [level, m] = tov.at(Array::Constant(1, r));
    return Tov::Edge{level[0], r, m[0]};
  };
  std::vector<Tov::Edge> given = tov.edges();
  given.push_back({0, tov.radius(), tov.mass()});
  // The ball has no crowding, and so ends before its sound speed has fallen far.
  const double top = eos::Layer(*tov.fluid(), tov.central_log_enthalpy()).clamp(0);
  if (tov.fluid()->at(tov.central_log_enthalpy()).c2 > steepest_ball * tov.fluid()->at(top).c2) {
    given.insert(given.begin(), edge_at(0.6 * given.front().radius));
  }
  std::vector<Tov::Edge> edges{given.front()};
  for (const Tov::Edge& edge : std::span(given).subspan(1)) {
    const double bottom = edges.back().radius;
    const double parts = std::ceil(std::log(edge.radius / bottom) / std::log(widest_shell));
    for (int part = 1; part < parts; ++part) {
      edges.push_back(edge_at(bottom * std::pow(edge.radius / bottom, part / parts)));
    }
    edges.push_back(edge);
  }
  return edges;
}

std::vector<Extent> extents_of(const Star& star) {
  const Tov& tov = *star.layered;
  std::vector<Extent> extents;
  double highest = tov.central_log_enthalpy();
  for (const auto [lowest, radius, m] : grid_edges(tov)) {
    const eos::Layer levels(*tov.fluid(), highest);
    const eos::Element inner = star.eos->at(levels.clamp(lowest), 0);
    const eos::Element outer = star.eos->at(lowest, 0);
    const bool is_kink = std::abs(inner.rho - outer.rho) <= 1e-9 * inner.rho;
    const bool is_plain = extents.empty() || lowest == 0;
    extents.push_back(
        {{.top = radius / tov.radius(),
          .nodes = first_layer_nodes,
          .is_crossed = is_kink && inner.buoyancy == 0 && outer.buoyancy == 0,
          .crowding = is_plain ? 0 : best_crowding(*tov.fluid(), levels, highest, lowest)},
         levels});
    highest = lowest;
  }
  return extents;
}

Point point_at(const Star& star, double r, double m, double level) {
  const eos::State balance = star.layered->fluid()->at(level);
  const eos::Element own = star.eos->at(level, 0);
  Point at{.r = r, .m = m, .rho = own.rho, .w = own.rho + own.p, .c2 = own.c2, .e = own.e};
  const double G = std::sqrt(1 - 2 * m / r);
  at.W = G / r;
  at.nu = (m / cube(r) + 4 * pi * own.p) / at.W;
  at.nu_1 = 4 * pi * at.w - square(at.nu) - 2 * m / cube(r);
  at.rho_1 = -at.w * at.nu / balance.c2;
  at.rho_2 = at.rho_1 * (at.nu_1 / at.nu - at.nu + at.nu * (balance.e - 1) / balance.c2);
  at.A = -own.buoyancy * at.nu;  // the label of an adiabat is its log-enthalpy
  at.A_D = -own.buoyancy_slope * at.nu;
  at.a = star.surface_lapse * std::exp(-level);
  at.b = star.radius / G;
  return at;
}

/// Takes the fractional power out of the densities of the outermost layer. At the surface they are
/// then extrapolated, as their derivatives must be in any case unless sound reaches it.
void smooth_outermost(const History& history, const spectral::Grid& grid, Matrix& values) {
  using enum Quantity;
  if (history.surface.has_sound) {
    return;
  }
  const int first = grid.start(grid.layers() - 1);
  const int inner = grid.size() - 1 - first;
  const Array x = grid.x().segment(first, inner);
  const Matrix to_surface =
      spectral::Interpolant(1 - 2 * (1 - x) / (1 - x[0])).interpolation(Array::Ones(1));
  for (const Quantity quantity : {rho, w, rho_1, rho_2}) {
    auto own = values.col(static_cast<int>(quantity));
    own.segment(first, inner).array() /=
        surface_factor(quantity, history.rough_exponent(), depth(Phase::whole, x));
    if (history.rough_exponent() != 0 || quantity == rho_1 || quantity == rho_2) {
      own.tail(1) = to_surface * own.segment(first, inner);
    }
  }
}

Segment segment_of(const Star& star, const History& history, const std::vector<Extent>& extents) {
  Segment segment;
  for (const Extent& extent : extents) {
    segment.layers.push_back(extent.layer);
    segment.nodes += extent.layer.nodes;
  }
  const spectral::Grid grid = segment.grid();
  const Array r = star.radius * grid.x();
  const auto [levels, m] = star.layered->at(r);
  Matrix values(grid.size(), quantities);
  for (int k = 0; k < grid.layers(); ++k) {
    for (int i = grid.start(k); i < grid.start(k + 1); ++i) {
      const auto row = std::bit_cast<std::array<double, quantities>>(
          point_at(star, r[i], m[i], extents[k].levels.clamp(levels[i])));
      values.row(i) = Eigen::Map<const Vector>(row.data(), quantities);
    }
  }
  const auto column = [&](Quantity quantity) { return values.col(static_cast<int>(quantity)); };
  column(Quantity::A_1) =
      (grid.derivative(1) * column(Quantity::A)).cwiseQuotient(column(Quantity::b));
  smooth_outermost(history, grid, values);
  segment.fields = values.reshaped();
  segment.globals = pack({.radius = star.radius,
                          .central_density = star.centre().rest_density,
                          .mass_integral = star.mass,
                          .baryon_integral = star.baryon_mass});
  return segment;
}

/// The size of each term of each layer's series, relative to the layer's own values.
Array relative_terms(const Segment& segment) {
  const spectral::Grid grid = segment.grid();
  Array terms = Array::Zero(grid.size());
  using enum Quantity;
  for (const Quantity quantity : {rho, rho_2, c2, a, b}) {
    const Array own = (grid.to_spectrum(0) * segment.rows_of(quantity)).cwiseAbs();
    for (int k = 0; k < grid.layers(); ++k) {
      const auto part = Eigen::seqN(grid.start(k), segment.layers[k].nodes);
      terms(part) = terms(part).max(own(part) / (own(part).maxCoeff() + 1e-300));
    }
  }
  return terms;
}

/// Sets the shares of the layers, and returns the terms that a perturbation needs in all.
double share_nodes(const Array& terms, Segment& segment) {
  const spectral::Grid grid = segment.grid();
  const Array c2 = segment.rows_of(Quantity::c2);
  const Array rho = segment.rows_of(Quantity::rho);
  const Array slowness = (c2 > 0).select(grid.quadrature(0) * c2.rsqrt(), 0.0);
  double sum = 0;
  for (int k = 0; k < grid.layers(); ++k) {
    Layer& layer = segment.layers[k];
    const auto part = Eigen::seqN(grid.start(k), layer.nodes);
    const double weight = rho(part).maxCoeff() / rho[0];
    const double own = static_cast<double>((weight * terms(part) > typical_accuracy).count());
    layer.share = std::max(least_terms, own) + wave_terms * slowness(part).sum() / slowness.sum();
    sum += layer.share;
  }
  for (Layer& layer : segment.layers) {
    layer.share /= sum;
  }
  return sum;
}

}  // namespace

void store_layers(const Star& star, History& history) {
  std::vector<Extent> extents = extents_of(star);
  Segment segment;
  Array terms;
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    segment = segment_of(star, history, extents);
    terms = relative_terms(segment);
    history.truncation = 0;
    int end = 0;
    for (auto& [layer, levels] : extents) {
      const double last = terms.segment((end += layer.nodes) - 3, 3).maxCoeff();
      history.truncation = std::max(history.truncation, last);
      if (last > layer_accuracy && layer.nodes < most_layer_nodes) {
        layer.nodes = std::min(most_layer_nodes, layer.nodes * 3 / 2);
        has_grown = true;
      }
    }
  }
  history.complexity = static_cast<int>(share_nodes(terms, segment));
  history.segments.push_back(std::move(segment));
}

}  // namespace tartini::background
