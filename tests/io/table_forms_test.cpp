// The ways in which people write a table, each of which must give the same rows.

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "tartini/io/eos_table.hpp"
#include "tartini/io/profiles.hpp"
#include "tartini/io/quantity.hpp"
#include "tartini/support/units.hpp"

namespace tartini::io {
namespace {

class TableForms : public testing::Test {
 protected:
  ~TableForms() override { std::filesystem::remove(path); }

  /// A format has the row's index, n in fm^-3, and p and rho in MeV/fm^3, and then the energy per
  /// baryon in MeV, that scaled as CompOSE does, the enthalpy per baryon, and rho and p in cgs.
  static std::string polytrope(std::string text, const std::string& row) {
    for (int k = 1; k <= rows; ++k) {
      const double n = 0.0251 * k;
      const double p = 200 * n * n;
      const double energy = 939 + p / n;
      text += fmt::format(fmt::runtime(row), k, n, p, n * energy, energy, energy / 939.56542 - 1,
                          energy + p / n, n * energy * 1.7826619216e12, p * 1.602176634e33);
    }
    return text;
  }

  [[nodiscard]] EosFile read(const std::string& text, const std::string& header = {}) const {
    std::ofstream(path) << text;
    return read_eos_table(path, {}, header);
  }

  void expect_polytrope(const std::string& text, const std::string& header = {}) const {
    const eos::Table table = read(text, header).table;
    ASSERT_EQ(count(table.rows), rows) << text;
    for (int k = 0; k < rows; ++k) {
      const double n = 0.0251 * (k + 1);
      EXPECT_NEAR(table.rows[k].p * units::mev_per_fm3 / (200 * n * n), 1, 1e-8) << text;
      EXPECT_NEAR(table.rows[k].rho * units::mev_per_fm3 / (n * (939 + 200 * n)), 1, 1e-8) << text;
    }
  }

  void expect_refusal(const std::string& text, const std::string& part,
                      const std::string& header = {}) const {
    try {
      static_cast<void>(read(text, header));
      ADD_FAILURE() << text;
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(part), std::string::npos) << error.what();
    }
  }

  static std::string with_commas(std::string text) {
    std::ranges::replace(text, '.', ',');
    return text;
  }

