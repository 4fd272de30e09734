#pragma once

#include <bitset>
#include <map>

#include "tartini/angular/wigner.hpp"
#include "tartini/plan/plan.hpp"

/// What the parts of the work cost. Only the ratios within one method matter.
namespace tartini::plan {

/// One triple.
struct Job {
  Triple triple;
  int terms = 1;    ///< the pairs of columns that it is evaluated for
  int targets = 1;  ///< the additions of those to daughters
  int columns = 1;  ///< the daughters that go with it
};

/// A run's daughters go with no triple, unless it takes Runge-Kutta steps.
Job job_of(const Plan& plan, const Plan::Coupling& coupling);

/// The multipole of the interior grid.
inline int grid_of(Multipole mode) { return mode.polar() ? mode.l : mode.l + 1; }

/// The cost of a growing share of the work on one rank.
class Load {
 public:
  explicit Load(Method method, linear::Phase phase = linear::Phase::whole)
      : has_stages_(method == Method::runge_kutta), phase_(phase) {}

  /// What the load would be with one more job.
  [[nodiscard]] double with(const Job& job) const;
  void add(const Job& job);
  /// Adds the steps of daughters that go with no triple.
  void add_daughters(Multipole mode, int columns);
  /// Adds the steps of a parent that the rank reports. With Runge-Kutta steps every rank takes
  /// those of all the parents that its triples need.
  void add_parent(Multipole mode);

  [[nodiscard]] double total() const { return total_; }

 private:
  using Grids = std::bitset<angular::max_multipole + 2>;

  [[nodiscard]] bool has_star() const { return phase_ != linear::Phase::vacuum; }
  [[nodiscard]] double sources(const Job& job) const;
  [[nodiscard]] double daughters(Multipole mode, int columns) const;
  [[nodiscard]] double jets(Multipole mode) const;

  bool has_stages_;
  linear::Phase phase_;
  double total_ = 0;
  Grids grids_;
  std::map<Multipole, Grids> views_;
  std::map<Multipole, int> columns_;
};

}  // namespace tartini::plan
