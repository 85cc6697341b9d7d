#include "tests/support/paths.h"
#include "ui/common/theme.h"

#include <QApplication>
#include <gtest/gtest.h>

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
    testing::InitGoogleTest(&argc, argv);
    // No display, and none of the user's own settings or sessions.
    const monro::test::TempFolder home;
    qputenv("QT_QPA_PLATFORM", "offscreen");
    for (const char* variable : {"XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"}) {
        qputenv(variable, home.path().c_str());
    }
    const QApplication application(argc, argv);
    QApplication::setOrganizationName("monro");
    QApplication::setApplicationName("monro");
    monro::ui::Theme::instance().apply(monro::ui::ThemeName::Day);
    return RUN_ALL_TESTS();
}
