#include "app/live/stay/bed_stay.h"

#include "acquisition/link/device_link.h"
#include "acquisition/open_source.h"
#include "app/live/stay/admission.h"
#include "app/live/stay/fixed_words.h"
#include "app/live/stay/stay_formulas.h"
#include "app/live/stay/stay_record.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/formula_key.h"
#include "core/store/session_editor.h"
#include "core/store/session_reader.h"
#include "core/store/session_view.h"
#include "dsp/pipeline/stay_settings.h"

#include <fmt/chrono.h>

#include <algorithm>

namespace monro::app {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::seconds kLongestSearch{5};
// A stay that nobody discharged is taken to be over after this long without a sample.
constexpr double kAbandonedSeconds = 86400;
constexpr double kLongestOverlapSeconds = 60;

fs::path new_session_in(const fs::path& folder) {
    const std::string stem = fmt::format("{:%Y-%m-%d-%H%M%S}", fmt::localtime(std::time(nullptr)));
    fs::path path = folder / (stem + ".monro");
    // A name is not used again while a log, which SQLite would apply, lies under it.
    for (int copy = 2; fs::exists(path) || fs::exists(path.string() + "-wal"); ++copy) {
        path.replace_filename(fmt::format("{}-{}.monro", stem, copy));
    }
    return path;
}

double seconds_after_end(const OtherStay& stay, std::int64_t unix_us) {
    return static_cast<double>(unix_us - stay.info.start_unix_us.value_or(unix_us)) / 1e6 -
           stay.end_s;
}

}  // namespace

LiveRun& BedStay::present() const {
    if (!recording_) {
        throw Error("There is no patient. Admit one first.");
    }
    return recording_->run();
}

MonitorRequest BedStay::continuation() const {
    MonitorRequest request = last_source_;
    request.session = present().status().request.session;
    request.resume = true;
    return request;
}

std::vector<AlarmRule> BedStay::starting_rules(AgeGroup age) const {
    std::vector<AlarmRule> rules = unit_defaults(age).rules;
    for (const std::string& assignment : alarm_overrides) {
        // Those of formulas go with the request that has them.
        if (factory_rule(alarm_key_of(assignment)) != nullptr) {
            apply_alarm_setting(rules, assignment);
        }
    }
    return rules;
}

std::unique_ptr<LiveRecording> BedStay::record(const MonitorRequest& request,
                                               std::unique_ptr<acquisition::Source> source,
                                               std::vector<Event> device_memos) const {
    LiveParts parts{.source = std::move(source), .speaker = speaker};
    parts.device_memos = std::move(device_memos);
    parts.on_moved = [&memory = memory_, request](const fs::path& session) {
        memory.keep_stay({.source = request.source,
                          .speed = request.speed,
                          .reading = request.reading,
                          .session = session,
                          .resume = true});
    };
    if (question_ && parts.device_memos.empty()) {
        parts.device_memos = acquisition::bed_memory_in(question_->links);
    }
    return std::make_unique<LiveRecording>(request, std::numeric_limits<double>::infinity(),
                                           starting_rules(AgeGroup::Adult), std::move(parts));
}

void BedStay::adopt(std::unique_ptr<LiveRecording> recording, bool another_stay) {
    earlier_alarms_ = another_stay ? std::vector<AlarmEpisode>() : recent_alarms();
    recording_ = std::move(recording);
    standby_ = false;
    stays_ += another_stay ? 1 : 0;
    ++runs_;
    if (recording_) {
        const MonitorStatus status = recording_->status();
        last_source_ = {.source = status.request.source,
                        .speed = status.request.speed,
                        .reading = status.request.reading};
        bed_ = status.info->title;
    }
}

void BedStay::remember() {
    const MonitorRequest request = continuation();
    if (!question_ || question_->stay.info.origin != present().status().info->origin) {
        memory_.keep_stay(request);
    } else if (std::ranges::count(question_->request.joined, request.session) == 0) {
        question_->request.joined.push_back(request.session);
    }
    if (question_) {
        memory_.keep_stay(question_->request);
    }
}

void BedStay::start(MonitorRequest request) {
    if (request.session.empty()) {
        request.session = new_session_in(memory_.sessions_folder());
    }
    if (!request.resume) {
        for (const auto& [key, value] :
             facts_of({.targets = unit_defaults(AgeGroup::Adult).targets})) {
            if (dsp::is_stay_setting(key)) {
                request.settings.try_emplace(key, value);
            }
        }
        const std::vector<AlarmRule> of_formulas = with_formula_rules({}, request.settings);
        std::ranges::copy_if(alarm_overrides, std::back_inserter(request.alarms),
                             [&](const std::string& assignment) {
                                 return std::ranges::count(of_formulas, alarm_key_of(assignment),
                                                           &AlarmRule::key) > 0;
                             });
    }
    std::unique_ptr<LiveRecording> next = record(request);
    if (recording_) {
        (void)end_stay();
    }
    adopt(std::move(next), true);
    remember();
}

