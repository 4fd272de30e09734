#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>

#include "tartini/background/sampler.hpp"
#include "tartini/linear/layout.hpp"
#include "tartini/spectral/small_matrix.hpp"
#include "tartini/spectral/taylor.hpp"

namespace tartini::linear {

using background::History;
using background::Phase;

/// Where two layers of a static star meet.
struct Interface {
  int number;                     ///< from the centre
  int inner, outer;               ///< its two nodes
  double inner_cell, outer_cell;  ///< the proper lengths that they stand for
  bool is_crossed;                ///< see background::Layer
  /// How the nodes from `outer` on are displaced and compressed, if the interface moves that node
  /// by a unit of proper length against its fluid.
  Array outer_shift{}, outer_compression{};
};

/// One interior grid, with the background on it.
class Domain {
 public:
  Domain(const History& history, Phase phase, spectral::Grid grid);

  void set_time(double t);
  /// Changes whenever the background does.
  [[nodiscard]] std::uint64_t version() const { return version_; }

  [[nodiscard]] const spectral::Grid& grid() const { return grid_; }
  [[nodiscard]] int size() const { return grid_.size(); }
  [[nodiscard]] const background::Sampler& background() const { return background_; }
  [[nodiscard]] const std::vector<Interface>& interfaces() const { return interfaces_; }
  [[nodiscard]] const double* over_r() const { return reciprocals_[0]; }
  /// The radius of the star over that of the innermost layer, within that layer, and 1 elsewhere.
  [[nodiscard]] const double* over_ball() const { return reciprocals_[3]; }
  /// x^power for |power| <= 3, padded; 1 in an excised star and in a shell.
  [[nodiscard]] const double* envelope(int power) const { return envelopes_[power + widest_class]; }

  /// A field of some class, and a padded row for its prime.
  struct Primed {
    int field_class;
    const double* values;
    double* result;
  };
  /// How many are taken in one pass: two for each member of a full batch.
  static constexpr int most_primes = 12;
  /// Several at once cost much less than one after another.
  void primes(std::span<const Primed> fields) const;
  void primes(std::initializer_list<Primed> fields) const { primes(std::span(fields)); }
  void prime(int field_class, const double* values, double* result) const {
    primes({{field_class, values, result}});
  }
  /// Writes what the filter removes from fields of class 0.
  void high_pass(std::span<const spectral::SmallMatrix::Operand> fields) const {
    high_pass_.apply(fields);
  }
  void high_pass(std::initializer_list<spectral::SmallMatrix::Operand> fields) const {
    high_pass(std::span(fields));
  }

 private:
  static constexpr int widest_class = 3;  // that of Pi and of the mass; see Layout::class_of

  void few_primes(std::span<const Primed> fields) const;

  spectral::Grid grid_;
  background::Sampler background_;
  std::uint64_t version_ = 0;
  spectral::SmallMatrix derivative_, high_pass_;
  Rows envelopes_;
  Rows reciprocals_;  // of r, b, x and the size of the ball
  mutable Rows scratch_;
  std::vector<Interface> interfaces_;
};

/// The exterior grid, from null infinity (node 0) to the surface or the inside of the horizon.
///
/// Its coordinate is sigma = R(t)/r. With v the ingoing Eddington-Finkelstein time, its slices are
///
///   v = V(t) + 2(r - R) + 4M ln(r/R) - (R + 4M)(1 - sigma).
class Exterior {
 public:
  /// The coefficients at one node.
  enum Row {
    sigma,        ///< R/r
    y,            ///< 1/r
    f,            ///< 1 - 2M/r
    lapse,        ///< dv/dt at fixed r
    height,       ///< dv/dr along a slice
    width,        ///< r^2 (2 - f height), which is finite at null infinity
    drift,        ///< -d(sigma)/dt at fixed r: what the motion of the grid advects with
    over_height,  ///< 1 / height
    over_width,   ///< 1 / width
    rows
  };

