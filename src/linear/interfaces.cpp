#include "linear/interfaces.hpp"

namespace tartini::linear {

using background::Quantity;

double Seam::stiffness(int node) const {
  return (*star_)[Quantity::w][node] * (*star_)[Quantity::c2][node];
}

double Seam::jump_of_mass(const double* xi) const {
  const double* w = (*star_)[Quantity::w];
  return w[at_.outer] * xi[at_.outer] - w[at_.inner] * xi[at_.inner];
}

double Seam::jump_of_pressure(const double* D) const {
  return stiffness(at_.outer) * D[at_.outer] - stiffness(at_.inner) * D[at_.inner];
}

void Seam::pass_waves(double first, double second, double* first_rate, double* second_rate) const {
  const double a = (*star_)[Quantity::a][at_.inner];
  const double ingoing = a * (first - second) / (2 * at_.inner_cell);
  first_rate[at_.inner] += ingoing;
  second_rate[at_.inner] -= ingoing;
  const double outgoing = a * (first + second) / (2 * at_.outer_cell);
  first_rate[at_.outer] -= outgoing;
  second_rate[at_.outer] -= outgoing;
}

Seam::Slip Seam::join_fluid(double gap, double opening, const double* D, double* D_rate) const {
  const double a = (*star_)[Quantity::a][at_.inner];
  const double decay = a / (*star_)[Quantity::r][at_.inner];
  const double parting = opening + decay * gap;
  const double pushing = jump_of_pressure(D_rate) + a * offset(Offset::pressure_rate) +
                         decay * (jump_of_pressure(D) + offset(Offset::pressure));
  const double inner = stiffness(at_.inner) / at_.inner_cell;
  const double outer = stiffness(at_.outer) * at_.outer_compression[0];
  const Slip slip{(outer * parting - pushing) / (inner + outer),
                  -(inner * parting + pushing) / (inner + outer)};
  D_rate[at_.inner] -= slip.inner / at_.inner_cell;
  for (int i = 0; i < count(at_.outer_compression); ++i) {
    D_rate[at_.outer + i] += slip.outer * at_.outer_compression[i];
  }
  return slip;
}

std::vector<OffsetRate> offset_rates(Slice& slice, Multipole daughter) {
  std::vector<OffsetRate> places;
  if (slice.history().interfaces() == 0 || !daughter.polar()) {
    return places;
  }
  const Domain& inside = slice.domain(daughter);
  const ForcingLayout rows(slice.layout(daughter));
  for (const Interface& interface : inside.interfaces()) {
    const auto add = [&](Offset offset, Offset rate) {
      places.push_back({rows.at(interface.number, offset), rows.at(interface.number, rate),
                        inside.background()[Quantity::a][interface.inner]});
    };
    add(Offset::xi, Offset::xi_rate);
    add(Offset::pressure, Offset::pressure_rate);
    if (daughter.monopole()) {
      add(Offset::radial_K, Offset::radial_K_rate);
    }
  }
  return places;
}

double worst_interface(const Residuals& residuals) {
  double worst = 0;
  for (const double mismatch : residuals.interfaces) {
    worst = std::max(worst, std::abs(mismatch));
  }
  return worst;
}

}  // namespace tartini::linear
