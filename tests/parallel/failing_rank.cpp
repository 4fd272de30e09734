// The last rank meets an error of its own while the others wait for it.
#include "tartini/cli/commands.hpp"

int main() {
  using namespace tartini;
  const parallel::Session session;
  const auto world = parallel::Communicator::world();
  return static_cast<int>(cli::guarded(world, [&] {
    if (world.rank() == world.size() - 1) {
      throw FileError("the disk of this rank is gone");
    }
    return static_cast<ExitCode>(world.any(0));
  }));
}
