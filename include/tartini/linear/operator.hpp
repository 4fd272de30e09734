#pragma once

#include <array>
#include <memory>

#include "tartini/linear/wave_equation.hpp"

namespace tartini::linear {

/// The interior fields of a mode and their first two primes.
struct InteriorJets {
  static constexpr int depth = 3;
  static constexpr int size = depth * interior_field_count;
  static constexpr int index(Field field, int primes = 0) {
    return depth * static_cast<int>(field) + primes;
  }

  explicit InteriorJets(int nodes) : rows(size, nodes) {}
  double* operator()(Field field, int primes = 0) { return rows[index(field, primes)]; }
  const double* operator()(Field field, int primes = 0) const { return rows[index(field, primes)]; }

  Rows rows;
};

/// How far a state is from a solution. All entries are dimensionless multiples of the fields.
struct Residuals {
  Vector constraints;  ///< C_K, C_P and C_Q, or C_Pi, at the nodes
  Vector junction;     ///< inside minus outside, for each of the SurfaceFields
  /// The largest of the constraints. Where the density is not analytic at the surface, the outer
  /// nodes of C_Q are left out, because its second derivative may be infinite there.
  double worst_constraint = 0;
  /// The largest of the junction residuals, without that of phi + psi. That one differentiates Z
  /// twice at its penalised node, where the Runge-Kutta method leaves an error that does not shrink
  /// with the grids, only with the Courant factor. It vanishes if that of P - Q does at all times.
  double worst_junction = 0;
  double constraint_scale = 0;  ///< the largest derivative in the constraints
  double junction_scale = 0;    ///< the largest of those fields
  /// Outer minus inner at each interface in turn, which `worst_junction` takes in too. A polar mode
  /// has the SurfaceFields, xi and the pressure; an axial one its SurfaceFields; and l = 0 the
  /// radius and the pressure.
  std::vector<double> interfaces{};
};

/// The wave at null infinity, in units of Z. For l < 2 it is the Bondi charge instead: the harmonic
/// of the mass aspect, or r^4 Pi / 3.
struct Signal {
  double strain = 0;
  double news = 0;  ///< the derivative of the strain with respect to retarded time
};

/// The equations of one multipole, on the current slice: d(state)/dt = operator(state) + forcing.
///
/// A null forcing stands for none. Only the ingoing part of the junction conditions is imposed on
/// the star, and only the outgoing part on the exterior, each by a penalty at one node.
class Operator {
 public:
  /// The slice must outlive the operator.
  static std::unique_ptr<Operator> make(Slice& slice, Multipole mode);
  virtual ~Operator() = default;

