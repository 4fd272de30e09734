#pragma once

#include <string>
#include <vector>

#include "tartini/io/files.hpp"

/// The file systems that this process sees.
namespace tartini::io {

struct Mount {
  Path root;   ///< the part of the file system that is mounted
  Path point;  ///< and where
  std::string type;
  std::string options;

  [[nodiscard]] bool has_option(std::string_view option) const;
};

/// In the order of mounting. Empty on a system that does not list them as Linux does.
std::vector<Mount> mounts();

/// Whether a folder is on a shared file system that was mounted to keep its locks to itself.
bool locks_on_one_node_only(const Path& folder);

}  // namespace tartini::io
