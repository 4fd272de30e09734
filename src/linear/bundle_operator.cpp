#include "linear/bundle_operator.hpp"

#include "tartini/support/registers.hpp"

namespace tartini::linear {
namespace {

/// The rows of a polar bundle's slopes: those of PolarSlopes, and K_uu.
struct BundleRow {
  enum { g, g_1, K_uu_1, psi_1, K_1, P_1, f_alpha, f_alpha_1, f_g, K_uu, end };
};

/// Calls `work(node)(place in a row of a bundle)` for every lane of so many nodes.
template <typename Work>
void for_each_lane(int nodes, Work work) {
  for (int node = 0; node < nodes; ++node) {
    const auto at_node = work(node);
    TARTINI_INDEPENDENT
    for (int lane = 0; lane < lanes; ++lane) {
      at_node(node * lanes + lane);
    }
  }
}

Matrix filter_matrix(const Domain& inside) {
  const int n = inside.size();
  Matrix result(n, n);
  Rows product(1, n);
  for (int j = 0; j < n; ++j) {
    const Vector unit = Vector::Unit(n, j);
    inside.high_pass({{unit.data(), product[0]}});
    result.col(j) = Eigen::Map<const Vector>(product[0], n);
  }
  return result;
}

}  // namespace

/// Where things are in an instant.
template <typename T>
class BundleOperator::InstantOf {
 public:
  using Quantity = background::Quantity;
  /// Those that the rates hold. They are the first rows inside.
  static constexpr std::array quantities{Quantity::r,    Quantity::m,  Quantity::U,    Quantity::W,
                                         Quantity::mu,   Quantity::nu, Quantity::rho,  Quantity::w,
                                         Quantity::c2,   Quantity::A,  Quantity::mu_1, Quantity::a,
                                         Quantity::shift};
  enum Inside { over_r = quantities.size(), over_b, filter, rows_inside };
  /// The rows of the exterior come first.
  enum Outside { potential = Exterior::rows, rows_outside };
  /// `junction` holds the SurfaceFields that Z, l(Z) and l(l(Z)) make.
  enum Number {
    radius,
    cell,
    damping,
    penalty,
    junction,
    numbers = junction + 3 * SurfaceFields{}.size()
  };

  InstantOf(T* values, const Layout& layout)
      : values_(values), inner_(padded(layout.nodes)), outer_(padded(layout.exterior_nodes)) {}

  [[nodiscard]] int size() const {
    return rows_inside * inner_ + rows_outside * outer_ + padded(numbers);
  }
  [[nodiscard]] T* inside(int row) const { return values_ + row * inner_; }
  [[nodiscard]] T* outside(int row) const { return inside(rows_inside) + row * outer_; }
  T& operator[](int number) const { return outside(rows_outside)[number]; }

  [[nodiscard]] Point point(int i) const {
    const auto v = [&](int row) { return inside(row)[i]; };
    constexpr double none = not_a_number;
    return {v(0), v(1),  v(2), v(3), v(4), v(5), v(6), v(7),  v(8), none, v(9),
            none, v(10), none, none, none, none, none, v(11), none, v(12)};
  }
  [[nodiscard]] NodeConstants constants(double L, int i) const {
    return {L, inside(over_r)[i], (*this)[damping]};
  }
  [[nodiscard]] WaveNode wave(int i) const {
    return {[&](Exterior::Row row) { return outside(row)[i]; }, (*this)[radius]};
  }