  [[nodiscard]] Multipole mode() const { return layout_.mode; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const ForcingLayout& forcing_layout() const { return forcing_layout_; }
  [[nodiscard]] Slice& slice() const { return *slice_; }
  [[nodiscard]] const Domain& domain() const { return slice_->domain(mode()); }
  [[nodiscard]] WaveEquation& wave() { return wave_; }

  void rate(const double* state, const double* forcing, double* result);
  /// For use on solutions exp(-decay t). If they decay fast it leaves out the damping of the
  /// constraints, whose slower modes would make a linear system for them ill-conditioned.
  [[nodiscard]] Vector rate(const Vector& state, const double* forcing = nullptr, double decay = 0);
  /// The operator without its last row and column, which belong to the state's scalar.
  [[nodiscard]] Matrix matrix(double decay = 0);

  /// Empty where there is no star.
  [[nodiscard]] virtual Residuals residuals(const double* state, const double* forcing);
  [[nodiscard]] virtual Signal signal(const double* state, const double* forcing);

  /// The largest dimensionless metric perturbation, inside or outside, roughly.
  [[nodiscard]] virtual double size(const double* state) const;

  /// Writes the evolved fields and those that follow from them, except drho, without primes.
  virtual void fields(const double* state, InteriorJets& jets);
  /// The same for a daughter.
  virtual void forced_fields(const double* state, const double* /*forcing*/, InteriorJets& jets) {
    fields(state, jets);
  }
  /// The exterior jets of a first-order mode.
  virtual void null_jets(const double* state, NullJets& jets);
  [[nodiscard]] virtual NullJets::Values null_jets_at(double sigma, const double* state) const {
    return wave_.null_jets_at(sigma, state + layout_.Z());
  }

 protected:
  Operator(Slice& slice, Multipole mode);

  /// Writes the rates of the interior fields, without advection, and returns how far Z is from the
  /// value that the interior gives it. `mismatch` is inside minus outside; only its ingoing part
  /// and its part that determines Z are meaningful.
  virtual double interior_rate(const double* state, const double* forcing,
                               const SurfaceFields& mismatch, double* result) = 0;
  /// Fills in the constraints, their scale and the interfaces. At an interface a constraint holds
  /// the mismatch of its field too, over the outer node's cell.
  virtual void constraints(const double* state, const double* forcing, Residuals& residuals) = 0;
  /// The SurfaceFields just outside, as the first-order junction conditions give them.
  [[nodiscard]] virtual SurfaceFields surface_fields(const double* state) const = 0;
  /// Z, N(Z) and N(N(Z)) at the surface, from the interior fields of a first-order mode.
  [[nodiscard]] virtual MasterValues outgoing(const double* state) = 0;

  /// The junction: the SurfaceFields of the star, with the forcing's offsets, minus those that the
  /// exterior's master function gives.
  [[nodiscard]] SurfaceFields junction_mismatch(SurfaceFields inside, const double* forcing,
                                                const MasterValues& outside) const;
  /// What the penalty adds to the rate of Z at the surface, given the result of `interior_rate`.
  [[nodiscard]] double exterior_penalty(double Z_mismatch) const {
    return slice_->exterior().penalty() * wave_.inflow() * Z_mismatch;
  }
  /// The rate of the state's scalar.
  [[nodiscard]] double scalar_rate(const double* forcing) const {
    return slice_->exterior()[Exterior::lapse][0] * forcing[forcing_layout_[Scalar::memory_rate]];
  }
  /// The primes of the interior fields, in the order of a state.
  using FieldPrimes = std::array<const double*, Layout::most_fields>;
  /// Adds the change that the motion of an excised star's grid makes to the interior rates.
  void add_advection(const Layout& at, const FieldPrimes& primes, double* result) const;
  /// The free surface, for matter that carries sound there: it moves, so that its elements are not
  /// compressed. Replaces the rate of D at the surface, and returns the rate of compression that
  /// this takes away. The surface must move outwards faster by `surface_cell` times that.
  [[nodiscard]] double release_surface(double D, const double* forcing, double& D_rate) const;
  /// The rate, per unit of t, at which a filter of some strength damps the highest polynomial. A
  /// strength of 1 is about one e-folding in the time in which light crosses a mean cell.
  [[nodiscard]] double filter_rate(double strength) const {
    const Exterior& exterior = slice_->exterior();
    return strength * layout_.nodes * slice_->history().surface_lapse /
           (exterior.radius() * (1 - exterior.globals().edge));
  }

  [[nodiscard]] double v_dot() const { return slice_->v_dot(); }
  /// The proper length that the surface node stands for.
  [[nodiscard]] double surface_cell() const;
  /// The speed at which the constraints are carried out of the star, per unit of r.
  [[nodiscard]] double damping() const { return surface_damping_ / slice_->exterior().radius(); }
  /// Enough for the primes of all fields, and for the slopes of a BatchOperator.
  static constexpr int scratch_rows = 11;
  double* scratch(int row) { return scratch_[row]; }
  [[nodiscard]] const double* or_none(const double* forcing) const {
    return forcing != nullptr ? forcing : no_forcing_.data();
  }

 private:
  friend class BundleOperator;

  /// The speed, at the surface, with which violations of the constraints leave the star. Without it
  /// a mode at the innermost node grows. The value is not critical: a third of it is stable too,
  /// and below the speed of light it does not shorten the step.
  static constexpr double constraint_speed = 0.3;
  /// In a shell that speed makes a slow mode of high l grow, from about 15 nodes on. With this one
  /// none does on 50. The innermost layer has it at its own edge, since a small one would otherwise
  /// keep the mode at the innermost node.
  static constexpr double layered_constraint_speed = 0.05;
  [[nodiscard]] double usual_damping() const {
    return layout_.interfaces > 0 ? layered_constraint_speed : constraint_speed;
  }

  /// Takes the primes of the interior fields of a state, into the scratch.
  [[nodiscard]] FieldPrimes field_primes(const double* state);

  Slice* slice_;
  Layout layout_;
  ForcingLayout forcing_layout_;
  WaveEquation wave_;
  std::vector<double> no_forcing_;
  Rows scratch_;
  double surface_damping_ = usual_damping();
};

/// The implementations, which Operator::make chooses from.
std::unique_ptr<Operator> make_polar(Slice& slice, Multipole mode);
std::unique_ptr<Operator> make_axial(Slice& slice, Multipole mode);
std::unique_ptr<Operator> make_rotation(Slice& slice);
std::unique_ptr<Operator> make_monopole(Slice& slice);

}  // namespace tartini::linear
