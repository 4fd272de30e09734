#include "tartini/background/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "tartini/support/error.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

using PackedGlobals = std::array<double, sizeof(Globals) / sizeof(double)>;

/// The retarded time of a slice, up to a constant.
double slice_time(const Globals& globals, double mass) {
  const double R = globals.radius;
  return globals.advanced_time - 3 * R - 4 * mass * (1 + std::log(R / (2 * mass)));
}

/// Hands out the numbers of a serialised history in order.
class Reader {
 public:
  explicit Reader(std::span<const double> data) : data_(data) {}

  std::span<const double> take(std::size_t size) {
    if (size > data_.size()) {
      throw FileError("the stored background is incomplete");
    }
    const auto taken = data_.first(size);
    data_ = data_.subspan(size);
    return taken;
  }
  [[nodiscard]] bool is_empty() const { return data_.empty(); }
  double real() { return take(1)[0]; }
  int integer() { return static_cast<int>(real()); }
  Matrix matrix() {
    const Eigen::Index rows = integer();
    const Eigen::Index columns = integer();
    return Eigen::Map<const Matrix>(take(rows * columns).data(), rows, columns);
  }

 private:
  std::span<const double> data_;
};

}  // namespace

int central_power(Quantity quantity) {
  using enum Quantity;
  switch (quantity) {
    case m:
      return 3;
    case W:
      return -1;
    case r:
    case nu:
    case A:
    case A_D:
    case mu_1:
    case rho_1:
      return 1;
    default:
      return 0;
  }
}

Vector pack(const Globals& globals) {
  const auto values = std::bit_cast<PackedGlobals>(globals);
  return Eigen::Map<const Vector>(values.data(), count(values));
}

spectral::Grid Segment::grid() const {
  if (!layers.empty()) {
    std::vector<spectral::Grid::Layer> parts;
    for (const Layer& layer : layers) {
      parts.push_back({layer.top, layer.nodes, layer.crowding});
    }
    return spectral::Grid::layered(parts, 0);
  }
  return phase == Phase::whole ? spectral::Grid::ball(nodes, 0) : spectral::Grid::shell(nodes);
}

void Segment::time_weights(double t, double* weights) const {
  static const spectral::Interpolant times(spectral::chebyshev_lobatto_nodes(times_per_segment));
  if (is_static()) {
    weights[0] = 1;
  } else {
    times.cardinals(2 * (t - begin) / (end - begin) - 1, weights);
  }
}

spectral::Grid History::grid(int nodes, int l) const {
  if (layers().empty()) {
    return spectral::Grid::ball(nodes, l);
  }
  const int least = least_layer_nodes * count(layers());
  if (nodes < least) {
    throw InputError(fmt::format("a star of {} layers needs at least {} interior nodes",
                                 layers().size(), least));
  }
  std::vector<spectral::Grid::Layer> parts;
  Array claims(count(layers()));
  for (const Layer& layer : layers()) {
    claims[count(parts)] = layer.share / (least_layer_nodes + 0.5);
    parts.push_back({layer.top, least_layer_nodes, layer.crowding});
  }
  // Each further node goes to the layer that is furthest below its share.
  for (int given = least, k = 0; given < nodes; ++given) {
    claims.maxCoeff(&k);
    claims[k] = layers()[k].share / (++parts[k].nodes + 0.5);
  }
  return spectral::Grid::layered(parts, l);
}

void History::share_nodes_like(const History& other) {
  for (int k = 0; k < count(layers()) && other.interfaces() > 0; ++k) {
    Layer& layer = segments.front().layers[k];
    layer.spared = other.layers().front().spared;
    layer.share = other.interfaces() == interfaces() ? other.layers()[k].share : layer.share;
  }
}

void History::filter_lightly() {
  constexpr double most_spared = 0.6;
  for (Layer& layer : segments.front().layers) {
    layer.spared = most_spared;
  }
}

double History::rough_exponent() const {
  return std::abs(surface.exponent - std::round(surface.exponent)) < 1e-9 ? 0 : surface.exponent;
}

double History::fastest_sound() const {
  double c2 = 0;
  for (const Segment& stretch : segments) {
    if (stretch.nodes > 0) {
      c2 = std::max(c2, stretch.rows_of(Quantity::c2).maxCoeff());
    }
  }
  return std::sqrt(c2);
}

bool History::has_buoyancy() const {
  const Segment& first = segments.front();
  return first.nodes > 0 && (first.rows_of(Quantity::A).array() != 0).any();
}

Phase History::phase_at(double t) const {
  const auto found = std::ranges::lower_bound(segments, t, {}, &Segment::end);
  return (found == segments.end() ? segments.back() : *found).phase;
}

const Segment& History::segment(Phase phase, double t) const {
  const auto first = std::ranges::lower_bound(segments, phase, {}, &Segment::phase);
  const auto last = std::ranges::upper_bound(segments, phase, {}, &Segment::phase) - 1;
  return *std::ranges::lower_bound(first, last, t, {}, &Segment::end);
}

