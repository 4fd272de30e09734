#include "tartini/parallel/system.hpp"

#include <algorithm>
#include <set>

#include "parallel/forcing.hpp"
#include "tartini/parallel/runge_kutta.hpp"

namespace tartini::parallel {

using coupling::Sources;

System::System(const Communicator& world, const Plan& plan, const Partition& partition,
               const linear::History& history, linear::Phase phase,
               const linear::Resolution& resolution)
    : world_(world), plan_(&plan), slice_(history, phase, resolution), workspace_(slice_) {
  const std::vector<int>& daughters = daughters_ = choose_columns(partition);
  forcing_reduction_.emplace(world, plan, partition, daughters, [&](Multipole mode) {
    return linear::ForcingLayout(slice_.layout(mode)).size;
  });
  state_reduction_.emplace(world, plan, partition, daughters,
                           [&](Multipole mode) { return slice_.layout(mode).size(); });
  forcing_ = std::make_unique<Forcing>(world, *forcing_reduction_);
  int longest = 0;
  for (int slot = 0; slot < count(daughters); ++slot) {
    longest = std::max(longest, forcing_reduction_->block_size(slot));
  }
  scratch_ = Rows(1, longest);
  for (Column& column : columns_) {
    if (plan.columns[column.id].parent < 0) {
      column.forcing = forcing_reduction_->start(slots_.at(column.id));
    } else {
      parents_.emplace_back(*column.equations, workspace_.transfers());
    }
  }
  std::vector<const Plan::Coupling*> own;
  for (int k = 0; k < count(plan.couplings); ++k) {
    if (partition.coupling_rank[k] == world.rank() && !plan.couplings[k].terms.empty()) {
      own.push_back(&plan.couplings[k]);
    }
  }
  std::ranges::stable_sort(own, {}, [&](const Plan::Coupling* coupling) {
    const auto& [hat, bar, daughter] = coupling->triple;
    return std::tuple{
        slice_.layout(daughter).grid_l(), daughter,
        plan.is_survey ? static_cast<int>(hat.polar()) + static_cast<int>(bar.polar()) : 0};
  });
  for (const Plan::Coupling* coupling : own) {
    add_work(*coupling);
  }
  logged_operations_ = source_operations();
}

System::~System() = default;

void System::note_resonance(const Triple& triple) {
  if (std::ranges::count(resonances_, triple) == 0) {
    resonances_.push_back(triple);
  }
}

const double* System::forcing(const Column& column) const {
  return column.forcing < 0 ? nullptr : forcing_->values() + column.forcing;
}

std::vector<int> System::choose_columns(const Partition& partition) {
  std::set<int> needed;
  for (int k = 0; k < count(plan_->couplings); ++k) {
    if (partition.coupling_rank[k] != world_.rank()) {
      continue;
    }
    for (const Plan::ColumnPair& term : plan_->couplings[k].terms) {
      needed.insert({term.hat, term.bar});
      for (const Plan::Target& target : term.targets) {
        needed.insert(target.column);
      }
    }
  }
  std::vector<int> daughters;
  std::vector<int> foreign;
  for (int id = 0; id < count(plan_->columns); ++id) {
    const bool owned = partition.column_rank[id] == world_.rank();
    const bool is_parent = plan_->columns[id].parent >= 0;
    if (owned || (is_parent && needed.contains(id))) {
      if (is_parent) {
        slots_[id] = count(columns_);
      } else {
        daughters.push_back(id);
      }
      columns_.push_back({.id = id,
                          .equations = &equations(plan_->columns[id].mode),
                          .state = size_,
                          .reported = owned});
      size_ += columns_.back().equations->layout().size();
    } else if (needed.contains(id)) {
      foreign.push_back(id);
    }
  }
  daughters.insert(daughters.end(), foreign.begin(), foreign.end());
  for (int slot = 0; slot < count(daughters); ++slot) {
    slots_[daughters[slot]] = slot;
  }
  return daughters;
}

void System::add_work(const Plan::Coupling& coupling) {
  Work& work = work_.emplace_back(
      Work{coupling.triple, coupling::Coupler::make(workspace_, coupling.triple), {}});
  for (const Plan::ColumnPair& term : coupling.terms) {
    LocalPair& own =
        work.terms.emplace_back(LocalPair{slots_.at(term.hat), slots_.at(term.bar), {}});
    work.sources->announce(parents_[own.hat], parents_[own.bar]);
    for (const Plan::Target& target : term.targets) {
      own.targets.push_back({slots_.at(target.column), target.weight});
    }
  }
}

linear::Operator& System::equations(Multipole mode) {
  std::unique_ptr<linear::Operator>& known = operators_[mode];
  if (!known) {
    known = linear::Operator::make(slice_, mode);
  }
  return *known;
}

void System::update_parents(double t, const double* state) {
  slice_.set_time(t);
  for (int k = 0; k < count(parents_) && !work_.empty(); ++k) {
    parents_[k].update(state + columns_[k].state);
  }
}

void System::accumulate(Sources::Detail detail, bool with_swept) {
  const auto is_left_out = [&](const Work& work) { return work.is_swept && !with_swept; };
  forcing_->open();
  if (with_swept || !stepper_->sweep) {
    forcing_->clear(0, forcing_reduction_->owned_size());
  } else {
    for (const Column* column : stepper_->columns) {
      if (column->forcing >= 0) {
        forcing_->clear(column->forcing, column->equations->forcing_layout().size);
      }
    }
  }
  for (Work& work : work_) {
    if (is_left_out(work)) {
      continue;
    }
    for (const LocalPair& term : work.terms) {
      work.sources->evaluate(parents_[term.hat], parents_[term.bar], detail, 1, scratch_[0]);
      for (const Target& target : term.targets) {
        add_multiple(target.weight, scratch_[0], forcing_reduction_->block_size(target.slot),
                     forcing_->block(target.slot));
      }
    }
  }
  forcing_->close();
}

void System::rate(double t, const double* state, double* result) {
  update_parents(t, state);
  accumulate(Sources::Detail::rates);
  for (const Column& column : columns_) {
    column.equations->rate(state + column.state, forcing(column), result + column.state);
  }
  check_petsc(PetscLogFlops(logged_operations_));
}

void System::prepare_steps() {
  Stepper& stepper = stepper_.emplace();
  std::vector<Sweep::Daughter> daughters;
  std::set<int> swept;  // slots
  for (Work& work : work_) {
    work.is_swept =
        plan_->is_survey && Sweep::accepts(*work.sources, equations(work.triple.daughter));
    if (!work.is_swept) {
      continue;
    }
    std::map<int, std::vector<Sweep::WeightedPair>> terms;  // of the real and the imaginary part
    for (const LocalPair& term : work.terms) {
      for (const Target& target : term.targets) {
        terms[target.slot].push_back({term.hat, term.bar, target.weight});
      }
    }
    for (const auto& [slot, own] : terms) {
      swept.insert(slot);
      daughters.push_back({columns_[parents_.size() + slot].state,
                           static_cast<const Sources*>(work.sources.get()), own});
    }
  }
  if (!daughters.empty()) {
    stepper.sweep.emplace(workspace_, parents_, daughters);
  }
  int longest = 0;
  int end = 0;
  for (int k = 0; k < count(columns_); ++k) {
    if (!swept.contains(k - count(parents_))) {
      const int length = columns_[k].equations->layout().size();
      stepper.columns.push_back(&columns_[k]);
      longest = std::max(longest, length);
      end = columns_[k].state + length;
    }
  }
  stepper.trial.resize(end);
  stepper.sum.resize(end);
  stepper.rate = Rows(1, longest);
}

void System::step(double t, double h, double* state) {
  if (!stepper_) {
    prepare_steps();
  }
  auto& [sweep, columns, trial, sum, rate] = *stepper_;
  for (int stage = 0; stage < coupling::stages; ++stage) {
    update_parents(stage_time(t, h, stage), stage == 0 ? state : trial.data());
    if (sweep) {
      sweep->record_parents(stage);
    }
    accumulate(Sources::Detail::rates, false);
    for (const Column* column : columns) {
      const int start = column->state;
      const StepVectors own{state + start, trial.data() + start, sum.data() + start};
      column->equations->rate(own.at_stage(stage), forcing(*column), rate[0]);
      finish_stage(stage, h, rate[0], column->equations->layout().size(), own);
    }
  }
  if (sweep) {
    sweep->step(t, h, state);
  }
  check_petsc(PetscLogFlops(coupling::stages * logged_operations_));
}

double System::source_operations() const {
  double sum = 0;
  for (const Work& work : work_) {
    const linear::Layout layout = slice_.layout(work.triple.daughter);
    sum += count(work.terms) * work.sources->operations({layout.nodes, layout.exterior_nodes});
  }
  return sum;
}

std::vector<Observation> System::observe(double t, const double* state) {
  update_parents(t, state);
  accumulate(Sources::Detail::everything);
  forcing_->view();
  std::vector<Observation> observations;
  for (const Column& column : columns_) {
    if (!column.reported) {
      continue;
    }
    const double* own = state + column.state;
    const linear::Signal signal = column.equations->signal(own, forcing(column));
    const linear::Residuals residuals = column.equations->residuals(own, forcing(column));
    observations.push_back({signal.strain, signal.news, residuals.worst_constraint,
                            residuals.constraint_scale, residuals.worst_junction,
                            residuals.junction_scale, column.equations->size(own)});
  }
  return observations;
}

}  // namespace tartini::parallel
