#include "io/mounts.hpp"

#include <algorithm>
#include <array>
#include <fstream>
#include <iterator>
#include <sstream>

namespace tartini::io {
namespace {

/// The kernel writes a blank or a backslash in a path as a backslash and three octal digits.
Path unescaped_path(std::string text) {
  for (auto at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 1)) {
    text.replace(at, 4, 1,
                 static_cast<char>(std::strtol(text.substr(at + 1, 3).c_str(), nullptr, 8)));
  }
  return text;
}

}  // namespace

bool Mount::has_option(std::string_view option) const {
  return (',' + options + ',').find(',' + std::string(option) + ',') != std::string::npos;
}

std::vector<Mount> mounts() {
  std::vector<Mount> found;
  std::ifstream table("/proc/self/mountinfo");
  // A line reads: id parent device root point options [tags] - type source options
  for (std::string line; std::getline(table, line);) {
    std::istringstream stream(line);
    const std::vector<std::string> words(std::istream_iterator<std::string>(stream), {});
    const auto dash = std::ranges::find(words, "-");
    if (dash - words.begin() >= 6 && words.end() - dash >= 3) {
      found.push_back({unescaped_path(words[3]), unescaped_path(words[4]), dash[1], words.back()});
    }
  }
  return found;
}

bool locks_on_one_node_only(const Path& folder) {
  std::error_code error;
  const Path path = std::filesystem::canonical(folder, error);
  Mount holder;
  for (const Mount& mount : mounts()) {
    const bool holds = std::ranges::mismatch(mount.point, path).in1 == mount.point.end();
    if (holds && mount.point.native().size() >= holder.point.native().size()) {
      holder = mount;
    }
  }
  // Lustre has the first, and NFS the others.
  return std::ranges::any_of(
      std::array{"localflock", "local_lock=all", "local_lock=posix", "nolock"},
      [&](const char* option) { return holder.has_option(option); });
}

}  // namespace tartini::io