void BedStay::begin_next(const Settings& settings) {
    if (recording_ || last_source_.source.empty()) {
        throw Error(recording_ ? "Discharge the present patient first."
                               : "Choose a bed or a source under Start.");
    }
    MonitorRequest request = last_source_;
    request.settings = settings;
    start(request);
}

void BedStay::switch_to(const MonitorRequest& request, bool another_stay) {
    auto source = acquisition::open_source(request.source, request.speed, request.reading);
    const bool running = recording_ && recording_->status().running;
    if (running && !recording_->status().storage_problem.empty()) {
        throw Error("The disk is failing, so the session cannot be opened again. Mend that first.");
    }
    if (recording_) {
        recording_->stop();
    }
    try {
        adopt(record(request, std::move(source)), another_stay);
    } catch (const std::exception&) {
        if (running) {
            go_on_somehow();
        }
        throw;
    }
}

/// A session that is gone or damaged must not leave its patient unmonitored.
void BedStay::go_on_somehow() {
    MonitorRequest request = continuation();
    auto source = acquisition::open_source(request.source, request.speed, request.reading);
    try {
        return adopt(record(request, std::move(source)), false);
    } catch (const std::exception& error) {
        const LiveRun& old = present();
        store::SessionEdit carried{.added = old.standing_events(),
                                   .identity = old.status().info->identity};
        std::erase_if(carried.added,
                      [](const Event& event) { return event.kind == event_kind::kAlarm; });
        for (Event& event : carried.added) {
            event.time_s = 0;
        }
        const std::vector<AlarmRule> rules = recording_->alarms().rules();
        memory_.forget_stay(request.session);
        request.resume = false;
        request.settings = old.first_settings();
        request.session = new_session_in(memory_.sessions_folder());
        adopt(record(request, {}, carried.added), true);
        present().edit(carried);
        set_rules(rules);
        remember();
        throw Error(std::string("The stay goes on in a new session, with its limits but without "
                                "its earlier trends. The old one could not be opened: ") +
                    error.what());
    }
}

void BedStay::go_on(const std::string& source) {
    MonitorRequest request = continuation();
    if (!source.empty() && source != request.source) {
        request = {.source = source,
                   .speed = acquisition::is_bed_source(source) ? 1 : request.speed,
                   .session = request.session,
                   .resume = true};
    }
    if (request.source == last_source_.source && !recording_->status().running) {
        recording_->stop();
        go_on_somehow();
    } else {
        switch_to(request, false);
    }
    remember();
}

void BedStay::standby() {
    LiveRun& run = present();
    if (!run.status().storage_problem.empty()) {
        throw Error(
            "The disk is failing, so monitoring might not start again. Mend that first, or pause "
            "the audio.");
    }
    recording_->stop();
    standby_ = true;
    // Stamped once the samples have ended, since that is how the gap gets its reason. A disk that
    // failed during the stop is left alone, as a write to it could hang the caller.
    if (const MonitorStatus stopped = run.status(); stopped.storage_problem.empty()) {
        run.edit({.added = {{.time_s = stopped.now_s, .kind = event_kind::kStandby}}});
    }
}

std::string BedStay::end_stay() {
    withdraw_question();
    recording_->stop();
    const MonitorStatus status = recording_->status();
    memory_.forget_stay(status.request.session);
    if (!status.storage_problem.empty()) {
        return status.storage_problem;
    }
    try {
        present().edit({.added = {{.time_s = status.now_s, .kind = event_kind::kDischarge}}});
        return {};
    } catch (const Error& error) {
        return error.what();
    }
}

void BedStay::discharge() {
    (void)present();
    if (question_) {
        throw Error("First answer whether this is the same patient as before.");
    }
    const std::string problem = end_stay();
    adopt(nullptr, true);
    if (!problem.empty()) {
        throw Error("The patient is discharged, but the session could not be completed: " +
                    problem);
    }
}

