#include "app/cli/commands/commands.h"

namespace monro::cli {

void add_report_command(Command& /*root*/) {}

}  // namespace monro::cli
