#include "core/recording/open_recording.h"
#include "tests/support/memory_recording.h"
#include "tests/ui/desktop_test.h"

namespace monro::ui {
namespace {

class Bedside : public DesktopTest {
public:
    Bedside() {
        desktop.window.start(
            {.source = "simulator", .speed = 100, .session = folder / "bed.monro"});
    }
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

TEST_F(Bedside, TheDrainControlsCorrectIcpAndWithholdPrxWhileOpen) {
    ASSERT_TRUE(soon([&] { return tile("PRx").contains('.'); }));
    choose("Profile…", "Correct with example step-6");
    EXPECT_TRUE(
        soon([&] { return !desktop.monitor.wave(DerivedWave::CorrectedIcp, 0).values.empty(); }));
    click("Open");
    EXPECT_TRUE(soon(
        [&] { return tile("PRx").endsWith("drain open") && tile("ICP").endsWith("drain open"); }));
    click("Auto");
    EXPECT_TRUE(soon([&] { return !tile("ICP").endsWith("drain open"); }));
}

TEST_F(Bedside, SeesTheDrainOpenByItself) {
    desktop.window.start(
        {.source = "simulator:open-drain", .speed = 40, .session = folder / "drain.monro"});
    EXPECT_TRUE(soon([&] { return find<QLabel>("drain state").text() == "Drain OPEN"; }));
    EXPECT_TRUE(find<QPushButton>("Auto").isChecked());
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
