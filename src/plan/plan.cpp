#include "tartini/plan/plan.hpp"

#include <algorithm>
#include <map>

#include "tartini/angular/wigner.hpp"
#include "tartini/plan/partition.hpp"

namespace tartini::plan {
namespace {

constexpr Complex i_unit(0, 1);

/// A sum that knows when its terms have cancelled.
class Sum {
 public:
  void add(Complex term) {
    value_ += term;
    size_ += std::abs(term);
  }
  [[nodiscard]] Complex value() const {
    const auto kept = [&](double part) { return std::abs(part) > 1e-14 * size_ ? part : 0; };
    return {kept(value_.real()), kept(value_.imag())};
  }

 private:
  Complex value_;
  double size_ = 0;
};

void cover(Plan& plan, Multipole mode) {
  plan.reach = std::max(plan.reach, mode.l);
  plan.may_be_polar = plan.may_be_polar || mode.polar();
  if (!mode.radiates()) {
    plan.non_radiative.insert(mode);
  }
}

/// Adds one parent for each distinct multipole and shape, in the order of the multipoles.
void add_parents(Plan& plan, std::vector<Excitation> excitations) {
  std::ranges::stable_sort(excitations, {}, &Excitation::mode);
  for (const Excitation& excitation : excitations) {
    const auto same = [&](const Plan::Parent& p) {
      return p.mode == excitation.mode && p.shape == excitation.shape;
    };
    if (std::ranges::none_of(plan.parents, same)) {
      const int parent = count(plan.parents);
      plan.parents.push_back({excitation.mode, excitation.shape, count(plan.columns)});
      plan.columns.push_back({excitation.mode, parent, false});
      if (excitation.shape.is_complex()) {
        plan.columns.push_back({excitation.mode, parent, true});
      }
    }
  }
}

/// What a column is multiplied by in its parent's complex profile.
Complex phase(const Plan::Column& column) { return column.imaginary ? i_unit : 1; }

/// The coefficient of a parent column in each harmonic m.
std::map<int, Complex> harmonics_of(const Plan& plan, int column,
                                    const std::vector<Excitation>& excitations) {
  std::map<int, Complex> coefficients;
  for (const auto& [mode, m, amplitude, shape] : excitations) {
    if (mode == plan.columns[column].mode && shape == plan.shape_of(column)) {
      const Complex coefficient = amplitude * phase(plan.columns[column]) * (m == 0 ? 0.5 : 1);
      coefficients[m] += coefficient;
      coefficients[-m] += std::conj(coefficient) * static_cast<double>(parity_sign(m));
    }
  }
  return coefficients;
}

/// Creates the real and the imaginary column of one complex daughter when they are first needed.
class DaughterColumns {
 public:
  void add_targets(Plan& plan, Multipole mode, Complex weight, Plan::ColumnPair& term) {
    for (const bool imaginary : {false, true}) {
      const double part = imaginary ? weight.imag() : weight.real();
      int& column = imaginary ? imaginary_ : real_;
      if (part != 0) {
        if (column < 0) {
          column = count(plan.columns);
          plan.columns.push_back({mode, -1, imaginary});
          shares_.push_back({column, phase(plan.columns.back())});
        }
        term.targets.push_back({column, part});
      }
    }
  }
  [[nodiscard]] const std::vector<Plan::Share>& shares() const { return shares_; }

