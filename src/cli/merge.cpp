#include "tartini/io/merge.hpp"

#include <fmt/format.h>

#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"

namespace tartini::cli {

void merge(const std::vector<io::Path>& shards, const io::Path& target, bool overwrite) {
  for (const io::Path& shard : shards) {
    if (std::error_code absent; std::filesystem::equivalent(shard, target, absent)) {
      throw InputError(fmt::format("{}: this is one of the shards; choose another folder with -o",
                                   target.string()));
    }
  }
  const io::Shards found(shards);
  io::Directory directory(target);
  if (directory.holds_results() && !overwrite) {
    throw InputError(fmt::format(
        "{}: this folder holds results; replace them with --overwrite, or choose another with -o",
        target.string()));
  }
  directory.claim();
  directory.clear();
  print_findings(found.merge_into(directory), directory);
}

}  // namespace tartini::cli