  Exterior(const History& history, Phase phase, const Resolution& resolution);

  void set_time(double t);
  [[nodiscard]] std::uint64_t version() const { return version_; }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] double mass() const { return history_->mass; }
  [[nodiscard]] double radius() const { return globals_.radius; }
  [[nodiscard]] const background::Globals& globals() const { return globals_; }
  /// Padded with copies of the last value.
  const double* operator[](Row row) const { return rows_[row]; }
  [[nodiscard]] Array array(Row row) const { return Eigen::Map<const Array>(rows_[row], size_); }

  /// d/d(sigma). Each result needs a padded row.
  void differentiate(std::span<const spectral::SmallMatrix::Operand> fields) const {
    fast_derivative_.apply(fields);
  }
  void differentiate(std::initializer_list<spectral::SmallMatrix::Operand> fields) const {
    differentiate(std::span(fields));
  }
  [[nodiscard]] const Matrix& derivative() const { return derivative_; }
  /// The reciprocal of the quadrature weight of the innermost node.
  [[nodiscard]] double penalty() const { return penalty_; }
  /// A field near a value of sigma. Unlike derivatives that are taken at the nodes and
  /// interpolated, these do not pick up the rounding error of the grid's ends.
  [[nodiscard]] spectral::Taylor near(double at, const double* values) const;
  /// The coefficients height and width at any y, for a number or a series.
  template <typename T>
  [[nodiscard]] T height_at(const T& y) const {
    return 2 + y * (4 * mass() - radius() * (radius() + 4 * mass()) * y);
  }
  template <typename T>
  [[nodiscard]] T width_at(const T& y) const {
    return 8 * square(mass()) + radius() * (radius() + 4 * mass()) * (1 - 2 * mass() * y);
  }

 private:
  void update_rows();

  const History* history_;
  Phase phase_;
  int size_;
  double stretch_;
  spectral::Grid grid_;
  Matrix derivative_, to_spectrum_;
  spectral::SmallMatrix fast_derivative_;
  double penalty_;
  double time_ = not_a_number;
  std::uint64_t version_ = 0;
  background::Globals globals_;
  Rows rows_;
};

/// The background at one time, on all the grids that the modes of one process use.
class Slice {
 public:
  Slice(const History& history, Phase phase, const Resolution& resolution);

  void set_time(double t);
  /// Goes to the slice of the initial data.
  void set_to_start() { set_time(history_->start()); }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const History& history() const { return *history_; }
  [[nodiscard]] Phase phase() const { return phase_; }
  [[nodiscard]] const Resolution& resolution() const { return resolution_; }
  [[nodiscard]] bool has_star() const { return phase_ != Phase::vacuum; }
  /// Whether the background is the same at all times of the phase.
  [[nodiscard]] bool is_static() const { return history_->segment(phase_, -infinity).is_static(); }
  [[nodiscard]] Layout layout(Multipole mode) const {
    Layout result(mode, resolution_, has_star());
    result.interfaces = history_->interfaces();
    return result;
  }
  [[nodiscard]] const Exterior& exterior() const { return exterior_; }
  /// The rate of advanced time per proper time of the surface.
  [[nodiscard]] double v_dot() const {
    return exterior_.globals().advanced_rate / history_->surface_lapse;
  }
  /// The grid of a mode, brought to the slice's time. An excised star has one grid for all modes.
  const Domain& domain(Multipole mode) {
    const int l = phase_ == Phase::whole ? layout(mode).grid_l() : 0;
    return l < count(grids_) && grids_[l].time == time_ ? *grids_[l].domain : updated_domain(l);
  }

 private:
  struct Timed {
    double time = not_a_number;
    std::optional<Domain> domain;
  };

  const Domain& updated_domain(int l);

  const History* history_;
  Phase phase_;
  Resolution resolution_;
  double time_ = 0;
  Exterior exterior_;
  std::deque<Timed> grids_;  // by their l
};

}  // namespace tartini::linear
