#include "app/live/running_monitor.h"
#include "app/live/stay/admission.h"
#include "app/live/stay/stay_record.h"
#include "core/recording/open_recording.h"
#include "core/signal/formula_key.h"
#include "core/store/session_view.h"
#include "tests/app/live/waiting.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <atomic>
#include <random>
#include <set>

namespace monro::app {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// A bed whose every recording has an ICP of its own, and whose program can be killed.
class Ward final : public BedMemory {
public:
    [[nodiscard]] fs::path sessions_folder() const override { return folder.path(); }
    void keep_stay(const MonitorRequest& request) override {
        open = request;
        moves += request.session.stem().string().ends_with("-continued") ? 1 : 0;
    }
    void forget_stay(const fs::path& session) override {
        if (open && open->session == session) {
            open.reset();
        }
    }

    /// Does something that starts a recording of the present patient, and waits for its samples.
    void connect(const std::function<void()>& action) {
        owners.push_back(patient);
        std::string rows = doppler ? "time,icp,CBFV " + side + "\n" : "time,icp\n";
        for (int second = 0; second < 3000; ++second) {
            rows += fmt::format("{},{}{}\n", second, owners.size() - 1, doppler ? ",50" : "");
        }
        fs::rename(folder.write("next.csv", rows), folder / "bed.csv");
        action();
        const double start_s = monitor->status().now_s;
        ASSERT_TRUE(eventually(
            [&] { return monitor->status().now_s > start_s || !monitor->status().running; }));
    }
    void start() {
        monitor = std::make_unique<RunningMonitor>(this);
        if (open) {
            stay().ask_about(MonitorRequest(*open));
        }
        connect([&] {
            monitor->start({.source = "replay:" + (folder / "bed.csv").string(),
                            .speed = 200,
                            .settings = settings,
                            .alarms = alarms});
        });
    }
    void kill() {
        const fs::path session = monitor->status().request.session;
        monitor.reset();
        (void)store::SessionWriter::resume(session);
    }
    void admit(AgeGroup age = AgeGroup::Adult, bool readmit = false) const {
        stay().admit({fmt::format("P{}", patient)}, {age, factory_defaults_for(age).targets},
                     readmit);
    }
    [[nodiscard]] BedStay& stay() const { return monitor->stay(); }
    [[nodiscard]] double icp_limit() const { return monitor->alarm_rules().front().limit; }