 private:
  int real_ = -1;
  int imaginary_ = -1;
  std::vector<Plan::Share> shares_;
};

using Harmonic = std::pair<Multipole, int>;

/// The weight of two parent columns' sources in each daughter with m >= 0.
std::map<int, Sum> weights(const Triple& triple, const std::map<int, Complex>& hat,
                           const std::map<int, Complex>& bar, double symmetry) {
  const Complex factor = symmetry * angular::angular_factor(triple);
  std::map<int, Sum> result;
  for (const auto& [m_hat, a] : hat) {
    for (const auto& [m_bar, b] : bar) {
      if (const int m = m_hat + m_bar; m >= 0) {
        result[m].add(
            a * b * factor *
            angular::clebsch_gordan(triple.hat.l, m_hat, triple.bar.l, m_bar, triple.daughter.l));
      }
    }
  }
  return result;
}

void add_second_order(Plan& plan, const std::vector<std::map<int, Complex>>& harmonics,
                      bool radiative) {
  std::map<Harmonic, DaughterColumns> daughters;
  std::map<Triple, std::vector<Plan::ColumnPair>> terms;
  for (int hat = 0; hat < count(harmonics); ++hat) {
    for (int bar = hat; bar < count(harmonics); ++bar) {
      for (const Triple& triple :
           angular::triples(plan.columns[hat].mode, plan.columns[bar].mode, hat == bar, 0)) {
        if (triple.daughter.radiates() != radiative) {
          continue;
        }
        Plan::ColumnPair term{hat, bar, {}};
        for (const auto& [m, weight] :
             weights(triple, harmonics[hat], harmonics[bar], hat == bar ? 0.5 : 1)) {
          daughters[{triple.daughter, m}].add_targets(plan, triple.daughter, weight.value(), term);
        }
        if (!term.targets.empty()) {
          terms[triple].push_back(term);
        }
      }
    }
  }
  for (const auto& [triple, own] : terms) {
    plan.couplings.push_back({triple, own});
  }
  for (const auto& [harmonic, columns] : daughters) {
    const auto [mode, m] = harmonic;
    std::vector<Plan::Share> shares = columns.shares();
    if (shares.empty()) {
      continue;
    }
    plan.components.push_back({2, mode, m, shares});
    if (m > 0) {
      for (Plan::Share& share : shares) {
        share.coefficient = std::conj(share.coefficient) * static_cast<double>(parity_sign(m));
      }
      plan.components.push_back({2, mode, -m, shares});
    }
  }
}

bool passes(const Survey& survey, const Triple& triple) {
  const auto listed = [&](const Triple& t) {
    return std::ranges::count(survey.channels, t.channel()) > 0;
  };
  return triple.daughter.l >= survey.daughter_l_min && triple.daughter.l <= survey.daughter_l_max &&
         (survey.channels.empty() || listed(triple) ||
          listed({triple.bar, triple.hat, triple.daughter}));
}

/// One row of a survey at the sum of the frequencies.
struct Row {
  Triple triple;
  int hat, bar;  // in Plan::parents
};

std::vector<int> columns_of(const Plan::Parent& parent) {
  return parent.shape.is_complex() ? std::vector{parent.first_column, parent.first_column + 1}
                                   : std::vector{parent.first_column};
}

/// Adds the row, and returns the shares of its mirror row if it has one.
std::vector<Plan::Share> add_survey_row(Plan& plan, const Row& row, int number, bool has_mirror) {
  Plan::Coupling coupling{row.triple, {}, number};
  DaughterColumns daughter;
  std::vector<Plan::Share> shares;
  std::vector<Plan::Share> mirror_shares;
  // The source of an odd triple changes its sign when two parents of one multipole are exchanged.
  const bool is_self = row.hat == row.bar;
  const bool vanishes = is_self && !row.triple.even();
  for (const int hat : columns_of(plan.parents[row.hat])) {
    for (const int bar : columns_of(plan.parents[row.bar])) {
      if (bar < hat || (vanishes && (hat == bar || !has_mirror))) {
        continue;
      }
      const Complex a = phase(plan.columns[hat]);
      const Complex b = phase(plan.columns[bar]);
      const Complex weight = a * b * (hat == bar ? 0.5 : 1);
      Plan::ColumnPair term{hat, bar, {}};
      if (has_mirror) {
        const int column = count(plan.columns);
        plan.columns.push_back({row.triple.daughter});
        term.targets.push_back({column, 1});
        if (!vanishes) {
          shares.push_back({column, weight});
        }
        const double exchanged = is_self && hat != bar ? (vanishes ? -1 : 1) : 0;
        mirror_shares.push_back({column, a * std::conj(b) + exchanged * b * std::conj(a)});
      } else {
        daughter.add_targets(plan, row.triple.daughter, weight, term);
      }
      coupling.terms.push_back(term);
    }
  }
  plan.couplings.push_back(coupling);
  plan.components.push_back({2, row.triple.daughter, 0, has_mirror ? shares : daughter.shares()});
  plan.pairs.push_back({row.hat, row.bar, false});
  return mirror_shares;
}

void add_survey_rows(Plan& plan, const Survey& survey, const std::vector<Row>& rows) {
  std::vector<Triple> triples;
  std::ranges::transform(rows, std::back_inserter(triples), &Row::triple);
  const std::vector<int> shard_of = split_into_shards(triples, survey.shards);
  Plan mirrors;
  plan.survey_rows = plan.divisible_rows = count(rows);
  for (int number = 0; number < count(rows); ++number) {
    const auto& [triple, hat, bar] = rows[number];
    cover(plan, triple.daughter);
    const bool has_mirror = survey.has_mirror_rows && plan.parents[hat].shape.is_complex() &&
                            plan.parents[bar].shape.is_complex();
    if (shard_of[number] == survey.shard) {
      const auto shares = add_survey_row(plan, rows[number], number, has_mirror);
      if (has_mirror) {
        mirrors.couplings.push_back({triple, {}, plan.survey_rows});
        mirrors.components.push_back({2, triple.daughter, 0, shares});
        mirrors.pairs.push_back({hat, bar, true});
      }
    }
    plan.survey_rows += has_mirror ? 1 : 0;
  }
  std::ranges::move(mirrors.couplings, std::back_inserter(plan.couplings));
  std::ranges::move(mirrors.components, std::back_inserter(plan.components));
  std::ranges::move(mirrors.pairs, std::back_inserter(plan.pairs));
}

}  // namespace

int Plan::triples() const {
  return static_cast<int>(std::ranges::count_if(couplings, [&](const Coupling& coupling) {
    return is_survey || coupling.triple.daughter.radiates();
  }));
}

coupling::Convention Plan::convention(const linear::History& history, int hat, int bar) const {
  if (is_stationary) {
    return coupling::Convention::stationary;
  }
  const auto rotates = [&](int column) {
    return shape_of(column).kind == linear::Shape::Kind::rotation;
  };
  if (from_equilibrium && history.at_rest().is_static() && rotates(hat) && rotates(bar)) {
    return coupling::Convention::equilibrium;
  }
  return coupling::convention(history, columns[hat].mode, shape_of(hat), columns[bar].mode,
                              shape_of(bar));
}

bool Plan::starts_at_rest(const linear::History& history) const {
  return history.at_rest().is_static() && std::ranges::all_of(parents, [&](const Parent& parent) {
           return parent.shape.kind == linear::Shape::Kind::eigenmode ||
                  (parent.shape.kind == linear::Shape::Kind::rotation && from_equilibrium);
         });
}

std::set<Multipole> bundled_multipoles(const Plan& plan) {
  constexpr int fewest_in_a_run = 3;  // a bundle costs about as much as so many single columns
  std::map<Multipole, int> daughters;
  std::set<Multipole> bundled;
  for (const Plan::Column& column : plan.columns) {
    if (column.parent < 0 && column.mode.radiates() &&
        (plan.is_survey || ++daughters[column.mode] >= fewest_in_a_run)) {
      bundled.insert(column.mode);
    }
  }
  return bundled;
}

Plan plan_run(const std::vector<Excitation>& excitations, bool second_order, bool non_radiative) {
  Plan plan;
  add_parents(plan, excitations);
  std::vector<std::map<int, Complex>> harmonics;
  std::map<Harmonic, std::vector<Plan::Share>> first_order;
  for (int column = 0; column < count(plan.columns); ++column) {
    for (const auto& [m, coefficient] :
         harmonics.emplace_back(harmonics_of(plan, column, excitations))) {
      first_order[{plan.columns[column].mode, m}].push_back({column, coefficient});
    }
  }
  for (const auto& [harmonic, shares] : first_order) {
    plan.components.push_back({1, harmonic.first, harmonic.second, shares});
  }
  if (second_order) {
    add_second_order(plan, harmonics, true);
  }
  if (second_order && non_radiative) {
    add_second_order(plan, harmonics, false);
  }
  for (const Plan::Column& column : plan.columns) {
    cover(plan, column.mode);
  }
  return plan;
}

Plan plan_survey(const Survey& survey) {
  Plan plan;
  plan.is_survey = true;
  add_parents(plan, survey.parents);
  std::vector<Row> rows;
  for (int hat = 0; hat < count(plan.parents); ++hat) {
    const Plan::Parent& parent = plan.parents[hat];
    Plan::Component& component =
        plan.components.emplace_back(Plan::Component{1, parent.mode, 0, {}});
    for (const int column : columns_of(parent)) {
      component.shares.push_back({column, phase(plan.columns[column])});
    }
    cover(plan, parent.mode);
    for (int bar = hat; bar < count(plan.parents); ++bar) {
      for (const Triple& triple : angular::triples(parent.mode, plan.parents[bar].mode, false, 0)) {
        if (passes(survey, triple)) {
          rows.push_back({triple, hat, bar});
        }
      }
    }
  }
  add_survey_rows(plan, survey, rows);
  return plan;
}

}  // namespace tartini::plan