void BedStay::refuse_second_stay(const std::string& identifier, bool readmit) const {
    if (question_ && is_same_identifier(question_->stay.patient.identifier, identifier)) {
        throw SecondStay("This identifier has a stay that is still open.", question_->stay, false);
    }
    const MonitorStatus status = present().status();
    auto search = run_detached([folder = memory_.sessions_folder(), status, identifier] {
        return find_stay(folder, status.request.session, status.info->origin, identifier);
    });
    if (search.wait_for(kLongestSearch) != std::future_status::ready) {
        throw Error("The disk is too slow to check this identifier. Try again.");
    }
    if (const std::optional<OtherStay> other = search.get()) {
        const bool over =
            other->discharged || seconds_after_end(*other, unix_now_us()) > kAbandonedSeconds;
        if (!over || !readmit) {
            throw SecondStay(over ? "This identifier has an earlier stay."
                                  : "This identifier has a stay that is still open.",
                             *other, over);
        }
    }
}

void BedStay::admit(const Patient& patient, const Care& care, bool readmit) {
    LiveRun& run = present();
    const StayStatus before = stay_status();
    const bool same_birth = patient.born == before.patient.born && care.age == before.care.age;
    // A child who has a birthday during the stay keeps the age group.
    check_patient({patient.identifier, patient.name, same_birth ? "" : patient.born}, care.age,
                  std::chrono::floor<std::chrono::days>(std::chrono::system_clock::now()));
    check_care(care);
    if (!patient.identifier.empty() &&
        !is_same_identifier(patient.identifier, before.patient.identifier)) {
        refuse_second_stay(patient.identifier, readmit);
    }
    const MonitorStatus status = run.status();
    store::SessionEdit edit{.identity = with_patient(status.info->identity, patient)};
    Settings facts = run.facts();
    for (const auto& [key, value] : facts_of(care)) {
        if (facts[key] != value) {
            edit.added.push_back(fact_event(status.now_s, key, value));
        }
    }
    if (before.patient.is_named() && patient != before.patient) {
        edit.added.push_back(
            {.time_s = status.now_s, .kind = event_kind::kCorrection, .text = kIdentityChanged});
    }
    run.edit(edit);
    if (care.age != before.care.age) {
        set_rules(starting_rules(care.age));
    }
    withdraw_question();
}

void BedStay::set_rules(const std::vector<AlarmRule>& rules) {
    LiveRun& run = present();
    // The board's own log ends with the recording.
    if (const MonitorStatus status = run.status(); !status.running) {
        store::SessionEdit edit;
        for (const std::string& change : alarm_changes(run.alarms().rules(), rules)) {
            edit.added.push_back({.time_s = status.now_s,
                                  .kind = event_kind::kAlarm,
                                  .text = std::string(kAlarmsSetPrefix) + change});
        }
        run.edit(edit);
    }
    run.alarms().set_rules(rules);
}

void BedStay::change_event(const store::EventEdit& edit, const std::string& account) {
    LiveRun& run = present();
    const double now_s = run.status().now_s;
    store::SessionEdit change;
    if (edit.removed) {
        change.removed.push_back(*edit.removed);
    }
    if (edit.added) {
        if (!(edit.added->time_s >= 0 && edit.added->time_s <= now_s)) {
            throw Error(edit.added->time_s < 0
                            ? "That time is before the stay began."
                            : "That time is later than the last of the recording.");
        }
        change.added.push_back(*edit.added);
    }
    if (!account.empty()) {
        change.added.push_back({.time_s = now_s, .kind = event_kind::kCorrection, .text = account});
    }
    run.edit(change);
}

void BedStay::change_formulas(const Settings& formulas) {
    LiveRun& run = present();
    if (!run.status().running) {
        throw Error("Formulas change only while the patient is monitored. Press Continue first.");
    }
    for (const AlarmRule& rule : run.alarms().rules()) {
        if (const std::string_view name = formula_of(rule);
            rule.enabled && !name.empty() && !formulas.contains(formula_key(name))) {
            throw Error("The alarm " + rule.label +
                        " needs its formula. Switch it off under Limits first.");
        }
    }
    run.change_formulas(formulas);
}

void BedStay::ask_about(const MonitorRequest& earlier) {
    try {
        if (OtherStay stay = read_stay(earlier.session); !stay.discharged) {
            std::vector<Event> links = store::SessionView(earlier.session).events();
            std::erase_if(links,
                          [](const Event& event) { return event.kind != event_kind::kLink; });
            question_ = {std::move(stay), earlier, std::move(links)};
            return;
        }
    } catch (const Error&) {
        // Review says what is wrong with it.
        question_.reset();
    }
    memory_.forget_stay(earlier.session);
}

void BedStay::withdraw_question() {
    if (const std::optional<Question> asked = std::exchange(question_, std::nullopt)) {
        memory_.forget_stay(asked->request.session);
        if (recording_) {
            remember();
        }
    }
}