    test::TempFolder folder;
    std::optional<MonitorRequest> open;
    std::unique_ptr<RunningMonitor> monitor;
    std::atomic<int> moves = 0;
    /// What the program is started with.
    Settings settings;
    std::vector<std::string> alarms;
    int patient = 0;
    bool doppler = false;
    std::string side = "left";
    /// The patient of each recording, by its ICP.
    std::vector<int> owners;
};

void expect_one_session_each(const Ward& ward) {
    std::map<int, std::set<fs::path>> sessions;
    std::set<float> found;
    for (const auto& entry : fs::directory_iterator(ward.folder.path())) {
        if (entry.path().extension() != ".monro") {
            continue;
        }
        test::SampleLog log;
        read_all(*open_recording(entry.path()), log);
        const std::vector<float>& icp = log.channels.at(0).values;
        const int owner = ward.owners.at(static_cast<std::size_t>(icp.at(0)));
        sessions[owner].insert(entry.path());
        found.insert(icp.begin(), icp.end());
        EXPECT_TRUE(std::ranges::is_sorted(icp));
        EXPECT_EQ(ward.owners.at(static_cast<std::size_t>(icp.back())), owner);
        EXPECT_THAT(read_stay(entry.path()).patient.identifier,
                    testing::AnyOf("", fmt::format("P{}", owner)));
        for (const Event& event : log.events) {
            EXPECT_TRUE(event.kind != event_kind::kDrug || event.value == owner);
        }
    }
    EXPECT_EQ(found.size(), ward.owners.size()) << "no recording is lost";
    EXPECT_THAT(sessions, testing::Each(testing::Pair(testing::_, testing::SizeIs(1))));
}

TEST(StayFormulas, TheStaysChangesWinOverThoseThatTheProgramStartsWith) {
    Ward ward;
    ward.settings = {{"formula.edited", "icp"}, {"formula.gone", "1"}};
    ward.start();
    for (const Event& fact :
         {fact_event(0, "formula.edited", "2 * icp"), fact_event(0, "formula.gone", "")}) {
        ward.stay().change_event({.added = fact}, "");
    }
    ward.kill();
    ward.settings.insert({{"formula.fresh", "3"}, {"formula.user", "gone + 1"}});
    ward.alarms = {"gone_high.limit=5"};
    ward.start();
    ward.connect([&] { ward.stay().answer(true); });
    EXPECT_EQ(formulas_in(ward.stay().recording()->run().first_settings()),
              (Settings{{"formula.edited", "2 * icp"}, {"formula.fresh", "3"}}));
    EXPECT_THAT(ward.monitor->status().message, HasSubstr("drop edited, gone, user."));
}

TEST(StayFormulas, OneThatWasEditedSinceTheRestartWinsWithItsAlarm) {
    Ward ward;
    ward.settings = {{"formula.base", "1"}, {"formula.own", "base"}};
    ward.start();
    ward.stay().change_formulas({{"formula.own", "2"}});
    ward.kill();
    ward.start();
    Settings edited = ward.settings;
    edited["formula.between"] = "4";
    ward.stay().change_formulas(edited);
    ward.kill();
    ward.start();
    edited = {{"formula.base", "1"}, {"formula.own", "3 * base"}};
    ward.stay().change_formulas(edited);
    std::vector<AlarmRule> rules = ward.monitor->alarm_rules();
    apply_alarm_setting(rules, "own_high.limit=7");
    ward.monitor->set_alarm_rules(rules);
    ward.connect([&] { ward.stay().answer(true); });
    EXPECT_EQ(formulas_in(ward.stay().recording()->run().first_settings()), edited);
    const AlarmRule rule = ward.stay().recording()->alarms().rule("own_high");
    EXPECT_TRUE(rule.enabled && rule.limit == 7);
    EXPECT_THAT(ward.monitor->status().message, HasSubstr("drop between."));
}

TEST(StayFormulas, OneThatComesBackHasFreshLimitsAfterAStopToo) {
    Ward ward;
    ward.settings = {{"formula.own", "1"}};
    ward.start();
    std::vector<AlarmRule> rules = ward.monitor->alarm_rules();
    apply_alarm_setting(rules, "own_high.delay=3600");
    apply_alarm_setting(rules, "own_high.enabled=0");
    ward.monitor->set_alarm_rules(rules);
    ward.stay().change_formulas({});
    ward.stay().change_formulas(ward.settings);
    const AlarmRule fresh = ward.stay().recording()->alarms().rule("own_high");
    ward.kill();
    ward.start();
    ward.connect([&] { ward.stay().answer(true); });
    EXPECT_LT(fresh.delay_s, 3600);
    EXPECT_EQ(ward.stay().recording()->alarms().rule("own_high").delay_s, fresh.delay_s);
}

TEST(StayFormulas, AChangeLosesNoSampleAndNoAlarm) {
    constexpr int seconds = 3600;
    Ward ward;
    std::string rows = "time,icp,Pump,Flow\n";
    for (int i = 0; i < seconds; ++i) {
        rows += fmt::format("{},{:.3f},{},{}\n", i, 30 + 2 * std::sin(i / 40.0), 5 + i % 7, i);
    }
    Settings formulas{{"formula.kept", "mean(channel('Pump'), 300)"},
                      {"formula.changed", "icp"},
                      {"formula.gone", "1"}};
    const fs::path session = ward.folder / "bed.monro";
    RunningMonitor monitor(&ward);
    monitor.start({.source = "replay:" + ward.folder.write("bed.csv", rows).string(),
                   .speed = 500,
                   .settings = formulas,
                   .session = session,
                   .alarms = {"kept_high.limit=1"}});
    ASSERT_TRUE(eventually([&] { return monitor.status().now_s > 700; }));
    EXPECT_THROW(monitor.stay().change_formulas({}), Error);
    EXPECT_THROW(monitor.stay().change_formulas({{"formula.kept", "icp +"}}), Error);
    formulas.erase("formula.gone");
    formulas["formula.changed"] = "slope(icp, 600)";
    formulas["formula.influx"] = "channel('Flow')";
    const double before_s = monitor.status().now_s;
    monitor.stay().change_formulas(formulas);
    const double after_s = monitor.status().now_s;
    ASSERT_LT(after_s, seconds - 100);
    EXPECT_EQ(std::ranges::count(monitor.alarm_rules(), "gone_high", &AlarmRule::key), 0);
    EXPECT_EQ(std::ranges::count(monitor.alarm_rules(), "influx_low", &AlarmRule::key), 1);
    ASSERT_TRUE(eventually([&] { return !monitor.status().running; }));

    test::SampleLog log;
    read_all(*open_recording(session), log);
    EXPECT_EQ(log.channels.at(0).values.size(), seconds);
    for (const char* alarm : {"High ICP, ", "High kept, "}) {
        std::vector<double> times_s;
        for (const Event& event : log.events) {
            if (event.text.starts_with(alarm)) {
                times_s.push_back(event.time_s);
            }
        }
        EXPECT_THAT(times_s, testing::ElementsAre(testing::Lt(before_s), testing::Ge(seconds - 1)))
            << alarm;
    }
    const store::SessionView view(session);
    ASSERT_EQ(view.analyses().size(), 1U);
    EXPECT_EQ(formulas_in(view.analyses()[0].settings), formulas);
    const dsp::ResultLog offline = dsp::analyze_in_memory(*open_recording(session), formulas);
    for (std::size_t row = 30; row + 1 < offline.rows.size(); ++row) {
        const double end_s = offline.rows[row].time_s;
        const auto stored = [&](const char* name) { return view.reading_at(1, name, end_s).value; };
        const auto expected = [&](const char* name) { return offline.reading(row, name).value; };
        EXPECT_NEAR(stored("kept"), expected("kept"), 1e-5) << end_s;
        EXPECT_NE(std::isnan(stored("changed")), std::isnan(stored("changed.1"))) << end_s;
        if (end_s > after_s) {
            EXPECT_NEAR(stored("changed"), expected("changed"), 1e-5) << end_s;
        }
        if (end_s > after_s + 20) {
            EXPECT_NEAR(stored("influx"), expected("influx"), 1e-3) << end_s;
        }
    }
}

class RandomStays : public testing::TestWithParam<unsigned> {
public:
    bool chance() { return random() % 2 == 0; }

