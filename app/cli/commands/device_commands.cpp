#include "app/cli/commands/commands.h"

namespace monro::cli {

void add_device_commands(Command& /*root*/) {}

}  // namespace monro::cli
