#include "tartini/io/version.hpp"

namespace tartini::io {

std::string_view code_version() { return TARTINI_VERSION; }

}  // namespace tartini::io