 private:
  T* values_;
  int inner_, outer_;
};

BundleOperator::BundleOperator(Operator& equations)
    : equations_(&equations),
      wide_(equations.layout()),
      exterior_derivative_(equations.slice().exterior().derivative()),
      slopes_(BundleRow::end, wide_.nodes * lanes),
      exterior_slopes_(2, wide_.exterior_nodes * lanes),
      zeros_(1, wide_.size() * lanes) {
  wide_.nodes *= lanes;
  wide_.exterior_nodes *= lanes;
  if (!equations.slice().has_star()) {
    return;
  }
  const spectral::Grid& grid = equations.domain().grid();
  const auto for_class = [&](const Matrix& matrix, int field_class) -> Matrix {
    return grid.envelope(field_class).matrix().asDiagonal() * matrix *
           grid.envelope(-field_class).matrix().asDiagonal();
  };
  const Matrix plain = grid.derivative(grid.l());
  for (const int field_class : {0, 1, equations.mode().polar() ? -1 : -lowest_class}) {
    Matrix matrix = for_class(plain, field_class);
    if (grid.has_centre()) {
      matrix.diagonal().array() += field_class / grid.x();
    }
    derivatives_.at(field_class + lowest_class) = spectral::BundleMatrix(matrix);
  }
  if (equations.mode().polar()) {
    const Matrix filter = filter_matrix(equations.domain());
    filter_ = spectral::BundleMatrix(filter);
    velocity_filter_ = spectral::BundleMatrix(for_class(filter, -1));
  }
}

int BundleOperator::instant_size() const { return Instant(nullptr, equations_->layout()).size(); }

void BundleOperator::capture(double* instant) const {
  Operator& equations = *equations_;
  const InstantOf<double> at(instant, equations.layout());
  const Exterior& exterior = equations.slice().exterior();
  for (int row = 0; row < Exterior::rows; ++row) {
    std::copy_n(exterior[static_cast<Exterior::Row>(row)], exterior.size(), at.outside(row));
  }
  std::copy_n(equations.wave().potential(), exterior.size(), at.outside(Instant::potential));
  at[Instant::radius] = exterior.radius();
  if (!equations.slice().has_star()) {
    return;
  }
  const Domain& inside = equations.domain();
  const background::Sampler& star = inside.background();
  for (int row = 0; row < count(Instant::quantities); ++row) {
    std::copy_n(star[Instant::quantities.at(row)], inside.size(), at.inside(row));
  }
  const double strength = equations.filter_rate(polar_filter);
  for (int i = 0; i < inside.size(); ++i) {
    at.inside(Instant::over_r)[i] = inside.over_r()[i];
    at.inside(Instant::over_b)[i] = 1 / star[background::Quantity::b][i];
    at.inside(Instant::filter)[i] = strength / star[background::Quantity::a][i];
  }
  double* junction = &at[Instant::junction];
  for (const MasterValues& master : {MasterValues{1}, MasterValues{0, 1}, MasterValues{0, 0, 1}}) {
    const NullMetric metric =
        metric_of(equations.mode(), exterior.mass(), exterior.radius(), master);
    junction =
        std::ranges::copy(in_frame(equations.mode(), metric, equations.v_dot()), junction).out;
  }
  at[Instant::cell] = equations.surface_cell();
  at[Instant::damping] = equations.damping();
  at[Instant::penalty] = equations.exterior_penalty(1);
}

template <typename Forcing>
void BundleOperator::polar_bulk(const Instant& instant, const double* state, Forcing forcing,
                                double* result) {
  using Row = BundleRow;
  const PolarState u(state, wide_);
  const PolarFields<double> rate(result, wide_);
  const ForcingLayout rows = equations_->forcing_layout();
  const int n = equations_->layout().nodes;
  const double* over_b = instant.inside(Instant::over_b);
  double* g = slopes_[Row::g];
  const spectral::BundleMatrix& even = derivative(Field::K);
  if constexpr (std::is_same_v<Forcing, Forced<true>>) {
    for (int i = 0; i < wide_.nodes; ++i) {
      slopes_[Row::K_uu][i] = -2 * forcing(rows[PolarRow::eta], i);
    }
    even.apply({slopes_[Row::K_uu], slopes_[Row::K_uu_1]}, over_b);
  } else {
    even.apply({u.phi, slopes_[Row::K_uu_1]}, {u.K, slopes_[Row::K_1]}, over_b);
    even.apply({u.alpha, g}, {u.P, slopes_[Row::P_1]}, over_b);
    filter_.apply({u.alpha, slopes_[Row::f_alpha]}, instant.inside(Instant::filter));
    even.apply({slopes_[Row::f_alpha], slopes_[Row::f_alpha_1]}, over_b);
    for_each_lane(n, [&](int node) {
      return [&, nu = instant.point(node).nu](int i) { g[i] += u.zeta[i] - nu * u.alpha[i]; };
    });
    derivative(Field::g).apply({g, slopes_[Row::g_1]}, over_b);
    velocity_filter_.apply({g, slopes_[Row::f_g]}, instant.inside(Instant::filter));
    derivative(Field::psi).apply({u.psi, slopes_[Row::psi_1]}, over_b);
  }

  const PolarSlopes slopes{g,
                           slopes_[Row::g_1],
                           slopes_[Row::K_uu_1],
                           slopes_[Row::psi_1],
                           slopes_[Row::K_1],
                           slopes_[Row::P_1],
                           slopes_[Row::f_alpha],
                           slopes_[Row::f_alpha_1],
                           slopes_[Row::f_g]};
  const double L = wide_.mode.L();
  for_each_lane(n, [&](int node) {
    return [&, b = instant.point(node), constants = instant.constants(L, node)](int i) {
      polar_rates(
          u, slopes, b, constants, [&](PolarRow row) { return forcing(rows[row], i); }, i, rate);
    };
  });
}

template <typename Forcing>
void BundleOperator::axial_bulk(const Instant& instant, const double* state, Forcing forcing,
                                double* result) {
  const AxialState u(state, wide_);
  const AxialFields<double> rate(result, wide_);
  const ForcingLayout rows = equations_->forcing_layout();
  if constexpr (std::is_same_v<Forcing, Forced<false>>) {
    derivative(Field::delta).apply({u.delta, slopes_[0]}, instant.inside(Instant::over_b));
    derivative(Field::lambda).apply({u.lambda, slopes_[1]}, instant.inside(Instant::over_b));
    derivative(Field::Pi).apply({u.Pi, slopes_[2]}, instant.inside(Instant::over_b));
  }
  const AxialSlopes slopes{slopes_[0], slopes_[1], slopes_[2]};
  const double L = wide_.mode.L();
  for_each_lane(equations_->layout().nodes, [&](int node) {
    return [&, b = instant.point(node), constants = instant.constants(L, node)](int i) {
      axial_rates(
          u, slopes, b, constants, [&](AxialRow row) { return forcing(rows[row], i); }, i, rate);
    };
  });
}

template <typename Forcing>
void BundleOperator::join(const Instant& instant, const double* state, Forcing forcing,
                          double* result) {
  const ForcingLayout rows = equations_->forcing_layout();
  const History& history = equations_->slice().history();
  const Layout& layout = equations_->layout();
  const Point top = instant.point(layout.nodes - 1);
  const WaveNode edge = instant.wave(layout.exterior_nodes - 1);
  const double potential = instant.outside(Instant::potential)[layout.exterior_nodes - 1];
  const double cell = instant[Instant::cell];
  constexpr int fields = SurfaceFields{}.size();
  const double* junction = &instant[Instant::junction];
  const int inner = wide_.nodes - lanes;
  const int outer = wide_.exterior_nodes - lanes;
  const double* Z = state + wide_.Z() + outer;
  const double* A = state + wide_.A() + outer;
  const double* A_sigma = exterior_slopes_[1] + outer;
  const auto mismatch = [&](SurfaceFields inside, int lane) {
    const MasterValues master = edge.ingoing(
        Z[lane], {A[lane], A_sigma[lane]}, potential * Z[lane] + forcing(rows.wave, outer + lane));
    unrolled<fields>([&](auto k) {
      inside[k] += forcing(rows[Scalar::offsets] + k, lane) -
                   (junction[k] * master.Z + junction[fields + k] * master.l1 +
                    junction[2 * fields + k] * master.l2);
    });
    return inside;
  };
  const double penalty = instant[Instant::penalty];
  double* Z_rate = result + wide_.Z() + outer;
  if (!wide_.mode.polar()) {
    const AxialState u(state + inner, wide_);
    const AxialFields<double> rate(result + inner, wide_);
    const double lapse = history.surface_lapse;
    TARTINI_INDEPENDENT
    for (int i = 0; i < lanes; ++i) {
      Z_rate[i] += penalty * axial_penalty(mismatch({u.delta[i], u.lambda[i], u.Pi[i]}, i), lapse,
                                           edge.R, cell, i, rate);
    }
    return;
  }
  const PolarState u(state + inner, wide_);
  const PolarFields<double> rate(result + inner, wide_);
  const double L = wide_.mode.L();
  TARTINI_INDEPENDENT
  for (int i = 0; i < lanes; ++i) {
    Z_rate[i] += penalty * polar_penalty(mismatch(polar_surface_fields(u, top.w, i), i), top, L,
                                         cell, i, rate);
  }
  if (history.surface.has_sound) {
    TARTINI_INDEPENDENT
    for (int i = 0; i < lanes; ++i) {
      rate.xi[i] +=
          cell * release_compression(top, u.D[i] + forcing(rows[Scalar::compression], i),
                                     forcing(rows[Scalar::compression_rate], i), rate.D[i]);
    }
  }
}

/// An excised star has one derivative for all classes, and here the grid's own is wanted.
void BundleOperator::advect(const Instant& instant, const double* state, double* result) {
  const double* slope = slopes_[0];
  for (int start = 0; start < wide_.Z(); start += wide_.nodes) {
    derivatives_[lowest_class].apply({state + start, slopes_[0]});
    for_each_lane(equations_->layout().nodes, [&](int node) {
      return
          [&, shift = instant.point(node).shift](int i) { result[start + i] += shift * slope[i]; };
    });
  }
}

template <typename Forcing>
TARTINI_KERNEL void BundleOperator::forced_rate(Instant instant, const double* state,
                                                Forcing forcing, double* result) {
  const ForcingLayout rows = equations_->forcing_layout();
  const double* Z = state + wide_.Z();
  const double* A = state + wide_.A();
  double* Z_sigma = exterior_slopes_[0];
  double* A_sigma = exterior_slopes_[1];
  double* Z_rate = result + wide_.Z();
  double* A_rate = result + wide_.A();
  constexpr bool has_state = std::is_same_v<Forcing, Forced<false>>;
  if (has_state) {
    exterior_derivative_.apply({Z, Z_sigma}, {A, A_sigma});
  }
  for_each_lane(equations_->layout().exterior_nodes, [&](int place) {
    return [&, node = instant.wave(place),
            potential = instant.outside(Instant::potential)[place]](int i) {
      Z_rate[i] = node.Z_rate({Z[i], Z_sigma[i]}, A[i]);
      A_rate[i] = node.A_rate({A[i], A_sigma[i]}, potential * Z[i] + forcing(rows.wave, i));
    };
  });
  for (int i = 0; i < lanes; ++i) {
    result[wide_.scalar() + i] =
        instant.outside(Exterior::lapse)[0] * forcing(rows[Scalar::memory_rate], i);
  }
  if (wide_.nodes == 0) {
    return;
  }
  if (wide_.mode.polar()) {
    polar_bulk(instant, state, forcing, result);
  } else {
    axial_bulk(instant, state, forcing, result);
  }
  join(instant, state, forcing, result);
  if (has_state && equations_->slice().phase() == Phase::excised) {
    advect(instant, state, result);
  }
}

void BundleOperator::rate(const double* instant, const double* state, double* result) {
  forced_rate({instant, equations_->layout()}, state, Forced<false>{nullptr}, result);
}

void BundleOperator::drive(const double* instant, const double* forcing, double* result) {
  std::fill_n(slopes_[0], BundleRow::end * slopes_.stride(), 0.0);
  std::fill_n(exterior_slopes_[0], 2 * exterior_slopes_.stride(), 0.0);
  forced_rate({instant, equations_->layout()}, zeros_[0], Forced<true>{forcing}, result);
}

}  // namespace tartini::linear
