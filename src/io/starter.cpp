#include "tartini/io/starter.hpp"

#include <fmt/format.h>

#include <map>

#include "tartini/io/options.hpp"
#include "tartini/io/text.hpp"

namespace tartini::io {

std::string starter_input() {
  const std::map<std::string, std::string_view> chosen{{"star.model", R"("tov")"},
                                                       {"star.central_density", "1.28e-3"},
                                                       {"eos.type", R"("polytrope")"},
                                                       {"eos.K", "100.0"},
                                                       {"eos.gamma", "2.0"},
                                                       {"mode.parity", R"("polar")"},
                                                       {"mode.l", "2"},
                                                       {"mode.m", "2"},
                                                       {"mode.amplitude", "1e-3"},
                                                       {"mode.shape", R"("eigenmode")"},
                                                       {"mode.name", R"("f")"},
                                                       {"time.end", "400.0"}};
  std::string text =
      "# The f mode of a neutron star, and the waves of its coupling with itself.\n"
      "#\n"
      "#   tartini run THIS_FILE -o results\n"
      "#\n"
      "# Units are G = c = Msun = 1, or write a number with its unit, such as \"12 km\".\n"
      "# Repeat [[mode]] for more modes, or put a [survey] in its place.\n";
  std::string_view section;
  for (const Option& option : options()) {
    if (option.section != section) {
      section = option.section;
      text += section == "mode"
                  ? "\n[[mode]]\n"
                  : fmt::format("\n{}[{}]\n", section == "survey" ? "# " : "", section);
    }
    const auto found = chosen.find(fmt::format("{}.{}", section, option.key));
    const bool has_default = !option.fallback.empty() && option.fallback != "required";
    const std::string line =
        found != chosen.end()
            ? fmt::format("{} = {}", option.key, found->second)
            : fmt::format("# {} = {}", option.key, has_default ? option.fallback : "...");
    text += fmt::format("{:<31} # {}{}{}\n", line, option.help,
                        option.choices.empty() ? "" : "; " + describe_values(option),
                        option.when.empty() ? "" : fmt::format(" (if {})", option.when));
  }
  return text;
}

}  // namespace tartini::io
