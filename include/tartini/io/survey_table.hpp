#pragma once

#include <array>

#include "tartini/io/results.hpp"

namespace tartini::io {

/// One row of /survey/triples and of survey.csv. A flagged row has NaN for its first three numbers.
struct SurveyRow {
  using Word = std::array<char, 24>;

  int row;  ///< in the whole survey
  int l_hat, l_bar, l;
  Word parity_hat, parity_bar, parity, channel;
  double peak, energy, frequency, error_estimate, constraints, junction;
  Word flag;  ///< ok, zero_by_symmetry, below_rounding, unresolved or no_waveform_yet

  static Word word(std::string_view text);
  static bool hides_value(std::string_view flag) {
    return flag != "ok" && flag != "zero_by_symmetry";
  }
  [[nodiscard]] bool is_flagged() const { return hides_value(flag.data()); }
};

template <>
Handle stored_type<SurveyRow>();

/// Writes the table to both files, and its totals and warnings to the summary.
void write_survey_table(Hdf5File& file, const Directory& directory,
                        const std::vector<SurveyRow>& rows, Json& summary);

}  // namespace tartini::io
