#include "parallel/window_columns.hpp"

#include "tartini/plan/accuracy.hpp"
#include "tartini/support/prefetch.hpp"

namespace tartini::parallel {
namespace {

void add_free_signal(const Passage& passage, const System::Column& column, int sample,
                     const double* state) {
  const linear::Signal free = column.equations->signal(state, nullptr);
  passage.signal(column, sample).strain += free.strain;
  passage.signal(column, sample).news += free.news;
}

/// Lanes without a member repeat the last.
TARTINI_KERNEL void into_lanes(std::span<const double* const> members, int length, double* bundle) {
  std::array<const double*, lanes> all{};
  for (int lane = 0; lane < lanes; ++lane) {
    all[lane] = members[std::min(lane, count(members) - 1)];
  }
  TARTINI_INDEPENDENT
  for (int i = 0; i < length; ++i) {
#pragma GCC unroll 8
    for (int lane = 0; lane < lanes; ++lane) {
      bundle[i * lanes + lane] = all[lane][i];
    }
  }
}

void out_of_lane(const double* bundle, int lane, int first, int end, double* member) {
  for (int i = first; i < end; ++i) {
    member[i] = bundle[i * lanes + lane];
  }
}

}  // namespace

void Passage::add_forced_signal(const System::Column& column, int node,
                                linear::Signal forced) const {
  for (const Window::Stop& sample : window->samples) {
    linear::Signal& sum = signal(column, sample.number);
    sum.strain += sample.cardinals[node] * forced.strain;
    sum.news += sample.cardinals[node] * forced.news;
  }
}

Singles::Singles(System& system, const Plan& plan, std::vector<const System::Column*> columns)
    : slice_(&system.slice()), columns_(std::move(columns)) {
  int longest = 0;
  for (const System::Column* column : columns_) {
    packed_.emplace_back(*column).state = length_;
    length_ += padded(column->equations->layout().size());
    longest = std::max(
        {longest, column->equations->layout().size(), column->equations->forcing_layout().size});
  }
  zeros_.resize(longest);
  if (plan.dissipates && slice_->has_star()) {
    dissipation_.emplace(*slice_, plan, packed_);
  }
}

void Singles::write_drives(const Passage& passage) {
  for (const Window::Stop& node : passage.window->nodes) {
    slice_->set_time(node.time);
    for (int k = 0; k < count(columns_); ++k) {
      linear::Operator& equations = *columns_[k]->equations;
      const double* forcing = passage.forcing_at(*columns_[k], node.number);
      equations.rate(zeros_.data(), forcing, track_.drive(node.number) + packed_[k].state);
      passage.add_forced_signal(*columns_[k], node.number,
                                equations.signal(zeros_.data(), forcing));
    }
  }
}

void Singles::advance(const Passage& passage, const AtNode& at_node) {
  if (columns_.empty() || !passage.goes_on()) {
    return;
  }
  const Window& window = *passage.window;
  const bool are_daughters = columns_.front()->forcing >= 0;
  track_.resize(length_, window, are_daughters);
  for (int k = 0; k < count(columns_); ++k) {
    std::copy_n(passage.state + columns_[k]->state, columns_[k]->equations->layout().size(),
                track_.state() + packed_[k].state);
  }
  if (are_daughters) {
    write_drives(passage);
  }
  // The nodes join the samples, and are told from them by the sign of their numbers.
  std::vector<Window::Stop> stops = window.samples;
  for (int k = 0; k < count(window.nodes) && at_node; ++k) {
    stops.emplace_back(window.nodes[k]).number = -1 - k;
  }
  std::ranges::stable_sort(stops, {}, &Window::Stop::step);
  const auto write_rate = [&](int step) {
    slice_->set_time(window.times[step]);
    for (const System::Column& column : packed_) {
      column.equations->rate(track_.state() + column.state, are_daughters ? zeros_.data() : nullptr,
                             track_.rate(step) + column.state);
    }
    if (dissipation_) {
      dissipation_->add_rate(window.times[step], track_.state(), track_.rate(step));
    }
  };
  const auto stopped = [&](const Window::Stop& stop, const double* values) {
    slice_->set_time(stop.time);
    for (int k = 0; k < count(columns_); ++k) {
      if (stop.number < 0) {
        at_node(*columns_[k], -1 - stop.number, values + packed_[k].state);
      } else if (columns_[k]->reported) {
        add_free_signal(passage, *columns_[k], stop.number, values + packed_[k].state);
      }
    }
  };
  track_.run(write_rate, stops, 0, stopped, [](int) {});
  for (int k = 0; k < count(columns_); ++k) {
    std::copy_n(track_.state() + packed_[k].state, columns_[k]->equations->layout().size(),
                passage.state + columns_[k]->state);
  }
}

Bundles::Bundles(const Plan& plan, const std::vector<bool>& kinked,
                 std::vector<const System::Column*> columns)
    : columns_(std::move(columns)),
      equations_(columns_.front()->equations),
      bundled_(*equations_),
      is_damped_(padded(count(columns_))) {
  std::ranges::transform(columns_, is_damped_.begin(),
                         [&](const System::Column* column) { return kinked[column->id] ? 1 : 0; });
  if (plan.dissipates && BundleDissipation::applies(equations_->layout())) {
    dissipation_.emplace(*equations_);
  }
}

/// The coefficients are as smooth in time as the drive, and are interpolated likewise.
void Bundles::capture(const Window& window, Room& room) const {
  linear::Slice& slice = equations_->slice();
  const int length = bundled_.instant_size();
  const int nodes = slice.is_static() ? 1 : count(window.nodes);
  const int steps = slice.is_static() ? 0 : window.steps();
  if (room.instants < steps + rows_in_pass) {  // all the multipoles of a phase have one length
    room.instants = steps + rows_in_pass;
    room.at_steps = Rows(room.instants, length);
    room.at_nodes = Rows(Window::most_nodes, length);
  }
  for (int node = 0; node < nodes; ++node) {
    slice.set_time(window.nodes[node].time);
    bundled_.capture(room.at_nodes[node]);
  }
  for (int step = 0; step < steps; step += rows_in_pass) {
    std::array<const double*, rows_in_pass> weights{};
    for (int j = 0; j < rows_in_pass; ++j) {
      weights.at(j) = window.cardinals[std::min(step + j, steps)].data();
    }
    combine_rows(weights, {room.at_nodes[0], nodes, length, length}, room.at_steps[step]);
  }
}

void Bundles::write_drives(const Passage& passage, Members members, Room& room) {
  const int length = equations_->forcing_layout().size;
  std::array<const double*, lanes> forcings{};
  for (int node = 0; node < count(passage.window->nodes); ++node) {
    for (int lane = 0; lane < count(members); ++lane) {
      forcings.at(lane) = passage.forcing_at(*members[lane], node);
      passage.add_forced_signal(*members[lane], node,
                                equations_->signal(room.zeros.data(), forcings.at(lane)));
    }
    into_lanes(std::span(forcings).first(members.size()), length, room.forcing.data());
    bundled_.drive(room.at_nodes[equations_->slice().is_static() ? 0 : node], room.forcing.data(),
                   room.track.drive(node));
  }
}

void Bundles::advance_bundle(const Passage& passage, int first, Room& room) {
  const Window& window = *passage.window;
  const linear::Layout& layout = equations_->layout();
  const Members members =
      Members(columns_).subspan(first, std::min(lanes, count(columns_) - first));
  Track& track = room.track;
  std::array<const double*, lanes> states{};
  std::ranges::transform(members, states.begin(), [&](const System::Column* column) {
    return passage.state + column->state;
  });
  into_lanes(std::span(states).first(members.size()), layout.size(), track.state());
  write_drives(passage, members, room);
  const auto write_rate = [&, is_static = equations_->slice().is_static()](int step) {
    if (!is_static) {  // the instants of a window do not fit into the cache
      prefetch(std::span(room.at_steps[step + 1], room.at_steps.stride()));
    }
    bundled_.rate(is_static ? room.at_nodes[0] : room.at_steps[step], track.state(),
                  track.rate(step));
  };
  const auto stopped = [&](const Window::Stop& sample, const double* values) {
    equations_->slice().set_time(sample.time);
    for (int lane = 0; lane < count(members); ++lane) {
      out_of_lane(values, lane, layout.Z(), layout.size(), room.single.data());
      add_free_signal(passage, *members[lane], sample.number, room.single.data());
    }
  };
  track.run(write_rate, window.samples, layout.Z() * lanes, stopped, [&](int step) {
    if (const double span = window.damped_span(step); dissipation_ && span > 0) {
      dissipation_->apply(window.times[step + 1], span, &is_damped_[first], track.state());
    }
  });
  for (int lane = 0; lane < count(members); ++lane) {
    out_of_lane(track.state(), lane, 0, layout.size(), passage.state + members[lane]->state);
  }
}

void Bundles::advance(const Passage& passage, Room& room) {
  const int length = equations_->layout().size();
  const auto grow = [](AlignedVector& values, int size) {
    values.resize(std::max(count(values), size));
  };
  grow(room.forcing, equations_->forcing_layout().size * lanes);
  grow(room.zeros, length);
  grow(room.single, length);
  room.track.resize(length * lanes, *passage.window, true);
  capture(*passage.window, room);
  for (int first = 0; first < count(columns_) && passage.goes_on(); first += lanes) {
    advance_bundle(passage, first, room);
  }
}

}  // namespace tartini::parallel
