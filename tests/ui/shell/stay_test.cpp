#include "acquisition/bed/bed_file.h"
#include "acquisition/bed/saved_beds.h"
#include "app/live/session_start.h"
#include "core/recording/open_recording.h"
#include "core/store/database.h"
#include "core/store/session_view.h"
#include "dsp/evd/profile_setting.h"
#include "tests/emulators/devices/running_device.h"
#include "tests/support/memory_recording.h"
#include "tests/ui/desktop_test.h"
#include "ui/common/qt_text.h"
#include "ui/common/user_folders.h"

#include <QComboBox>
#include <QProcess>
#include <QStackedWidget>
#include <QTabBar>
#include <QTableWidget>
#include <gmock/gmock.h>

#include <atomic>

namespace monro::ui {
namespace {

namespace fs = std::filesystem;

/// A saved bed with an emulated monitor, whose ICP tells the patient.
class WholeStay : public DesktopTest {
public:
    WholeStay() {
        fs::remove_all(user_folder("sessions"));
        add_device();
    }
    ~WholeStay() override {
        desktop.monitor.stop();
        for (const char* name : {"beds", "sessions", "handovers"}) {
            fs::remove_all(user_folder(name));
        }
    }

    void add_device() {
        const fs::path ports = folder / std::to_string(devices.size());
        fs::create_directory(ports);
        const auto pulsing = [](double level, double time_s) {
            return level + 2 * std::sin(8 * time_s);
        };
        devices.push_back(
            test::start_device("ge",
                               {[=, this](double time_s) { return pulsing(icp, time_s); },
                                [=](double time_s) { return 6 * pulsing(15, time_s); }},
                               ports));
        bed.devices.push_back(devices.back()->device());
        bed.devices.back().name = "Monitor " + std::to_string(devices.size());
        acquisition::save_bed(bed, bed_file);
        acquisition::remember_bed(bed_file);
    }

    /// Leaves the session as a kill does: as of its last commit, and never closed.
    void kill_and_restart() {
        const fs::path session = this->session();
        const double seen_s = desktop.monitor.status().now_s;
        ASSERT_TRUE(soon([&] { return store::SessionView(session).end_s() > seen_s; }));
        store::Database(session, store::Database::Access::Read)
            .execute("VACUUM INTO '" + (folder / "killed").string() + "'");
        relaunch([&] {
            fs::copy_file(folder / "killed", session, fs::copy_options::overwrite_existing);
        });
        fs::remove(folder / "killed");
        desktop.start({});
    }

    void admit(const QString& identifier, const char* age) {
        ASSERT_TRUE(soon([&] { return find<QPushButton>("Admit…").isVisible(); }));
        click("Admit…");
        type("Identifier", identifier);
        find<QComboBox>("age group").setCurrentText(age);
        click("Save the admission");
    }
    bool shows_icp(const char* name, int mmhg) {
        return soon([&] { return std::abs(tile(name).section(' ', 0, 0).toInt() - mmhg) <= 1; });
    }
    bool shows(const char* label, const QString& words) {
        return soon([&] { return find<QLabel>(label).text().contains(words); });
    }
    [[nodiscard]] fs::path session() const { return desktop.monitor.status().request.session; }
    QString listed_events() {
        desktop.window.show_page("Events");
        QStringList lines;
        const auto& list = find<QTableWidget>("stay events");
        for (int row = 0; row < list.rowCount(); ++row) {
            lines.push_back(list.item(row, 1)->text());
        }
        return lines.join("|");
    }
    static test::SampleLog stored_in(const fs::path& session) {
        test::SampleLog log;
        read_all(*open_recording(session), log);
        return log;
    }
    static QString handover_text() {
        QProcess reader;
        reader.start(
            "pdftotext",
            {to_qt(fs::directory_iterator(user_folder("handovers"))->path().string()), "-"});
        reader.waitForFinished();
        return reader.readAllStandardOutput();
    }

    std::atomic<double> icp = 12;
    std::vector<std::unique_ptr<test::RunningDevice>> devices;
    acquisition::Bed bed{"Bed 4"};
    fs::path bed_file = user_folder("beds") / "Bed 4.json";
};

TEST_F(WholeStay, WarnsForAsLongAsAnExampleProfileCorrectsIt) {
    desktop.start({.settings = {{dsp::kEvdProfileSetting, dsp::load_profile_json("step-6")}}});
    EXPECT_TRUE(shows("state", "example profile"));
    photograph(desktop.window, "example-profile");
    desktop.window.use_evd_profile("");
    EXPECT_TRUE(soon([&] { return !find<QLabel>("state").text().contains("example"); }));
}

TEST_F(WholeStay, OfASimulatedPatientMayBeginInThePast) {
    desktop.monitor.stay().start({.source = "simulator:tour", .history_s = 600});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 600; }));
    const MonitorStatus status = desktop.monitor.status();
    const double wall_s =
        static_cast<double>(app::unix_now_us() - *status.info->start_unix_us) / 1e6;
    EXPECT_GE(wall_s, status.now_s - 1) << "it must not run ahead of the clock";
    EXPECT_FALSE(status.evd_profile.empty());
}

