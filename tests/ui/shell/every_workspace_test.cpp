#include "tests/ui/desktop_test.h"
#include "ui/common/theme.h"

#include <QTabBar>
#include <QTabWidget>

#include <map>

namespace monro::ui {
namespace {

/// The visible texts that share a mnemonic with another.
QStringList clashing_mnemonics(const QWidget& window) {
    QStringList texts;
    for (const QWidget* widget : window.findChildren<QWidget*>()) {
        if (!widget->isVisible()) {
            continue;
        }
        if (const auto* button = qobject_cast<const QAbstractButton*>(widget)) {
            texts.push_back(button->text());
        } else if (const auto* label = qobject_cast<const QLabel*>(widget);
                   label && label->buddy()) {
            texts.push_back(label->text());
        } else if (const auto* tabs = qobject_cast<const QTabBar*>(widget)) {
            for (int tab = 0; tab < tabs->count(); ++tab) {
                texts.push_back(tabs->tabText(tab));
            }
        }
    }
    std::map<QKeySequence, QString> taken;
    QStringList clashes;
    for (const QString& text : texts) {
        const QKeySequence key = QKeySequence::mnemonic(text);
        if (!key.isEmpty() && !taken.try_emplace(key, text).second) {
            clashes.push_back(taken[key] + " and " + text);
        }
    }
    return clashes;
}

using EveryWorkspace = DesktopTest;

TEST_F(EveryWorkspace, IsReachedByKeysFitsASmallScreenAndHasItsOwnMnemonics) {
    desktop.window.start({.source = "simulator", .speed = 200, .session = folder / "bed.monro"});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 400; }));
    desktop.window.review(folder / "bed.monro");
    desktop.window.activateWindow();
    ASSERT_TRUE(QTest::qWaitForWindowActive(&desktop.window));
    Theme::instance().apply(ThemeName::Night);
    char digit = '0';
    for (const char* name : {"bedside", "review", "calibration", "models", "devices"}) {
        QTest::keyClick(&desktop.window, ++digit, Qt::ControlModifier);
        const QList<QWidget*> all = desktop.window.findChildren<QWidget*>();
        const auto shown = std::ranges::find_if(all, [](QWidget* widget) {
            return widget->isVisible() && dynamic_cast<Workspace*>(widget) != nullptr;
        });
        ASSERT_EQ(*shown, &desktop.window.show_workspace(name));
        auto* pages = (*shown)->findChild<QTabWidget*>();
        for (int page = 0; page < (pages == nullptr ? 1 : pages->count()); ++page) {
            if (pages != nullptr) {
                pages->setCurrentIndex(page);
            }
            QTest::qWait(50);
            photograph(desktop.window, QString("night-%1-%2").arg(name).arg(page));
            EXPECT_EQ(clashing_mnemonics(desktop.window).join("; ").toStdString(), "")
                << name << page;
            EXPECT_EQ(desktop.window.size(), QSize(1366, 768)) << name << page;
        }
    }
    Theme::instance().apply(ThemeName::Day);
}

}  // namespace
}  // namespace monro::ui
