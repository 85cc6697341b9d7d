#include "tests/support/paths.h"
#include "tests/support/program.h"

#include <gtest/gtest.h>

#include <cstdlib>

namespace monro {
namespace {

TEST(TheWindowProgram, OpensEachWorkspaceWithNoDisplayAndNoOtherArgument) {
    const test::TempFolder home;
    ::setenv("QT_QPA_PLATFORM", "offscreen", 1);
    for (const char* variable : {"XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"}) {
        ::setenv(variable, home.path().c_str(), 1);
    }
    for (const std::string workspace : {"bedside", "review", "calibration", "models", "devices"}) {
        const std::string picture = home / (workspace + ".png");
        const test::ProgramResult result = test::run_program(
            "monro", {"--workspace", workspace, "--screenshot", picture, "--after", "0.2"});
        EXPECT_EQ(result.status, 0) << result.err;
        EXPECT_TRUE(test::read_file(picture).starts_with("\x89PNG")) << workspace;
    }
}

}  // namespace
}  // namespace monro
