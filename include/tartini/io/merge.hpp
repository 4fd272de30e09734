#pragma once

#include "tartini/io/results.hpp"

namespace tartini::io {

/// The finished shards of one survey.
class Shards {
 public:
  /// Throws InputError, naming them, if some are missing, unfinished, repeated or of another
  /// survey.
  explicit Shards(const std::vector<Path>& folders);

  /// Writes the results that an unsplit survey would have, and returns their summary.
  Json merge_into(const Directory& target) const;

 private:
  struct Shard {
    Path result;
    StoredResult stored;
  };
  std::map<int, Shard> shards_;
};

}  // namespace tartini::io
