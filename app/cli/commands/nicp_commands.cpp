#include "app/cli/commands/commands.h"

namespace monro::cli {

void add_nicp_commands(Command& /*root*/) {}

}  // namespace monro::cli
