#include "app/cli/commands/commands.h"

namespace monro::cli {

void add_settings_command(Command& /*root*/) {}

}  // namespace monro::cli
