#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>

#include "tartini/coupling/sources.hpp"
#include "tartini/parallel/reduction.hpp"
#include "tartini/parallel/sweep.hpp"

namespace tartini::parallel {

class Forcing;

/// What is known of one column at one time. All but the first two are sizes, and not negative.
struct Observation {
  double strain = 0;            ///< in units of Z
  double news = 0;              ///< its derivative with respect to retarded time
  double constraint = 0;        ///< linear::Residuals::worst_constraint
  double constraint_scale = 0;  ///< what that is to be compared with
  double junction = 0;          ///< linear::Residuals::worst_junction
  double junction_scale = 0;    ///< what that is to be compared with
  double size = 0;              ///< of the dimensionless metric perturbation, inside or outside
};

/// One rank's share of the equations, during one phase of the star.
///
/// Its state holds the parent columns that its triples need, and then the daughter columns that it
/// owns, each in its linear::Layout.
class System {
 public:
  System(const Communicator& world, const Plan& plan, const Partition& partition,
         const linear::History& history, linear::Phase phase, const linear::Resolution& resolution);
  ~System();
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  struct Column {
    int id;  ///< in the plan
    linear::Operator* equations;
    int state;         ///< where it starts in the state
    int forcing = -1;  ///< and in the forcing, for a daughter
    bool reported;     ///< whether this rank is the one that reports it
  };

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] linear::Slice& slice() { return slice_; }
  /// The equations of any multipole that one of this rank's triples holds.
  linear::Operator& equations(Multipole mode);

  /// Collective.
  void rate(double t, const double* state, double* result);
  /// Collective. One step of the classical Runge-Kutta method, of length h from t. It equals one
  /// that is made of four `rate`s but for rounding, and in a survey it is much faster.
  void step(double t, double h, double* state);
  /// Collective. One entry for each reported column.
  std::vector<Observation> observe(double t, const double* state);
  /// The whole forcing of a daughter at the time of the last observation.
  [[nodiscard]] const double* forcing(const Column& column) const;
  /// Collective.
  Vector initial_state();
  /// The floating-point operations of the sources in one `rate`.
  [[nodiscard]] double source_operations() const;
  /// The triples whose driven initial data are resonant.
  [[nodiscard]] const std::vector<Triple>& resonances() const { return resonances_; }

  void note_resonance(const Triple& triple);

  // For those who take the system through time by another method.
  struct Target {
    int slot;
    double weight;
  };
  /// A Plan::ColumnPair, in this rank's numbers.
  struct LocalPair {
    int hat, bar;  // in columns_ and parents_
    std::vector<Target> targets;
  };
  struct Work {
    Triple triple;
    std::unique_ptr<coupling::Coupler> sources;
    std::vector<LocalPair> terms;
    bool is_swept = false;
  };
  /// This rank's triples.
  [[nodiscard]] const std::deque<Work>& work() const { return work_; }
  /// The jets of the parent columns.
  [[nodiscard]] std::deque<coupling::Parent>& parents() { return parents_; }
  /// The column of the plan in each slot. Those of this rank come first, as they do in `columns`.
  [[nodiscard]] const std::vector<int>& daughters() const { return daughters_; }
  [[nodiscard]] coupling::Workspace& workspace() { return workspace_; }
  [[nodiscard]] const Reduction& state_reduction() const { return *state_reduction_; }

 private:
  /// What `step` needs.
  struct Stepper {
    std::optional<Sweep> sweep;
    std::vector<const Column*> columns;  // that the sweep leaves out
    Vector trial, sum;
    Rows rate;  // of one column
  };

  /// Returns the daughters that this rank owns, and then those to which it only contributes.
  std::vector<int> choose_columns(const Partition& partition);
  void add_work(const Plan::Coupling& coupling);
  void update_parents(double t, const double* state);
  /// Sums the forcing of the daughters, over the terms and the ranks.
  void accumulate(coupling::Sources::Detail detail, bool with_swept = true);
  void prepare_steps();

  Communicator world_;
  const Plan* plan_;
  linear::Slice slice_;
  coupling::Workspace workspace_;
  std::map<Multipole, std::unique_ptr<linear::Operator>> operators_;
  std::vector<Column> columns_;
  std::vector<int> daughters_;
  int size_ = 0;
  std::deque<coupling::Parent> parents_;
  std::map<int, int> slots_;  // by id, of a parent in columns_ or of a daughter in the reductions
  std::deque<Work>
      work_;      // by daughter, so that neighbours find its grid and operator in the cache
  Rows scratch_;  // for one forcing
  std::optional<Reduction> forcing_reduction_, state_reduction_;
  std::unique_ptr<Forcing> forcing_;
  double logged_operations_ = 0;  // what -log_view counts for one `rate`
  std::vector<Triple> resonances_;
  std::optional<Stepper> stepper_;  // from the first step on
};

}  // namespace tartini::parallel