Globals History::globals(Phase phase, double t) const {
  const Segment& stretch = segment(phase, t);
  std::array<double, times_per_segment> weights{};
  stretch.time_weights(t, weights.data());
  PackedGlobals values{};
  for (int k = 0; k < stretch.globals.cols(); ++k) {
    Eigen::Map<Vector>(values.data(), count(values)) += weights[k] * stretch.globals.col(k);
  }
  auto result = std::bit_cast<Globals>(values);
  if (stretch.is_static()) {
    result.advanced_time += result.advanced_rate * (t - stretch.begin);
  }
  return result;
}

double History::retarded_time(double t) const {
  const Phase first = segments.front().phase;
  const Globals start = globals(first, 0);
  const double origin = first == Phase::vacuum
                            ? slice_time(start, mass)
                            : start.advanced_time - 2 * start.radius -
                                  4 * mass * std::log(start.radius / (2 * mass) - 1);
  return slice_time(globals(phase_at(t), t), mass) - origin;
}

double History::time_of(double u) const {
  const auto final_time = [&](const Segment& s) {
    return s.is_static() ? infinity : retarded_time(s.end);
  };
  const Segment& stretch =
      *std::ranges::lower_bound(segments.begin(), segments.end() - 1, u, {}, final_time);
  if (stretch.is_static()) {
    const double rate = globals(stretch.phase, stretch.begin).advanced_rate;
    return stretch.begin + (u - retarded_time(stretch.begin)) / rate;
  }
  return find_root([&](double t) { return retarded_time(t) - u; }, stretch.begin, stretch.end);
}

std::vector<double> History::serialise() const {
  std::vector<double> data;
  const auto put = [&](auto... values) { (data.push_back(static_cast<double>(values)), ...); };
  const int traits = (surface.has_sound ? 1 : 0) + (surface.has_crust ? 2 : 0);
  put(mass, surface_lapse, surface.exponent, traits, complexity, truncation);
  put(failure.size());
  data.insert(data.end(), failure.begin(), failure.end());
  put(segments.size());
  for (const Segment& stretch : segments) {
    put(static_cast<int>(stretch.phase), stretch.begin, stretch.end, stretch.nodes);
    for (const Matrix* matrix : {&stretch.fields, &stretch.globals}) {
      put(matrix->rows(), matrix->cols());
      data.insert(data.end(), matrix->data(), matrix->data() + matrix->size());
    }
  }
  const std::vector<double> resting = rest ? rest->serialise() : std::vector<double>{};
  put(push, table_top, radial_limit, resting.size());
  data.insert(data.end(), resting.begin(), resting.end());
  for (const Layer& layer : segments.empty() ? std::vector<Layer>{} : layers()) {
    put(layer.top, layer.nodes, layer.share, layer.is_crossed, layer.crowding, layer.spared);
  }
  return data;
}

History History::deserialise(std::span<const double> data) {
  Reader in(data);
  History history;
  history.mass = in.real();
  history.surface_lapse = in.real();
  const double exponent = in.real();
  const int traits = in.integer();
  history.surface = {exponent, traits % 2 == 1, traits / 2 == 1};
  history.complexity = in.integer();
  history.truncation = in.real();
  for (const double letter : in.take(in.integer())) {
    history.failure.push_back(static_cast<char>(letter));
  }
  history.segments.resize(in.integer());
  for (Segment& stretch : history.segments) {
    stretch = {static_cast<Phase>(in.integer()),
               in.real(),
               in.real(),
               in.integer(),
               in.matrix(),
               in.matrix()};
  }
  if (in.is_empty()) {  // a checkpoint of format 1 or 2 ends here
    return history;
  }
  history.push = in.real();
  history.table_top = in.real();
  history.radial_limit = in.real();
  if (const auto resting = in.take(in.integer()); !resting.empty()) {
    history.rest = std::make_shared<History>(deserialise(resting));
  }
  while (!in.is_empty()) {
    history.segments.at(0).layers.push_back(
        {in.real(), in.integer(), in.real(), in.integer() != 0, in.real(), in.real()});
  }
  return history;
}

Array depth(Phase phase, const Array& x) {
  return 1 - (phase == Phase::whole ? Array(x.square()) : x);
}

Array surface_factor(Quantity quantity, double rough_exponent, const Array& depth) {
  using enum Quantity;
  const bool is_density =
      quantity == rho || quantity == w || quantity == rho_1 || quantity == rho_2;
  if (!is_density || rough_exponent == 0) {
    return Array::Ones(depth.size());
  }
  const double exponent =
      rough_exponent - (quantity == rho_1 ? 1 : 0) - (quantity == rho_2 ? 2 : 0);
  return (depth > 0).select(depth.pow(exponent), 0.0);
}

}  // namespace tartini::background
