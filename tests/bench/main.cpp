#include "ui/common/theme.h"

#include <QApplication>
#include <benchmark/benchmark.h>

int main(int argc, char** argv) {
    if (qEnvironmentVariableIsEmpty("DISPLAY")) {
        qputenv("QT_QPA_PLATFORM", "offscreen");
    }
    benchmark::Initialize(&argc, argv);
    const QApplication application(argc, argv);
    QApplication::setOrganizationName("monro");
    QApplication::setApplicationName("monro-bench");
    monro::ui::Theme::instance().apply(monro::ui::ThemeName::Day);
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
}
