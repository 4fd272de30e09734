#include "tartini/cli/commands.hpp"

int main(int argc, char** argv) { return tartini::cli::main(argc, argv); }