    void change_patient() {
        ++ward.patient;
        limit = 22;
    }

    void restart() {
        const bool same = chance();
        ward.kill();
        if (!same) {
            change_patient();
        }
        ward.start();
        const bool twice = chance();
        if (twice) {
            ward.kill();
            ward.start();
        }
        ASSERT_TRUE(ward.stay().stay_status().question);
        EXPECT_EQ(ward.icp_limit(), 22);
        if (!same && twice) {
            ward.stay().answer(false);
        }
        if (same || twice) {
            if (chance()) {
                ward.stay().preparation_for(ward.stay().stay_status().question.value())();
            }
            ward.connect([&] { ward.stay().answer(true); });
        } else if (chance()) {
            ward.stay().answer(false);
        } else {
            ward.admit();
            // The old question is no longer there to be answered.
            ward.stay().answer(true);
        }
    }

    void act() {
        switch (random() % 7) {
            case 0:
                return ward.admit();
            case 1:
                ward.stay().standby();
                return ward.connect([&] { ward.stay().go_on(""); });
            case 2:
                ward.doppler = !ward.doppler;
                return ward.connect([&] { ward.stay().go_on(""); });
            case 3:
                ward.stay().discharge();
                change_patient();
                return ward.connect([&] { ward.stay().begin_next({}); });
            case 4: {
                std::vector<AlarmRule> rules = ward.monitor->alarm_rules();
                rules.front().limit = limit = 30 + static_cast<double>(random() % 20);
                return ward.monitor->set_alarm_rules(rules);
            }
            case 5:
                return ward.stay().change_event(
                    {.added = Event{.kind = event_kind::kDrug, .value = 1.0 * ward.patient}}, "");
            default:
                return restart();
        }
    }