TEST_F(WholeStay, OfARealBedHasNoHistoryEvenAtAFirstStart) {
    desktop.start({}, true);
    EXPECT_EQ(desktop.monitor.status().request.history_s, 0);
    EXPECT_TRUE(shows("origin", "LIVE"));
}

TEST_F(WholeStay, KeepsTheUsersProfileOverTheSimulatedPatients) {
    const std::string own = dsp::load_profile_json("sweep-4");
    desktop.monitor.stay().start(
        {.source = "simulator:tour", .speed = 20, .settings = {{dsp::kEvdProfileSetting, own}}});
    ASSERT_TRUE(soon([&] { return desktop.monitor.status().now_s > 2; }));
    EXPECT_EQ(desktop.monitor.status().evd_profile, own);
    EXPECT_EQ(desktop.monitor.stay().recording()->run().facts().at("evd.plan"), "closed");
}

TEST_F(WholeStay, IsOneSessionAndLeavesNothingToTheNextPatient) {
    desktop.start({});
    ASSERT_TRUE(shows_icp("ICP", 12)) << "before any admission";
    EXPECT_TRUE(shows("origin", "LIVE") && shows("patient", "Unnamed"));
    const fs::path first = session();
    admit("<b>0417", "6 to 11 years");
    EXPECT_TRUE(shows("patient", "<b>0417") && shows("bed", "Bed 4\n6 to 11"));
    photograph(desktop.window, "stay-patient");

    desktop.window.show_page("Limits");
    EXPECT_EQ(find<QLineEdit>("cpp.limit").text(), "50");
    type("icp.limit", "300");
    click("Apply");
    EXPECT_EQ(reply(), "The limit of High ICP must be a number from -20 to 80 mmHg.");
    EXPECT_EQ(find<QLineEdit>("icp.limit").text(), "300");
    photograph(desktop.window, "stay-limits");
    type("icp.limit", "27");
    click("Apply");
    click("Osmotherapy");
    choose("Profile…", "Correct with example step-6 (not this patient's drain)", true);
    click("Closed");

    click_and_agree("Standby");
    EXPECT_TRUE(shows("origin", "STANDBY"));
    photograph(desktop.window, "stay-standby");
    click("Continue");
    add_device();
    answer_next_question(QMessageBox::AcceptRole);
    ASSERT_TRUE(desktop.window.start_monitoring(bed_file));
    ASSERT_TRUE(shows_icp("ICP 2", 12));

    icp = 17;
    kill_and_restart();
    ASSERT_TRUE(shows_icp("ICP", 17)) << "before the answer";
    EXPECT_TRUE(shows("question", "<b>0417"));
    photograph(desktop.window, "stay-question");
    const std::size_t unclaimed = desktop.monitor.wave(0, 0).values.size();
    icp = 12;
    click("Yes, the same patient");
    EXPECT_EQ(session(), first);
    EXPECT_EQ(desktop.monitor.alarm_rules().front().limit, 27);
    EXPECT_NE(desktop.monitor.status().evd_profile, "");
    EXPECT_TRUE(soon([&] { return desktop.monitor.vitals().drain_set_open == false; }));
    EXPECT_TRUE(listed_events().contains("Osmotherapy"));
    EXPECT_GT(std::ranges::count_if(stored_in(first).channels[0].values,
                                    [](float mmhg) { return mmhg > 14.5; }),
              unclaimed / 2);

    desktop.window.show_page("Shift");
    click("Print handover");
    EXPECT_THAT(handover_text().toStdString(),
                testing::AllOf(testing::HasSubstr("<b>0417"), testing::HasSubstr("Osmotherapy")));
    desktop.window.show_workspace("review");
    EXPECT_TRUE(shows("title", to_qt(first.stem().string())));
    desktop.window.show_page("Events");
    type("event text", "half typed");

    click_and_agree("Discharge…");
    EXPECT_TRUE(shows("origin", "NO PATIENT"));
    photograph(desktop.window, "stay-none");
    icp = 40;
    admit("0418", "Adult");
    ASSERT_TRUE(shows_icp("ICP", 40));
    EXPECT_EQ(desktop.monitor.alarm_rules(), factory_rules());
    EXPECT_EQ(desktop.monitor.status().evd_profile, "");
    EXPECT_FALSE(desktop.monitor.vitals().drain_set_open);
    EXPECT_EQ(desktop.monitor.stay().stay_status().care, Care());
    EXPECT_EQ(listed_events(), "");
    EXPECT_EQ(find<QLineEdit>("event text").text(), "");
    desktop.monitor.stop();
    EXPECT_THAT(stored_in(first).channels[0].values, testing::Each(testing::Not(testing::Gt(20))));
    EXPECT_THAT(stored_in(session()).channels[0].values,
                testing::Each(testing::Not(testing::Lt(37))));
    EXPECT_EQ(std::distance(fs::directory_iterator(user_folder("sessions")), {}), 2);
}

