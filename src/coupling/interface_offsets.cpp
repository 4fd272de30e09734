#include "tartini/coupling/interface_offsets.hpp"

#include "tartini/coupling/sources.hpp"

namespace tartini::coupling {
namespace {

using linear::Offset;

/// The outputs of a daughter, in the order of the rows. An empty name stands for no output.
std::vector<std::string_view> offset_names(Multipole daughter) {
  if (!daughter.polar()) {
    return {daughter.rotation() ? "" : "delta", daughter.rotation() ? "" : "lambda", "Pi"};
  }
  std::vector<std::string_view> names{"phi", "psi", "K", "P", "Q"};
  if (daughter.monopole()) {
    names = {"K", "K_rate", "lapse", "mass", ""};
  }
  names.insert(names.end(),
               {"xi", "xi_rate", "pressure", "pressure_rate", "crossing", "crossing_rate"});
  return names;
}

}  // namespace

InterfaceOffsets::InterfaceOffsets(const Oriented& oriented, const Domain& domain,
                                   const linear::ForcingLayout& layout, Monomials& monomials)
    : interfaces_(domain.interfaces()) {
  if (interfaces_.empty()) {
    return;
  }
  std::vector<PointKernel::Output> outputs;
  for (int row = 0; const std::string_view name : offset_names(oriented.triple.daughter)) {
    if (!name.empty()) {
      outputs.push_back({name, row * layout.stride});
    }
    ++row;
  }
  kernel_ = PointKernel(find_table(generated::interface_offsets(), oriented.channel),
                        oriented.triple, outputs, row_of_jet, monomials);
}

void InterfaceOffsets::write(const double* values, const linear::ForcingLayout& layout,
                             double* forcing) const {
  constexpr int own = static_cast<int>(Offset::end);
  std::fill(forcing + layout.offsets, forcing + layout.size, 0.0);
  for (const linear::Interface& interface : interfaces_) {
    double* offsets = forcing + layout.at(interface.number);
    for (const PointKernel::Sum& sum : kernel_.sums()) {
      const int row = sum.destination / layout.stride;
      if (row < own || interface.is_crossed) {
        offsets[row < own ? row : row - own + static_cast<int>(Offset::xi)] +=
            values[sum.destination + interface.outer] - values[sum.destination + interface.inner];
      }
    }
  }
}

void InterfaceOffsets::evaluate(const Rows& first, const Rows& second,
                                const linear::ForcingLayout& layout, double* forcing) const {
  if (!interfaces_.empty()) {
    Rows values(rows, layout.stride);
    kernel_.evaluate(first, second, 0, layout.stride, values[0]);
    write(values[0], layout, forcing);
  }
}

}  // namespace tartini::coupling
