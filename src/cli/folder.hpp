#pragma once

#include "tartini/io/directory.hpp"

/// What `run` and `merge` ask of the folder that they write to.
namespace tartini::cli {

/// Whether it holds files of a run, finished or not.
bool is_used(const io::Directory& directory);

/// Throws InputError if a file of someone else's is in the way.
void require_no_foreign_file(const io::Directory& directory);

/// Locks it, and warns if that does not keep other jobs out. Then completes what a job that died
/// while it moved its results into place has left undone.
void take_folder(io::Directory& directory);

}  // namespace tartini::cli
