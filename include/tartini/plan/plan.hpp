#pragma once

#include <set>
#include <string>
#include <vector>

#include "tartini/coupling/daughter_data.hpp"

/// Which triples are evolved, on which grids, with which steps and on which ranks.
namespace tartini::plan {

using angular::Multipole;
using angular::Triple;

/// One [[mode]] of the input: amplitude f Y_lm plus its complex conjugate, or for m = 0 its real
/// part.
struct Excitation {
  Multipole mode;
  int m = 0;
  Complex amplitude;
  linear::Shape shape;
};

/// Which couplings a survey covers.
struct Survey {
  std::vector<Excitation> parents;  ///< their m and amplitude play no part
  int daughter_l_min = 2;
  int daughter_l_max = 1000;
  std::vector<std::string>
      channels;                  ///< such as "PAP", in either order of the parents; empty for all
  int shard = 0;                 ///< the part of the rows to take, from 0
  int shards = 1;                ///< how many parts there are
  bool has_mirror_rows = false;  ///< see plan_survey
};

/// How the modes get from one time to the next. docs/method.md describes each.
enum class Method {
  runge_kutta,  ///< parents and daughters together, with the sources at every stage
  windows,      ///< parents first, then the sources at a few times, then the daughters
  closed_form,  ///< as sums of exponentials
};

constexpr const char* name(Method method) {
  return method == Method::runge_kutta ? "runge_kutta"
         : method == Method::windows   ? "windows"
                                       : "closed_form";
}

/// What is evolved, and how the results follow from it.
///
/// The equations are real and do not depend on m, so everything is evolved as real "columns". A
/// parent is one column of unit amplitude, or two if its shape is complex. A run adds the sources
/// of many triples into the real and imaginary columns of each daughter (l, m >= 0). A survey keeps
/// a daughter for each triple. Column numbers are part of the checkpoint format.
struct Plan {
  /// A first-order solution of unit amplitude.
  struct Parent {
    Multipole mode;
    linear::Shape shape;
    int first_column;  ///< its real part; the imaginary part of a complex shape is the next
  };
  /// One real solution of the equations of a multipole.
  struct Column {
    Multipole mode;
    int parent = -1;         ///< -1 for a daughter
    bool imaginary = false;  ///< which part of a complex solution it is
  };
  /// A daughter's column, whose forcing gains a source times the weight.
  struct Target {
    int column;
    double weight;
  };
  /// The sources of two parent columns, and where they go.
  struct ColumnPair {
    int hat, bar;  ///< in `columns`
    std::vector<Target> targets;
  };
  using Term = ColumnPair;  ///< a former name
  /// All the sources of one triple.
  struct Coupling {
    Triple triple;
    std::vector<ColumnPair> terms;  ///< none for a mirror row, or for one that is zero by symmetry
    int survey_row = -1;  ///< its place in the whole survey, of which this plan may be a shard
  };
  /// A column times a coefficient, as one part of a Component.
  struct Share {
    int column;
    Complex coefficient;
  };
  /// The coefficient of one harmonic in the contribution of one order. In a survey m is 0, and the
  /// second-order components, one for each coupling, lack angular::angular_factor.
  struct Component {
    int order;  ///< 1 or 2
    Multipole mode;
    int m;
    std::vector<Share> shares;
  };

  /// The parents of a survey's row.
  struct Pair {
    int hat, bar;  ///< in `parents`
    bool mirror;   ///< whether the second enters by its complex conjugate
  };

  bool is_survey = false;      ///< whether each triple keeps a daughter of its own
  bool is_stationary = false;  ///< whether the daughters are the solution at zero frequency
  int survey_rows = 0;         ///< of all shards together
  /// The highest l, and whether any mode is polar. Both cover all shards, which then share their
  /// grids and steps.
  int reach = 2;
  bool may_be_polar = false;
  std::set<Multipole> non_radiative;  ///< those with l < 2, likewise
  std::vector<Parent> parents;
  std::vector<Column> columns;  ///< the parents' come first
  std::vector<Coupling> couplings;
  std::vector<Component> components;  ///< the first-order ones come first
  std::vector<Pair> pairs;            ///< in a survey, one for each coupling
  bool from_equilibrium = false;      ///< whether rigid rotation starts in its stationary shape
  int divisible_rows = 0;  ///< survey_rows, but for the mirror rows, which go with their sums
  /// Whether the steps are those of Verner's method of order 7, and not of the classical one.
  bool takes_high_order_steps = false;
  /// Whether the shortest waves inside the star are damped after each step, as kinks need.
  bool dissipates = false;
  Method method = Method::runge_kutta;
  /// Whether windows may leave the wait for a collapse to its closed form.
  bool may_skip_wait = false;

  /// The triples that users count: a survey's rows, or those of a run that radiate.
  [[nodiscard]] int triples() const;
  /// How the daughters of a term start.
  [[nodiscard]] coupling::Convention convention(const linear::History& history, int hat,
                                                int bar) const;
  /// Whether all modes start as they are on the star at rest, so that only a push makes a kink.
  [[nodiscard]] bool starts_at_rest(const linear::History& history) const;
  [[nodiscard]] const linear::Shape& shape_of(int column) const {
    return parents[columns[column].parent].shape;
  }
};

/// The multipoles whose daughters go through a window in bundles, and not one by one. That changes
/// their rounding, so it depends neither on the ranks nor on the shard.
std::set<Multipole> bundled_multipoles(const Plan& plan);

/// The daughters with l < 2, if they are wanted, come after all the others, whose columns therefore
/// do not depend on them.
Plan plan_run(const std::vector<Excitation>& excitations, bool second_order,
              bool non_radiative = false);

/// Every unordered pair of parents, with every daughter that the filters pass.
///
/// The result for a parent with itself is halved, so that modes with amplitudes a and b have
///
///   h_lm = sum over m_hat + m_bar = m of a b <l_hat m_hat l_bar m_bar | l m> row.
///
/// For eigenmodes that is only the part at the sum of the two frequencies. The mirror rows, which
/// are not halved, hold the part at their difference. They come after all the others. A pair of
/// eigenmodes then has a column for each product of real and imaginary parts, and both of its rows
/// are sums of these.
Plan plan_survey(const Survey& survey);

}  // namespace tartini::plan
