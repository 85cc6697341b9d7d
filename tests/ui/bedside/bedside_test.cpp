#include "app/desktop/desktop.h"
#include "core/recording/open_recording.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <QApplication>
#include <QLabel>
#include <QMenu>
#include <QMessageBox>
#include <QPushButton>
#include <QTest>
#include <QTimer>
#include <gtest/gtest.h>

namespace monro::ui {
namespace {

class Bedside : public testing::Test {
public:
    Bedside() {
        desktop.window.resize(1366, 768);
        desktop.window.show();
        desktop.window.start(
            {.source = "simulator", .speed = 100, .session = folder / "bed.monro"});
    }

    QString tile(const char* name) {
        const QWidget* found = desktop.window.findChild<QWidget*>(name);
        return found == nullptr ? QString() : found->accessibleDescription();
    }

    void click(const char* name) {
        auto* button = desktop.window.findChild<QPushButton*>(name);
        ASSERT_NE(button, nullptr) << name;
        QTest::mouseClick(button, Qt::LeftButton);
    }

    void choose(const char* button, const QString& entry) {
        click(button);
        auto* menu = qobject_cast<QMenu*>(QApplication::activePopupWidget());
        ASSERT_NE(menu, nullptr);
        const QList<QAction*> actions = menu->actions();
        const auto action = std::ranges::find(actions, entry, &QAction::text);
        ASSERT_NE(action, actions.end());
        menu->close();
        (*action)->trigger();
    }

    template <class Condition>
    static bool soon(Condition condition) {
        return QTest::qWaitFor(condition, 120'000);
    }

    static void answer_next_question(QMessageBox::ButtonRole role) {
        QTimer::singleShot(0, [role] {
            auto* box = qobject_cast<QMessageBox*>(QApplication::activeModalWidget());
            ASSERT_NE(box, nullptr);
            for (QAbstractButton* button : box->buttons()) {
                if (box->buttonRole(button) == role) {
                    button->click();
                }
            }
        });
    }

    test::TempFolder folder;
    app::Desktop desktop;
};

TEST_F(Bedside, ShowsTheSimulatedPatientAndSaysSo) {
    ASSERT_TRUE(soon([&] { return tile("PRx").contains('.') && tile("CPP").toInt() > 40; }));
    EXPECT_TRUE(desktop.window.findChild<QLabel*>("origin")->text().startsWith("SIMULATED"));
    EXPECT_EQ(desktop.window.size(), QSize(1366, 768));
}

TEST_F(Bedside, StoresAMarkAndWithdrawsItsNumbersWhenStopped) {
    ASSERT_TRUE(soon([&] { return tile("CPP").toInt() > 40; }));
    click("Suction");
    answer_next_question(QMessageBox::AcceptRole);
    click("Stop");
    EXPECT_TRUE(soon([&] { return tile("ICP").endsWith("stopped"); }));

    test::SampleLog stored;
    read_all(*open_recording(folder / "bed.monro"), stored);
    EXPECT_EQ(stored.channels.size(), 4U);
    EXPECT_EQ(std::ranges::count(stored.events, "Suction", &Event::text), 1);
}

TEST_F(Bedside, TheDrainMenuCorrectsIcpAndWithholdsPrxWhileOpen) {
    ASSERT_TRUE(soon([&] { return tile("PRx").contains('.'); }));
    choose("Drain…", "Correct with example step-6");
    EXPECT_TRUE(
        soon([&] { return !desktop.monitor.wave(DerivedWave::CorrectedIcp, 0).values.empty(); }));
    choose("Drain…", "The drain is open");
    EXPECT_TRUE(soon(
        [&] { return tile("PRx").endsWith("drain open") && tile("ICP").endsWith("drain open"); }));
}

TEST_F(Bedside, StartsAnotherPatientFromTheMenu) {
    desktop.monitor.stop();
    choose("Start…", "Simulated patient: impaired");
    EXPECT_TRUE(soon([&] { return tile("ICP").section(' ', 0, 0).toInt() > 18; }));
    EXPECT_TRUE(std::filesystem::exists(desktop.monitor.status().request.session));
}

TEST_F(Bedside, AsksBeforeClosingDuringARecording) {
    answer_next_question(QMessageBox::RejectRole);
    EXPECT_FALSE(desktop.window.close());
    EXPECT_TRUE(desktop.monitor.status().running);
}

TEST_F(Bedside, ARefusedStartLeavesTheRecordingRunning) {
    EXPECT_THROW(desktop.window.start({.source = "replay:absent.csv"}), Error);
    EXPECT_TRUE(desktop.monitor.status().running);
}

}  // namespace
}  // namespace monro::ui
