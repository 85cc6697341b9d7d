#include "app/cli/commands/commands.h"

namespace monro::cli {

void add_export_command(Command& /*root*/) {}

}  // namespace monro::cli
