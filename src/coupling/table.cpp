#include "tartini/coupling/table.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace tartini::coupling {

std::span<const Product> Table::products_of(std::string_view output) const {
  const auto found = std::ranges::find(outputs, output);
  if (found == outputs.end()) {
    throw std::logic_error("a derived table has no output " + std::string(output));
  }
  const auto index = static_cast<int>(found - outputs.begin());
  const auto own =
      std::equal_range(products.begin(), products.end(), Product{.output = index},
                       [](const Product& a, const Product& b) { return a.output < b.output; });
  return {own.first, own.second};
}

Oriented orient(const Triple& triple, bool rotation_is_special) {
  const auto kind = [&](Multipole mode) {
    if (mode.radiates() || !rotation_is_special) {
      return mode.polar() ? Kind::polar : Kind::axial;
    }
    return mode.monopole() ? Kind::monopole : mode.dipole() ? Kind::dipole : Kind::rotation;
  };
  const auto place = [](Kind own) { return own == Kind::dipole ? -1 : static_cast<int>(own); };
  const Kind hat = kind(triple.hat);
  const Kind bar = kind(triple.bar);
  const Kind daughter = kind(triple.daughter);
  if (place(hat) <= place(bar)) {
    return {triple, {hat, bar, daughter}, false, 1};
  }
  return {{triple.bar, triple.hat, triple.daughter},
          {bar, hat, daughter},
          true,
          triple.even() ? 1.0 : -1.0};
}

const Table& find_table(std::span<const Table> group, Channel channel) {
  const auto general = [](Kind kind) { return kind == Kind::dipole ? Kind::polar : kind; };
  const auto [hat, bar, daughter] = channel;
  const Kind parity = daughter == Kind::rotation ? Kind::axial : general(daughter);
  for (const Channel candidate : {channel, Channel{general(hat), general(bar), daughter},
                                  Channel{general(hat), general(bar), parity}}) {
    if (const auto found = std::ranges::find(group, candidate, &Table::channel);
        found != group.end()) {
      return *found;
    }
  }
  throw std::logic_error("no table was derived for this channel");
}

long double constant_part(const Table& table, const Term& term, const Triple& triple) {
  const std::array<long double, 5> constants{std::numbers::pi_v<long double>, triple.hat.L(),
                                             triple.bar.L(), triple.daughter.L(),
                                             triple.daughter.L() - 2};
  long double value = static_cast<long double>(term.numerator) / term.denominator;
  for (const auto [variable, exponent] : table.monomials[term.monomial]) {
    if (variable >= Variable::pi) {
      const long double base =
          constants.at(static_cast<int>(variable) - static_cast<int>(Variable::pi));
      if (base == 0 && exponent < 0) {
        return 0;
      }
      for (int k = 0; k < std::abs(exponent); ++k) {
        value = exponent > 0 ? value * base : value / base;
      }
    }
  }
  return value;
}

}  // namespace tartini::coupling
