#pragma once

#include "tartini/eos/table.hpp"
#include "tartini/io/files.hpp"

namespace tartini::io {

struct EosFile {
  std::string format;  ///< rns, lorene, compose, lal or columns
  eos::Table table;    ///< as it stands in the file
};

/// Reads a table of a cold equation of state. An empty `format` is recognised from the content.
/// `header`, if not empty, names the columns and their units in the file's place. Throws
/// InputError.
EosFile read_eos_table(const Path& path, const std::string& format = {},
                       const std::string& header = {});

/// The file that holds a table. CompOSE's may be named by its folder, its stem or its .nb file.
Path main_eos_file(const Path& path);

}  // namespace tartini::io
