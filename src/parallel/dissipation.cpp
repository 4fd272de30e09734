#include "parallel/dissipation.hpp"

#include "parallel/forcing.hpp"
#include "tartini/plan/accuracy.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::parallel {
namespace {

/// These two were the best of those tried on static, collapsing and soft stars. A third of the rate
/// or twice the power leaves twice the ringing, and more of the one or less of the other takes
/// twice as much from the wave itself.
constexpr double damping_rate = 2;
constexpr double damping_power = 16;
/// On fewer nodes than the first the top of the spectrum is still the wave itself, and is left
/// alone. The rate is full from the second on.
constexpr double undamped_nodes = 16;
constexpr double damped_nodes = 24;
constexpr int fields_at_once = 8;

double onset_of_damping(int nodes) {
  return std::clamp((nodes - undamped_nodes) / (damped_nodes - undamped_nodes), 0.0, 1.0);
}

/// Weights the spectrum of a field, in the basis that is orthogonal for the grid's derivative.
///
/// The centre is spared, because damping there makes a polar mode with l = 2 grow on more than 80
/// nodes. A daughter is spared near the surface too, where a change at each step would stir the
/// stiff penalties, and add an error of the step of about 1e-5.
Matrix top_of_layer(const spectral::Grid& grid, int power, bool is_daughter) {
  const int n = grid.size();
  const Array z = 2 * (grid.has_centre() ? Array(grid.x().square()) : grid.x()) - 1;
  Matrix modes = grid.envelope(power).matrix().asDiagonal() *
                 spectral::jacobi_vandermonde(z, 0, grid.has_centre() ? power - 0.5 : 0);
  modes.colwise().normalize();
  const Array weight = Array::LinSpaced(n, 0, 1).pow(damping_power);
  const Array place =
      (1 + z) / 2 * (is_daughter ? Array(3 * (1 - z).square() / 2) : Array::Ones(n));
  return place.matrix().asDiagonal() * modes * weight.matrix().asDiagonal() *
         Factorisation<double>(modes).solve(Matrix::Identity(n, n));
}

/// Each layer is damped at a rate that follows its own cells, up to the most that a step can bear.
Matrix top_of_spectrum(const spectral::Grid& grid, int power, bool is_daughter) {
  return grid.by_layers([&](const spectral::Grid& part, int k) -> Matrix {
    const double onset = grid.layers() == 1 ? 1 : onset_of_damping(part.size());
    return onset * std::min(1.0, part.size() / (grid.width(k) * grid.size())) *
           top_of_layer(part, power, is_daughter);
  });
}

/// That of the top term at time t.
double rate_of_damping(const linear::Slice& slice, double t) {
  const int nodes = slice.resolution().interior;
  const background::Globals star = slice.history().globals(slice.phase(), t);
  return onset_of_damping(nodes) * damping_rate * nodes * slice.history().surface_lapse /
         (star.radius * (1 - star.edge));
}

TARTINI_KERNEL void take_from_lanes(const double* weights, double fraction, const double* part,
                                    int nodes, double* values) {
  for (int i = 0; i < nodes * lanes; i += lanes) {
    TARTINI_INDEPENDENT
    for (int lane = 0; lane < lanes; ++lane) {
      values[i + lane] -= fraction * weights[lane] * part[i + lane];
    }
  }
}

}  // namespace

Dissipation::Dissipation(const linear::Slice& slice, const plan::Plan& plan,
                         std::span<const System::Column> columns)
    : slice_(&slice) {
  const std::vector<bool> kinked = plan::kinked_columns(slice_->history(), plan);
  for (const System::Column& column : columns) {
    const linear::Layout& layout = column.equations->layout();
    if (!BundleDissipation::applies(layout) || !kinked[column.id]) {
      continue;
    }
    nodes_ = layout.nodes;
    for (const int position : {0, 1}) {  // phi and psi, or delta and lambda
      const linear::Field field = layout.field(position);
      const int power = layout.central_power(field);
      const auto [group, is_new] =
          groups_.try_emplace({layout.grid_l(), power, column.forcing >= 0});
      if (is_new) {
        group->second.top = spectral::SmallMatrix(
            top_of_spectrum(column.equations->domain().grid(), power, column.forcing >= 0));
      }
      group->second.starts.push_back(column.state + layout[field]);
    }
  }
  products_ = Rows(fields_at_once, nodes_);
}

void Dissipation::apply(double t, double h, double* state) {
  subtract(std::min(1.0, h * rate_of_damping(*slice_, t)), state, state);
}

void Dissipation::add_rate(double t, const double* state, double* rate) {
  subtract(rate_of_damping(*slice_, t), state, rate);
}

void Dissipation::subtract(double fraction, const double* state, double* result) {
  std::array<spectral::SmallMatrix::Operand, fields_at_once> operands{};
  for (const auto& [key, group] : groups_) {
    for (int first = 0; first < count(group.starts); first += fields_at_once) {
      const int some = std::min(fields_at_once, count(group.starts) - first);
      for (int k = 0; k < some; ++k) {
        operands.at(k) = {state + group.starts[first + k], products_[k]};
      }
      group.top.apply(std::span(operands).first(some));
      for (int k = 0; k < some; ++k) {
        add_multiple(-fraction, products_[k], nodes_, result + group.starts[first + k]);
      }
    }
  }
}

bool BundleDissipation::applies(const linear::Layout& layout) {
  return layout.nodes > undamped_nodes && layout.mode.radiates();
}

BundleDissipation::BundleDissipation(const linear::Operator& equations)
    : equations_(&equations), product_(1, equations.layout().nodes * lanes) {
  for (int position = 0; position < count(tops_); ++position) {
    const int power = equations.layout().central_power(equations.layout().field(position));
    tops_.at(position) =
        spectral::BundleMatrix(top_of_spectrum(equations.domain().grid(), power, true));
  }
}

void BundleDissipation::apply(double t, double h, const double* weights, double* bundle) {
  const double fraction = std::min(1.0, h * rate_of_damping(equations_->slice(), t));
  const int nodes = equations_->layout().nodes;
  for (int position = 0; position < count(tops_); ++position) {
    double* field = bundle + position * nodes * lanes;
    tops_.at(position).apply({field, product_[0]});
    take_from_lanes(weights, fraction, product_[0], nodes, field);
  }
}

}  // namespace tartini::parallel
