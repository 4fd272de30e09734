#include "parallel/window_sources.hpp"

#include "parallel/forcing.hpp"

namespace tartini::parallel {
namespace {

void add_to_targets(const System::LocalPair& term, const double* forcing, int length, int node,
                    const WindowSources::Destination& destination) {
  for (const System::Target& target : term.targets) {
    add_multiple(target.weight, forcing, length, destination(target.slot) + node * length);
  }
}

}  // namespace

WindowSources::WindowSources(System& system, int nodes) : system_(&system) {
  linear::Slice& slice = system.slice();
  const coupling::Monomials* latest = nullptr;
  int longest = 0;
  for (const System::Work& work : system.work()) {
    const Multipole mode = work.triple.daughter;
    longest = std::max(longest, linear::ForcingLayout(slice.layout(mode)).size);
    if (!mode.radiates()) {
      continue;
    }
    if (families_.empty() || families_.back().mode != mode) {
      const coupling::Monomials* own =
          slice.has_star() ? &system.workspace().monomials(slice.domain(mode)) : nullptr;
      if (families_.empty() || own != latest) {
        monomials_.emplace_back(latest = own);
      }
      families_.push_back({mode, count(monomials_) - 1, {}});
    }
    families_.back().members.push_back(
        {{dynamic_cast<const coupling::Sources&>(*work.sources), monomials_.back(), programs_},
         &work});
  }
  forcings_.fill(Rows(coupling::stages, longest));
  int monomials = 0;
  for (const coupling::StagedMonomials& own : monomials_) {
    monomials = std::max(monomials, own.size());
  }
  for (int first = 0; first < nodes && !families_.empty(); first += coupling::stages) {
    groups_.push_back({{system.parents().begin(), system.parents().end()},
                       {monomials, slice.has_star() ? slice.resolution().interior : 0}});
  }
  slices_ = std::vector(slice.is_static() ? 1 : coupling::stages, slice);
}

std::vector<Multipole> WindowSources::families() const {
  std::vector<Multipole> modes;
  std::ranges::transform(families_, std::back_inserter(modes), &Family::mode);
  return modes;
}

void WindowSources::begin(const Window& window,
                          const std::function<const double*(int, int)>& state_of,
                          const Destination& destination) {
  window_ = &window;
  std::deque<coupling::Parent>& parents = system_->parents();
  for (int node = 0; node < count(window.nodes) && !system_->work().empty(); ++node) {
    system_->slice().set_time(window.nodes[node].time);
    for (int k = 0; k < count(parents); ++k) {
      parents[k].update(state_of(k, node));
      if (!groups_.empty()) {
        groups_[node / coupling::stages].parents[k].record(node % coupling::stages);
      }
    }
    for (const System::Work& work : system_->work()) {
      for (int k = 0; k < count(work.terms) && !work.triple.daughter.radiates(); ++k) {
        const System::LocalPair& term = work.terms[k];
        work.sources->evaluate(parents[term.hat], parents[term.bar],
                               coupling::Coupler::Detail::everything, 1, forcings_[0][0]);
        add_to_targets(term, forcings_[0][0],
                       linear::ForcingLayout(system_->slice().layout(work.triple.daughter)).size,
                       node, destination);
      }
    }
  }
  for (Group& group : groups_) {
    group.grid = slices_.size() > 1 ? -1 : group.grid;
  }
}

/// A last group of fewer than four nodes evaluates more, and those go unused.
coupling::StepSlices WindowSources::slices_of(int group) {
  std::array<linear::Slice*, coupling::stages> at{};
  for (int k = 0; k < coupling::stages; ++k) {
    const int node = std::min(group * coupling::stages + k, count(window_->nodes) - 1);
    at.at(k) = &slices_[k % slices_.size()];
    at.at(k)->set_time(window_->nodes[node].time);
  }
  return {{at[0], at[1], at[3]}, at[2]};
}

void WindowSources::add_group(const Family& family, int number, const Destination& destination) {
  using coupling::StagedSources;
  Group& group = groups_[number];
  const StagedSources::Setting setting{slices_of(number), &group.monomials, true};
  if (std::exchange(group.grid, family.grid) != family.grid && monomials_[family.grid].size() > 0) {
    monomials_[family.grid].evaluate(family.mode, setting.step, group.monomials);
  }
  const int first = number * coupling::stages;
  const int nodes = std::min(coupling::stages, count(window_->nodes) - first);
  const int length = linear::ForcingLayout(system_->slice().layout(family.mode)).size;
  std::array<StagedSources::Request, StagedSources::most_requests> requests{};
  std::array<const System::LocalPair*, StagedSources::most_requests> terms{};
  int waiting = 0;
  const auto evaluate = [&] {
    StagedSources::evaluate(setting, std::span(requests).first(waiting));
    for (int k = 0; k < waiting; ++k) {
      for (int node = 0; node < nodes; ++node) {
        add_to_targets(*terms.at(k), forcings_.at(k)[node], length, first + node, destination);
      }
    }
    waiting = 0;
  };
  for (const auto& [sources, work] : family.members) {
    for (const System::LocalPair& term : work->terms) {
      terms.at(waiting) = &term;
      requests.at(waiting) = {&sources, &group.parents[term.hat], &group.parents[term.bar], 1,
                              &forcings_.at(waiting)};
      if (++waiting == StagedSources::most_requests) {
        evaluate();
      }
    }
  }
  if (waiting > 0) {
    evaluate();
  }
}

void WindowSources::add(Multipole family, const Destination& destination) {
  const Family& found = *std::ranges::find(families_, family, &Family::mode);
  for (int group = 0; group < count(groups_); ++group) {
    add_group(found, group, destination);
  }
}

}  // namespace tartini::parallel