    std::mt19937 random{GetParam()};
    Ward ward;
    double limit = 22;
};

TEST_P(RandomStays, NeverPutASampleAnEventOrALimitInTheWrongOne) {
    ward.start();
    for (int step = 0; step < 30; ++step) {
        act();
        ASSERT_EQ(ward.icp_limit(), limit) << "step " << step;
    }
    ward.monitor.reset();
    expect_one_session_each(ward);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomStays, testing::Range(1U, 7U));

TEST(AStay, IsNotBegunTwiceForOneIdentifierButCanGoOnOrBeReadmitted) {
    Ward ward;
    ward.start();
    ward.admit(AgeGroup::Child);
    ward.stay().discharge();
    ward.connect([&] { ward.stay().begin_next({}); });
    try {
        ward.admit();
        FAIL();
    } catch (const SecondStay& second) {
        EXPECT_TRUE(second.may_readmit);
        EXPECT_FALSE(ward.stay().stay_status().patient.is_named());
        ward.connect([&] { ward.stay().join(second.other); });
    }
    EXPECT_EQ(ward.stay().stay_status().care, (Care{AgeGroup::Child, {20, 50}}));
    EXPECT_EQ(ward.icp_limit(), 20);
    ward.kill();
    expect_one_session_each(ward);

    ward.start();
    ward.stay().answer(false);
    EXPECT_THAT([&] { ward.admit(AgeGroup::Adult, true); },
                ThrowsMessage<SecondStay>(HasSubstr("still open")));
}

TEST(AStay, KeepsWhatIsEnteredInStandby) {
    Ward ward;
    ward.start();
    ward.stay().standby();
    ward.admit(AgeGroup::YoungChild);
    ward.connect([&] { ward.stay().go_on(""); });
    EXPECT_EQ(ward.stay().stay_status().patient.identifier, "P0");
    EXPECT_EQ(ward.stay().stay_status().care.targets, (Targets{20, 40}));
    EXPECT_EQ(ward.monitor->alarm_rules(), factory_defaults_for(AgeGroup::YoungChild).rules);
    test::SampleLog log;
    read_all(*open_recording(ward.monitor->status().request.session), log);
    EXPECT_EQ(log.gaps.at(0).reason, "standby");
}

TEST(AStay, NeverStoresOneSideAsTheOther) {
    Ward ward;
    ward.doppler = true;
    ward.start();
    ward.stay().standby();
    ward.side = "right";
    ward.connect([&] { ward.stay().go_on(""); });
    EXPECT_EQ(ward.monitor->status().info->with_role(Role::Cbfv).size(), 2U);
}

TEST(AStay, KeepsItsPatientAndLimitsWhenItsSessionVanishes) {
    Ward ward;
    ward.start();
    ward.admit(AgeGroup::Child);
    const Event named{.kind = event_kind::kLink, .text = "feed: patient_fingerprint=ab;cd"};
    ward.stay().change_event({.added = named}, "");
    const auto expect_same_stay = [&] {
        EXPECT_THAT(ward.monitor->events(0),
                    testing::Contains(testing::Field(&Event::text, named.text)));
        EXPECT_TRUE(ward.monitor->status().running);
        EXPECT_EQ(ward.stay().stay_status().patient.identifier, "P0");
        EXPECT_EQ(ward.stay().stay_status().care, (Care{AgeGroup::Child, {20, 50}}));
        EXPECT_EQ(ward.icp_limit(), 20);
    };
    ward.stay().standby();
    fs::remove(ward.monitor->status().request.session);
    EXPECT_THAT([&] { ward.stay().go_on(""); }, ThrowsMessage<Error>(HasSubstr("new session")));
    expect_same_stay();

    const fs::path second = ward.monitor->status().request.session;
    fs::rename(second, ward.folder / "moved");
    ASSERT_TRUE(eventually([&] { return ward.moves > 0; }));
    ward.stay().standby();
    ward.stay().go_on("");
    expect_same_stay();
}

TEST(AnAdmission, IsRefusedWithItsCauseWhereItIsImpossible) {
    using namespace std::chrono;
    const auto born = [](const char* date, AgeGroup age) {
        return [=] { check_patient({.born = date}, age, 2026y / March / 10); };
    };
    EXPECT_THAT(born("2023-02-29", AgeGroup::YoungChild),
                ThrowsMessage<Error>(HasSubstr("not a date")));
    EXPECT_THAT(born("03/04/1980", AgeGroup::Adult),
                ThrowsMessage<Error>(HasSubstr("year-month-day")));
    EXPECT_THAT(born("2026-04-01", AgeGroup::YoungChild),
                ThrowsMessage<Error>(HasSubstr("future")));
    EXPECT_THAT(born("1880-04-01", AgeGroup::Adult), ThrowsMessage<Error>(HasSubstr("years ago")));
    EXPECT_THAT(born("2008-03-20", AgeGroup::Adult),
                ThrowsMessage<Error>(HasSubstr("17 years old")));
    EXPECT_NO_THROW(born("2008-03-10", AgeGroup::Adult)());
    EXPECT_NO_THROW(born("2026-03-10", AgeGroup::YoungChild)());

    std::vector<AlarmRule> rules = factory_rules();
    for (const char* change : {"icp_low.enabled=1", "icp_low.limit=25"}) {
        apply_alarm_setting(rules, change);
    }
    EXPECT_THAT([&] { check_rules(rules); }, ThrowsMessage<Error>(HasSubstr("Low ICP (25)")));
}

}  // namespace
}  // namespace monro::app