  static constexpr int rows = 30;
  const std::string named = "p [MeV/fm^3],e [MeV/fm^3]\n";
  Path path = testing::TempDir() + fmt::format("tartini-table-{}", getpid());
};

TEST(Units, OfAnEnergyDensityAreConvertedInAnySpelling) {
  // One MeV/fm^3, from CODATA's values.
  const std::vector<std::pair<std::string, double>> spellings{{"g cm^-3", 1.78266192e12},
                                                              {"10^14 g/cc", 1.78266192e-2},
                                                              {"kg m-3", 1.78266192e15},
                                                              {"GeV/fm^3", 1e-3},
                                                              {"MeV fm^{-3}", 1},
                                                              {"MeV/c^2/fm^3", 1},
                                                              {"fm\u207B\u2074", 5.06773072e-3},
                                                              {"MeV^4", 7.68350557e6},
                                                              {"1/cm^2", 1.32383331e-16},
                                                              {"dynes/cm\u00B2", 1.60217663e33},
                                                              {"erg/cm**3", 1.60217663e33},
                                                              {"N/m^2", 1.60217663e32},
                                                              {"J m^-3", 1.60217663e32},
                                                              {"g/(cm s^2)", 1.60217663e33}};
  for (const auto& [unit, value] : spellings) {
    for (const Dimension dimension : {Dimension::density, Dimension::pressure}) {
      EXPECT_NEAR(value * unit_value(unit, dimension) * units::mev_per_fm3, 1, 1e-7) << unit;
    }
  }
  EXPECT_NEAR(parse_quantity("1 R_sun", Dimension::length) * units::kilometres, 695700, 1e-3);
  EXPECT_NEAR(parse_quantity("2.99792458e10 cm/s", Dimension::speed), 1, 1e-12);
}

TEST(Units, OfSomethingElseAreRefused) {
  for (const char* unit : {"fm^-3", "MeV", "erg/g", "dyn/cm^3", "g/cm^", "2 g/cm^3", "cgs"}) {
    EXPECT_THROW(unit_value(unit, Dimension::density), InputError) << unit;
  }
  EXPECT_THROW(parse_quantity("1 400 km", Dimension::length), InputError);
}

TEST_F(TableForms, HeadersAreUnderstood) {
  expect_polytrope(polytrope("# energy density [MeV fm^-3]  P (MeV fm^-3)\n", "{3} {2}\n"));
  expect_polytrope(polytrope("Energy density,Pressure\nMeV/fm^3,MeV/fm^3\n---,---\n", "{3},{2}\n"));
  expect_polytrope(polytrope("# i p eps\n# - [dyn/cm^2] [g/cm^3]\n", "{0} {8} {7}\n"));
  expect_polytrope(polytrope("% 1:press_MeV_fm3 2:e_MeV_fm3\n", "{2} {3}\n"));
  expect_refusal(polytrope("rho [MeV/fm^3],p [MeV/fm^3]\n", "{3},{2}\n"), "name it energy_density");
  expect_refusal(polytrope("e [fm^-3],p [MeV/fm^3]\n", "{3},{2}\n"), ":1: \"fm^-3\" is not a unit");
}

TEST_F(TableForms, AHeaderThatLeavesOutTheIndexShiftsNothing) {
  expect_polytrope(
      polytrope("# n [1/fm^3] eps[g/cm^3] P[dyn/cm^2] mu [MeV] mu_e [MeV] log H [no unit] Y cs2[as "
                "a square]\n",
                "{0} {1} {7} {8} 0 0 0 0 0\n"));
}

TEST_F(TableForms, UnusedColumnsMayHoldAnything) {
  expect_polytrope(polytrope("phase,mu,e [MeV/fm^3],p [MeV/fm^3],x\n", "core,nan,{3},{2},\n"));
  expect_polytrope(polytrope("", "{2} n/a {3} ****\n"), "p [MeV/fm^3] a e [MeV/fm^3] b");
}

TEST_F(TableForms, ADecimalCommaIsTakenWhereItIsClear) {
  expect_polytrope(with_commas(polytrope("p [MeV/fm^3];e [MeV/fm^3]\n", "{2};{3}\n")));
  expect_polytrope(with_commas(polytrope("p [MeV/fm^3]\te [MeV/fm^3]\n", "{2}\t{3}\n")));
  expect_polytrope(named + with_commas(polytrope("", "\"{2}\",\"{3}\"\n")));
  expect_refusal(named + with_commas(polytrope("", "{2},{3}\n")), "");
  expect_refusal("p [Pa];e [Pa]\n1,000;5,000\n2,000;6,000\n3,000;7,000\n4,000;8,000\n", ":2: ");
  expect_refusal(polytrope("p [MeV/fm^3];e [MeV/fm^3]\n", "{2};{3}\n") + "1,200;3,000\n", ":32: ");
}

TEST_F(TableForms, ABadFirstRowIsRefusedWithItsLine) {
  for (const std::string row :
       {"0,n/a\n", "n/a,20\n", "0,\n", "O,20\n", "n/a,n/a\n", "2.5e-5\n", "0,#N/A\n"}) {
    expect_refusal(polytrope(named + row, "{2},{3}\n"), ":2: ");
  }
  expect_refusal(polytrope("0 n/a\n", "{2} {3}\n"), ":1: ", "p [MeV/fm^3] e [MeV/fm^3]");
  const auto remarks = read(polytrope("Model 7\n" + named, "{2},{3}\n")).table.remarks;
  ASSERT_EQ(count(remarks), 1);
  EXPECT_TRUE(remarks[0].ends_with("line 1"));
}

TEST_F(TableForms, TheFirstLawTellsTheColumnsOfAnEosTable) {
  for (const std::string energy : {"{3}", "{4}", "{5}"}) {
    expect_polytrope(polytrope("", "0 {1} 0.1 {6} " + energy + " 0 {2} 0 0\n"));
  }
  expect_refusal(polytrope("", "0 {1} 0.1 {2} {6}\n"), "first law");
  expect_refusal(polytrope("", "30 {1} 0.1 {2} {3}\n"), "give a cold one");
  expect_refusal(polytrope(polytrope("", "0 {1} 0.1 {2} {3}\n"), "1 {1} 0.1 {2} {3}\n"), ":31: ");
}

TEST_F(TableForms, StellarModelsHaveTheSameFreedom) {
  for (const std::string& text :
       {polytrope("The radius and density of a star\nr [km],lapse,rho0 [MeV/fm^3]\n",
                  "{1},nan,{2}\n"),
        with_commas(polytrope("radius;density\nkm;MeV fm^-3\n", "{1};{2}\n")),
        polytrope("# [1]=r_km [2]=rho [3]=rho_baryon(MeV/fm^3)\n", "{1} {3} {2}\n")}) {
    std::ofstream(path) << text;
    const background::StellarModel model = read_stellar_model(path);
    ASSERT_EQ(count(model.radius), rows) << text;
    EXPECT_NEAR(model.radius[9] * units::kilometres, 0.251, 1e-12) << text;
    EXPECT_NEAR(model.density[9] * units::mev_per_fm3, 200 * square(0.251), 1e-12) << text;
    EXPECT_EQ(model.density_kind, &eos::State::rest_density);
  }
}

}  // namespace
}  // namespace tartini::io