TEST_F(WholeStay, TheQuestionGoesOnceAnotherPatientIsAdmitted) {
    desktop.start({});
    admit("0417", "Adult");
    kill_and_restart();
    admit(" 0417", "Adult");
    EXPECT_TRUE(reply().contains("still open"));
    EXPECT_TRUE(find<QPushButton>("Go on with that stay").isVisible());
    photograph(desktop.window, "stay-second");
    admit("0418", "Adult");
    EXPECT_TRUE(soon([&] { return !find<QLabel>("question").isVisible(); }));
    kill_and_restart();
    EXPECT_TRUE(shows("question", "0418"));
}

TEST_F(WholeStay, ANamedSessionGoesOnAfterACleanExitUntilAnotherPatientIsAdmitted) {
    const MonitorRequest launch{.session = folder / "bed.monro"};
    desktop.start(launch);
    admit("0417", "Adult");
    for (const char* before : {"0417", "0418"}) {
        relaunch();
        desktop.start(launch);
        EXPECT_TRUE(shows("question", before));
        admit("0418", "Adult");
    }
}

TEST_F(WholeStay, AProfileThatIsChosenBetweenStaysHoldsForTheNextOneOnly) {
    desktop.start({});
    desktop.window.show_page("Trends");
    click_and_agree("Discharge…");
    desktop.window.use_evd_profile(dsp::load_profile_json("step-6"));
    for (const bool corrected : {true, false}) {
        admit("", "Adult");
        EXPECT_EQ(desktop.monitor.status().evd_profile.empty(), !corrected);
        click_and_agree("Discharge…");
    }
}

TEST_F(WholeStay, AdmissionStartsFromTheUnitsDefaultsWhichSpareThePresentPatient) {
    desktop.start({});
    desktop.window.show_page("Unit defaults");
    type("icp.limit", "25");
    find<QComboBox>("defaults for").setCurrentText("0 to 5 years");
    type("icp.limit", "15");
    type("default ICP target", "16");
    click("Save the defaults");
    photograph(desktop.window, "stay-defaults");
    EXPECT_EQ(desktop.monitor.alarm_rules().front().limit, 22);
    click_and_agree("Discharge…");
    relaunch();
    desktop.start({});
    EXPECT_FALSE(desktop.monitor.stay().stay_status().question);
    EXPECT_EQ(desktop.monitor.alarm_rules().front().limit, 25);
    admit("", "0 to 5 years");
    EXPECT_EQ(desktop.monitor.alarm_rules().front().limit, 15);
    EXPECT_EQ(desktop.monitor.stay().stay_status().care.targets, (Targets{16, 40}));
}

TEST_F(WholeStay, AMissingBedIsReportedAndNoSimulatorTakesItsPlace) {
    fs::remove(bed_file);
    desktop.start({});
    EXPECT_FALSE(desktop.monitor.status().running);
    EXPECT_TRUE(shows("bed_notice", "Bed 4.json"));
    photograph(desktop.window, "bed-gone");
    click("Open Devices");
    EXPECT_EQ(desktop.window.findChild<QTabBar*>()->currentIndex(), 4);

    // The notice goes, and the page stays where it is until another is shown.
    const QWidget* notice = find<QLabel>("bed_notice").parentWidget();
    const QWidget* pages =
        notice->parentWidget()->findChild<QStackedWidget*>({}, Qt::FindDirectChildrenOnly);
    QApplication::processEvents();
    const QRect before = pages->geometry();
    desktop.window.start({.source = "simulator"});
    QApplication::processEvents();
    EXPECT_TRUE(notice->isHidden());
    EXPECT_EQ(pages->geometry(), before);
    desktop.window.show_workspace("bedside");
    EXPECT_TRUE(soon([&] { return pages->y() < before.y(); }));
}

}  // namespace
}  // namespace monro::ui
