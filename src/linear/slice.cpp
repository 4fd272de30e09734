#include "tartini/linear/slice.hpp"

#include <utility>

#include "tartini/spectral/series.hpp"

namespace tartini::linear {
namespace {

void fill_padded(double* row, const Array& values) {
  std::fill(std::copy(values.begin(), values.end(), row), row + padded(count(values)),
            at_surface(values));
}

/// How much stronger a crust's filter is than that of a polytrope. At 1.4 solar masses on 32 nodes,
/// the polar operators of SLy and APR4 with l = 2, 4 and 8 have modes that grow at a rate of 3e-3
/// with a factor of 3.5, and none above 1e-7 with 5. More than this margin only damps the resolved
/// modes.
constexpr double crust_filter = 7;

/// Each layer is filtered by itself, in the basis that is orthogonal for its mass, and at the rate
/// at which sound crosses its cells.
Matrix layered_filter(const History& history, const spectral::Grid& grid) {
  constexpr double strength = 2;
  using background::Quantity;
  background::Sampler start(history, Phase::whole, grid.x());
  start.set_time(0);
  // The field that is filtered for l = 0 is the velocity over r.
  const Array mass =
      start.array(Quantity::w) * grid.quadrature(0) * grid.x().pow(grid.l() == 0 ? 4.0 : 0.0);
  const Array sound = start.array(Quantity::c2).sqrt();
  return grid.by_layers([&](const spectral::Grid& part, int k) -> Matrix {
    const auto own = Eigen::seqN(grid.start(k), part.size());
    return strength * sound(own).maxCoeff() * part.size() / (grid.width(k) * grid.size()) *
           part.high_pass(mass(own) / part.quadrature(0), history.layers()[k].spared);
  });
}

/// Aliasing is much stronger in a crust, whose filter must be too, and must follow the true
/// density.
Matrix filter_for(const History& history, Phase phase, const spectral::Grid& grid) {
  if (grid.layers() > 1) {
    return layered_filter(history, grid);
  }
  if (!history.surface.has_crust || phase != Phase::whole) {
    return grid.high_pass(history.surface.exponent);
  }
  background::Sampler start(history, phase, grid.x());
  start.set_time(0);
  return crust_filter * grid.high_pass(start.array(background::Quantity::w));
}

/// Where the density vanishes with a higher power of the depth, a slip of one node makes sound grow
/// in the outermost layer.
constexpr double steepest_plain_surface = 1.8;

/// Lets the whole layer slip, like the highest polynomial that is orthogonal for its density. That
/// does no work on the lower ones, as in Galerkin's method.
void spread_slip(const spectral::Grid& grid, const Array& b, double exponent, Interface& last) {
  const int nodes = grid.size() - last.outer;
  const Array top =
      spectral::jacobi_vandermonde(spectral::legendre_lobatto_nodes(nodes), exponent, 0)
          .col(nodes - 1);
  last.outer_shift = top / top[0];
  last.outer_compression =
      -(grid.derivative(0).bottomRightCorner(nodes, nodes) * last.outer_shift.matrix()).array() /
      b.tail(nodes);
}

}  // namespace

Domain::Domain(const History& history, Phase phase, spectral::Grid grid)
    : grid_(std::move(grid)),
      background_(history, phase, grid_.x()),
      derivative_(grid_.derivative(grid_.l())),
      high_pass_(filter_for(history, phase, grid_)),
      envelopes_(2 * widest_class + 1, size()),
      reciprocals_(4, size()),
      scratch_(most_primes, size()) {
  for (int power = -widest_class; power <= widest_class; ++power) {
    fill_padded(envelopes_[power + widest_class], grid_.envelope(power));
  }
  fill_padded(reciprocals_[2], grid_.envelope_slope());
  fill_padded(reciprocals_[3],
              (grid_.x() <= grid_.width(0)).select(1 / grid_.width(0), Array::Ones(size())));
  for (int k = 0; k + 1 < grid_.layers(); ++k) {
    set_time(0);  // a star with layers is static
    const int outer = grid_.start(k + 1);
    const double b = background_[background::Quantity::b][outer];
    const double cell = b * grid_.edge_weight(k + 1, false);
    interfaces_.push_back({k, outer - 1, outer, b * grid_.edge_weight(k, true), cell,
                           history.layers()[k].is_crossed, Array::Ones(1),
                           Array::Constant(1, 1 / cell)});
  }
  if (!interfaces_.empty() && history.surface.exponent > steepest_plain_surface) {
    spread_slip(grid_, background_.array(background::Quantity::b), history.surface.exponent,
                interfaces_.back());
  }
}

void Domain::set_time(double t) {
  if (!background_.set_time(t)) {
    return;
  }
  ++version_;
  const auto invert = [&](background::Quantity quantity, double* result) {
    const int n = reciprocals_.stride();
    Eigen::Map<Array>(result, n) = Eigen::Map<const Array>(background_[quantity], n).inverse();
  };
  invert(background::Quantity::r, reciprocals_[0]);
  invert(background::Quantity::b, reciprocals_[1]);
}

TARTINI_KERNEL void Domain::few_primes(std::span<const Primed> fields) const {
  // One matrix serves every class: with f = x^c u, f_x = x^c (u_x + c u / x).
  const int n = size();
  const auto is_plain = [&](const Primed& field) {
    return field.field_class == 0 || !grid_.has_centre();
  };
  std::array<spectral::SmallMatrix::Operand, most_primes> operands;
  for (int k = 0; k < count(fields); ++k) {
    const Primed field = fields[k];
    operands.at(k) = {is_plain(field) ? field.values : scratch_[k], field.result};
    if (!is_plain(field)) {
      double* reduced = scratch_[k];
      const double* down = envelope(-field.field_class);
      TARTINI_INDEPENDENT
      for (int i = 0; i < n; ++i) {
        reduced[i] = field.values[i] * down[i];
      }
    }
  }
  derivative_.apply(std::span(operands).first(fields.size()));
  const int stride = padded(n);
  const double* over_b = reciprocals_[1];
  const double* over_x = reciprocals_[2];
  for (int k = 0; k < count(fields); ++k) {
    double* result = fields[k].result;
    if (is_plain(fields[k])) {
      TARTINI_INDEPENDENT
      for (int i = 0; i < stride; ++i) {
        result[i] *= over_b[i];
      }
      continue;
    }
    const double power = fields[k].field_class;
    const double* up = envelope(fields[k].field_class);
    const double* reduced = scratch_[k];
    TARTINI_INDEPENDENT
    for (int i = 0; i < stride; ++i) {
      result[i] = (result[i] + power * reduced[i] * over_x[i]) * up[i] * over_b[i];
    }
  }
}

void Domain::primes(std::span<const Primed> fields) const {
  while (!fields.empty()) {
    const int some = std::min(count(fields), most_primes);
    few_primes(fields.first(some));
    fields = fields.subspan(some);
  }
}

Exterior::Exterior(const History& history, Phase phase, const Resolution& resolution)
    : history_(&history),
      phase_(phase),
      size_(resolution.exterior),
      stretch_(resolution.stretch),
      grid_(spectral::Grid::shell(size_)),
      to_spectrum_(grid_.to_spectrum(0)),
      penalty_(1 / (stretch_ * grid_.surface_weight())),
      rows_(rows, size_) {
  const Array denominator = grid_.x() + stretch_ * (1 - grid_.x());
  fill_padded(rows_[sigma], grid_.x() / denominator);
  derivative_ = (denominator.square() / stretch_).matrix().asDiagonal() * grid_.derivative(0);
  fast_derivative_ = spectral::SmallMatrix(derivative_);
}

spectral::Taylor Exterior::near(double at, const double* values) const {
  const Vector coefficients = to_spectrum_ * Eigen::Map<const Vector>(values, size_);
  const spectral::Taylor position(at, 1);
  const spectral::Taylor z = 2 * stretch_ * position / (1 + (stretch_ - 1) * position) - 1;
  return spectral::Series{{coefficients.begin(), coefficients.end()}}(z);
}

TARTINI_KERNEL void Exterior::update_rows() {
  const double M = mass();
  const double R = radius();

  const double speed = globals_.velocity;
  const double advance = globals_.advanced_rate;
  const int stride = rows_.stride();
  TARTINI_INDEPENDENT
  for (int i = 0; i < stride; ++i) {
    const double s = rows_[sigma][i];
    const double over_r = s / R;
    rows_[y][i] = over_r;
    rows_[f][i] = 1 - 2 * M * over_r;
    rows_[lapse][i] = advance - speed * (3 + 4 * M / R - s - (R + 4 * M) * over_r);
    rows_[height][i] = height_at(over_r);
    rows_[width][i] = width_at(over_r);
    rows_[drift][i] = -speed * over_r;
    rows_[over_height][i] = 1 / rows_[height][i];
    rows_[over_width][i] = 1 / rows_[width][i];
  }
}

void Exterior::set_time(double t) {
  if (t == time_ || (version_ > 0 && history_->segment(phase_, t).is_static())) {
    return;
  }
  time_ = t;
  ++version_;
  globals_ = history_->globals(phase_, t);
  update_rows();
}

Slice::Slice(const History& history, Phase phase, const Resolution& resolution)
    : history_(&history),
      phase_(phase),
      resolution_(resolution),
      exterior_(history, phase, resolution) {
  set_time(history.segment(phase, -infinity).begin);
}

void Slice::set_time(double t) {
  time_ = t;
  exterior_.set_time(t);
}

const Domain& Slice::updated_domain(int l) {
  while (count(grids_) <= l) {
    grids_.emplace_back();
  }
  auto& [time, domain] = grids_[l];
  if (!domain) {
    const int nodes = resolution_.interior;
    domain.emplace(
        *history_, phase_,
        phase_ == Phase::whole ? history_->grid(nodes, l) : spectral::Grid::shell(nodes));
  }
  domain->set_time(time_);
  time = time_;
  return *domain;
}

}  // namespace tartini::linear
