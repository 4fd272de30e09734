#include "support/reference.hpp"

#include <fstream>

namespace tartini::reference {

std::string path(const std::string& file) { return TARTINI_TEST_DATA "/" + file; }

Json read(const std::string& file) { return Json::parse(std::ifstream(path(file))); }

const Json& entry(const std::string& name) {
  static const Json stars = read("stars.json");
  return stars.at(name);
}

background::Tov equilibrium(const std::string& name) {
  const Json& model = entry(name).at("model");
  const eos::BarotropePtr fluid = eos::polytrope(model.at("K"), model.at("gamma"));
  return {fluid, fluid->solve(&eos::State::rest_density, model.at("rho0_c"))};
}

Complex complex(const Json& value) {
  const bool is_list = value.is_array();
  return {(is_list ? value.at(0) : value.at("re")).get<double>(),
          (is_list ? value.at(1) : value.at("im")).get<double>()};
}

}  // namespace tartini::reference
