#include "tartini/parallel/plan.hpp"

#include <algorithm>
#include <map>

#include "tartini/angular/wigner.hpp"
#include "tartini/parallel/partition.hpp"

namespace tartini::parallel {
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
  void add_targets(Plan& plan, Multipole mode, Complex weight, Plan::Term& term) {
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
  std::map<Triple, std::vector<Plan::Term>> terms;
  for (int hat = 0; hat < count(harmonics); ++hat) {
    for (int bar = hat; bar < count(harmonics); ++bar) {
      for (const Triple& triple :
           angular::triples(plan.columns[hat].mode, plan.columns[bar].mode, hat == bar, 0)) {
        if (triple.daughter.radiates() != radiative) {
          continue;
        }
        Plan::Term term{hat, bar, {}};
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

void add_survey_row(Plan& plan, const Triple& triple, int row) {
  const auto columns_of = [&](Multipole mode) {
    const auto parent = std::ranges::find(plan.parents, mode, &Plan::Parent::mode);
    return std::pair{parent->first_column,
                     parent->first_column + (parent->shape.is_complex() ? 2 : 1)};
  };
  const auto [hat_begin, hat_end] = columns_of(triple.hat);
  const auto [bar_begin, bar_end] = columns_of(triple.bar);
  Plan::Coupling coupling{triple, {}, row};
  DaughterColumns daughter;
  const bool vanishes = triple.hat == triple.bar && !triple.even();
  for (int hat = hat_begin; hat < hat_end && !vanishes; ++hat) {
    for (int bar = std::max(hat, bar_begin); bar < bar_end; ++bar) {
      const Complex weight =
          phase(plan.columns[hat]) * phase(plan.columns[bar]) * (hat == bar ? 0.5 : 1);
      daughter.add_targets(plan, triple.daughter, weight,
                           coupling.terms.emplace_back(Plan::Term{hat, bar, {}}));
    }
  }
  plan.couplings.push_back(coupling);
  plan.components.push_back({2, triple.daughter, 0, daughter.shares()});
}

}  // namespace

int Plan::triples() const {
  return static_cast<int>(std::ranges::count_if(couplings, [&](const Coupling& coupling) {
    return is_survey || coupling.triple.daughter.radiates();
  }));
}

coupling::Convention Plan::convention(const linear::History& history, int hat, int bar) const {
  return is_stationary ? coupling::Convention::stationary
                       : coupling::convention(history, columns[hat].mode, shape_of(hat),
                                              columns[bar].mode, shape_of(bar));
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
  std::vector<Triple> rows;
  for (auto hat = plan.parents.begin(); hat != plan.parents.end(); ++hat) {
    Plan::Component& component =
        plan.components.emplace_back(Plan::Component{1, hat->mode, 0, {{hat->first_column, 1}}});
    cover(plan, hat->mode);
    if (hat->shape.is_complex()) {
      component.shares.push_back({hat->first_column + 1, i_unit});
    }
    for (auto bar = hat; bar != plan.parents.end(); ++bar) {
      std::ranges::copy_if(angular::triples(hat->mode, bar->mode, false, 0),
                           std::back_inserter(rows),
                           [&](const Triple& triple) { return passes(survey, triple); });
    }
  }
  plan.survey_rows = count(rows);
  const std::vector<int> shard_of = split_into_shards(rows, survey.shards);
  for (int row = 0; row < count(rows); ++row) {
    cover(plan, rows[row].daughter);
    if (shard_of[row] == survey.shard) {
      add_survey_row(plan, rows[row], row);
    }
  }
  return plan;
}

}  // namespace tartini::parallel
