#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "tartini/background/star.hpp"
#include "tartini/support/numbers.hpp"

/// The independent values of tests/data.
namespace tartini::reference {

using Json = nlohmann::json;

std::string path(const std::string& file);
Json read(const std::string& file);

/// An entry of stars.json.
const Json& entry(const std::string& name);
/// The equilibrium of one of its polytropes.
background::Tov equilibrium(const std::string& name);
/// A number stored as {re, im} or as [re, im].
Complex complex(const Json& value);

}  // namespace tartini::reference