void BedStay::answer(bool same_patient) {
    if (!question_) {
        return;
    }
    if (same_patient) {
        return join(OtherStay(question_->stay));
    }
    // The patient may yet be that of a recording after an earlier restart.
    MonitorRequest next = question_->request;
    withdraw_question();
    if (next.joined.size() > 1 && recording_) {
        const std::vector<fs::path> parts = std::move(next.joined);
        next = continuation();
        memory_.forget_stay(next.session);
        next.session = parts.front();
        next.joined.assign(parts.begin() + 1, parts.end());
        ask_about(next);
        remember();
    }
}

std::pair<MonitorRequest, std::string> BedStay::joining(const OtherStay& other) const {
    const bool asked = question_ && question_->stay.session == other.session;
    if (!asked && stay_status().patient.is_named()) {
        throw Error(
            "This recording belongs to a named patient, so it cannot be added to another stay.");
    }
    MonitorRequest request = asked ? question_->request : continuation();
    if (recording_ && present().status().info->origin == other.info.origin) {
        const std::vector<fs::path> parts = asked ? request.joined : std::vector{request.session};
        request = continuation();
        request.joined = parts;
        request.settings = formulas_in(present().first_settings());
        // What staff have set since is newer than the stay's own limits.
        request.alarms =
            alarm_changes(starting_rules(stay_status().care.age), recording_->alarms().rules());
    }
    request.session = other.session;
    std::string notice =
        settle_formulas(request, recording_ ? present().standing_events() : std::vector<Event>());
    if (!asked && other.info.origin == Origin::Live &&
        seconds_after_end(other, present().status().info->start_unix_us.value_or(0)) <
            -kLongestOverlapSeconds) {
        throw Error(
            "That stay was still being recorded when this recording began, so they are not of one "
            "patient. Discharge this one, and admit again.");
    }
    return {std::move(request), std::move(notice)};
}

std::function<void()> BedStay::preparation_for(const OtherStay& other) const {
    return [request = joining(other).first, other] {
        if (!other.discharged && !request.joined.empty() &&
            store::is_session(request.joined.back())) {
            join_ahead(request, read_stay(request.joined.back()).info);
        }
    };
}

void BedStay::join(const OtherStay& other) {
    const auto [request, notice] = joining(other);
    const fs::path own = recording_ ? continuation().session : fs::path();
    if (other.discharged) {
        store::SessionEditor editor(other.session);
        store::SessionEdit undone{store::SessionView(other.session).events()};
        std::erase_if(undone.removed, std::not_fn(is_discharge));
        undone.added = {
            {.time_s = other.end_s, .kind = event_kind::kCorrection, .text = kDischargeTakenBack}};
        editor.edit(undone);
        editor.commit();
    }
    switch_to(request, true);
    if (!notice.empty()) {
        present().notify(notice);
    }
    if (!own.empty()) {
        memory_.forget_stay(own);
    }
    withdraw_question();
    remember();
}

StayStatus BedStay::stay_status() const {
    StayStatus status{.number = stays_, .bed = bed_};
    if (question_) {
        status.question = question_->stay;
        status.feed_disagrees = recording_ && acquisition::names_another_patient(
                                                  question_->links, recording_->view().events(0));
    }
    if (recording_) {
        const MonitorStatus monitor = recording_->status();
        const Settings facts = present().facts();
        status.state = monitor.running ? StayState::Monitoring
                       : standby_      ? StayState::Standby
                                       : StayState::Stopped;
        status.patient = patient_of(monitor.info->identity);
        status.care = care_of(facts);
        status.admitted = facts.contains(kAgeGroupFact);
    }
    return status;
}

std::vector<AlarmEpisode> BedStay::recent_alarms() const {
    std::vector<AlarmEpisode> episodes =
        recording_ ? recording_->alarms().recent() : std::vector<AlarmEpisode>();
    episodes.insert(episodes.end(), earlier_alarms_.begin(), earlier_alarms_.end());
    return episodes;
}

UnitDefaults BedStay::unit_defaults(AgeGroup age) const {
    return memory_.defaults(age).value_or(factory_defaults_for(age));
}

UnitDefaults BedStay::factory_defaults(AgeGroup age) const {
    return factory_defaults_for(age);
}

void BedStay::set_unit_defaults(AgeGroup age, const UnitDefaults& defaults) {
    check_care({.targets = defaults.targets});
    check_rules(defaults.rules);
    memory_.keep_defaults(age, defaults);
}

}  // namespace monro::app
