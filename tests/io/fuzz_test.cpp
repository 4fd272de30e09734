// Mutates a valid file of each kind. A reader may refuse the result, but only with an InputError.
// TARTINI_FUZZ_ROUNDS asks for more rounds, which is worth it under the sanitizers.

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <random>

#include "tartini/eos/smoothed.hpp"
#include "tartini/io/eos_table.hpp"
#include "tartini/io/points.hpp"
#include "tartini/io/profiles.hpp"
#include "tartini/io/settings.hpp"
#include "tartini/io/star_input.hpp"

namespace tartini::io {
namespace {

std::string mutated(std::string text, std::mt19937& random) {
  const std::vector<std::string> words{"\n",    " ",   ",", ";", "\t",   "#",           "\"",
                                       "[",     "]",   "(", "-", "0",    "9",           "e300",
                                       "e-300", "nan", "=", ".", "\xFF", "99999999999", "\n0 0\n"};
  for (auto edits = 1 + random() % 3; edits > 0 && !text.empty(); --edits) {
    const auto at = random() % text.size();
    switch (random() % 5) {
      case 0:
        text.erase(at, random() % 2 == 0 ? 1 : random() % 400);
        break;
      case 1:
        text.insert(at, text.substr(random() % text.size(), random() % 100));
        break;
      case 2:
        text[at] = static_cast<char>(random());
        break;
      default:
        text.insert(random() % 2 == 0 ? at : at % 60, words[random() % words.size()]);
    }
  }
  return text;
}

class Fuzz : public testing::Test {
 protected:
  Fuzz() { std::filesystem::create_directories(folder); }
  ~Fuzz() override { std::filesystem::remove_all(folder); }

  void fuzz(const std::string& name, const std::string& valid,
            const std::function<void(const Path&)>& read) const {
    const Path path = folder / name;
    const char* asked = std::getenv("TARTINI_FUZZ_ROUNDS");
    const int rounds = asked != nullptr ? std::stoi(asked) : 60;
    std::mt19937 random(1);
    int refused = 0;
    for (int round = 0; round < rounds; ++round) {
      std::ofstream(path) << mutated(valid, random);
      try {
        read(path);
      } catch (const InputError&) {
        ++refused;
      }
    }
    EXPECT_GT(refused, 0) << name;
    std::ofstream(path) << valid;
    EXPECT_NO_THROW(read(path)) << name;
  }

  Path folder = testing::TempDir() + fmt::format("tartini-fuzz-{}", getpid());
};

/// A header, and 24 rows from a format with the row's number, x = that / 24, and x^2.
std::string rows_of(std::string text, const std::string& row, double of_x = 1,
                    double of_square = 1) {
  for (int k = 1; k <= 24; ++k) {
    text += fmt::format(fmt::runtime(row), k, of_x * k / 24, of_square * square(k / 24.0));
  }
  return text;
}

TEST_F(Fuzz, EquationsOfState) {
  const auto read = [](const Path& path) {
    const eos::Smoothed fluid(eos::cleaned(read_eos_table(main_eos_file(path)).table, true), 0.1);
    EXPECT_GT(fluid.at(fluid.limit() / 2).c2, 0);
  };
  fuzz("rns", rows_of("24\n", "{1} {2} 1.0 0\n", 2e15, 4e35), read);
  fuzz("lorene", rows_of("#\n24 rows\n#\n", "{0} 0 {1} {2}\n", 2e15, 4e35), read);
  fuzz("lal", rows_of("0 0\n", "{2} {1}\n", 2e-9, 4e-10), read);
  fuzz("lal9", rows_of("", "{0} 0 {1} {2} 0 0 0 0 0\n", 2e15, 4e35), read);
  fuzz("columns", rows_of("p [Pa], e [kg/m^3]\n", "{2}, {1}\n", 2e18, 4e34), read);
  const std::string densities = rows_of("1\n24\n", "{1}\n");
  std::ofstream(folder / "eos.nb") << densities;
  fuzz("eos.thermo", rows_of("939.5 938.3 1\n", "1 {0} 1 {1} 0 0 0 0 0 0.01 0\n", 200), read);
  fuzz("eos.nb", densities, read);
  std::string sheet =
      rows_of("phase;p;e_MeV_fm3;cs2_ad\n;fm^-4;;\n", "core;{2};{1};nan\n", 1200, 2);
  std::ranges::replace(sheet, '.', ',');
  fuzz("sheet", sheet, read);
  std::string table;
  for (int k = 1; k <= 24; ++k) {
    const double n = k / 24.0;
    table += fmt::format("0 {} 0.1 {} {}\n", n, 200 * n * n, n * (939 + 200 * n));
  }
  fuzz("eos.table", table, read);
}

TEST_F(Fuzz, Profiles) {
  std::string star = "radius [km], density, velocity, entropy\n";
  for (int k = 0; k <= 20; ++k) {
    star += fmt::format("{}, {}, {}, 1\n", 0.7 * k, 1e-3 * (1 - k * k / 400.0), -1e-4 * k);
  }
  fuzz("star", star, [](const Path& path) {
    background::profile_star(read_stellar_model(path), eos::polytrope(100, 2), 2);
  });
  fuzz("shape", rows_of("x xi alpha\n", "{1} {1} {2}\n"),
       [](const Path& path) { read_shape(path, {}); });
}

TEST_F(Fuzz, ModelsOfOtherCodes) {
  const auto rows = [](std::string text, const std::string& row) {
    for (int k = 1; k <= 24; ++k) {  // a Newtonian polytrope with gamma = 2, in an atmosphere
      const double angle = pi * k / 20.5;
      const double density = std::max(1e6, 1e12 * std::sin(angle) / angle);
      text += fmt::format(fmt::runtime(row), k, 1.85e6 * k / 20.5, density, std::log10(density));
    }
    return text;
  };
  const auto reader = [&](const std::string& keys) {
    return [=, this](const Path& path) {
      std::ofstream(folder / "input") << fmt::format(
          "[star]\nmodel = \"profile\"\nfile = \"{}\"\n{}\n[eos]\nK = 100\ngamma = 2\n",
          path.string(), keys);
      const background::Star star = make_star(Settings::read(folder / "input"));
      EXPECT_TRUE(star.mass > 0 && star.radius > 2 * star.mass && std::isfinite(star.radius));
    };
  };
  fuzz("gr1d", rows("24\n", "{0} 0 {1} 0 {2} 0 0.5 0\n"), reader(""));
  fuzz("mesa",
       rows("1 2\nmodel_number age\n1 0\n\n1 2 3\nzone radius_cm logRho\n", "{0} {1} {3}\n"),
       reader(""));
  fuzz("bare", rows("", "{1},{2},{2}\n"), reader("static = true\nheader = \"r_cm rho_g_cm3 p\""));
}

TEST_F(Fuzz, PointsAndInputs) {
  fuzz("points", rows_of("region,t,x,theta,phi\n", "interior,{0},{1},{2},0\n"), read_points);
  fuzz("input",
       "[star]\nmodel = \"dust\"\nmass = 1\nradius = \"9 km\"\n[[mode]]\nparity = \"axial\"\nl = "
       "2\namplitude = [1e-3, 0]\n",
       [](const Path& path) { Settings::read(path); });
}

}  // namespace
}  // namespace tartini::io
