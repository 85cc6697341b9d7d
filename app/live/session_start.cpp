#include "app/live/session_start.h"

#include "app/live/stay/channel_places.h"
#include "app/live/stay/stay_record.h"
#include "core/signal/formula_key.h"
#include "core/store/session_history.h"
#include "core/store/session_reader.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/formula/program.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/pipeline/stay_settings.h"

#include <algorithm>
#include <chrono>
#include <numeric>

namespace monro::app {
namespace {

namespace fs = std::filesystem;

constexpr double kLongestStaySeconds = 365.0 * 86400;

/// A replay's date is the file's, and an accelerated source runs ahead of the wall clock.
double wall_time_s(const RecordingInfo& info, std::int64_t unix_us) {
    return info.origin != Origin::Replayed && info.start_unix_us
               ? static_cast<double>(unix_us - *info.start_unix_us) / 1e6
               : 0;
}

SessionStart start_afresh(const MonitorRequest& request, RecordingInfo info) {
    if (!info.start_unix_us && !request.source.starts_with("replay:")) {
        info.start_unix_us = unix_now_us() - static_cast<std::int64_t>(1e6 * request.history_s);
    }
    if (!request.patient.empty()) {
        info.identity = with_patient(info.identity, {request.patient});
    }
    // So that an analysis of the session without the profile says that it is uncorrected.
    const auto profile = request.settings.find(dsp::kEvdProfileSetting);
    if (const auto icp = info.primary(Role::Icp);
        icp && profile != request.settings.end() && !profile->second.empty()) {
        info.channels[*icp].through_evd = true;
    }
    std::vector<ChannelId> channels(info.channels.size());
    std::iota(channels.begin(), channels.end(), 0);
    return {std::move(info), request.settings, std::move(channels)};
}

std::string gap_reason_of(const fs::path& session, const std::vector<Event>& events, double end_s) {
    if (std::ranges::any_of(events, [&](const Event& event) {
            return event.kind == event_kind::kStandby && event.time_s >= end_s - 1;
        })) {
        return "standby";
    }
    return store::was_interrupted(session) ? "the recording was interrupted"
                                           : "the recording was stopped";
}

/// Copies a later recording to the end of the session. A copy that was cut short is completed.
class Joiner final : public SampleSink {
public:
    Joiner(SessionStart& session, const fs::path& part, const RecordingInfo& info)
        : mark(fact_event(0, "joined", part.filename().string())), session_(session) {
        const auto earlier = std::ranges::find(session.events, mark.text, &Event::text);
        const bool begun = earlier != session.events.end();
        offset_s_ = begun ? earlier->time_s : 0;
        channels_ = place_channels(session, info);
        if (!begun) {
            offset_s_ = session.open_after_gap(info.start_unix_us.value_or(0));
            keep(mark);
        }
        mark.time_s = offset_s_;
    }

    Event mark;

    void on_samples(const SampleBlock& block) override {
        session_.writer->on_samples(
            {channels_.at(block.channel), block.start_s + offset_s_, block.rate_hz, block.values});
    }
    void on_gap(const Gap& gap) override {
        session_.writer->on_gap({channels_.at(gap.channel), gap.start_s + offset_s_,
                                 gap.end_s + offset_s_, gap.reason});
    }
    /// Its limits and targets were only those of an unknown patient.
    void on_event(const Event& event) override {
        if (!defines_stay(event) && event.kind != event_kind::kSetting) {
            keep(event);
        }
    }

private:
    void keep(Event event) {
        event.time_s += offset_s_;
        event.channel = event.channel ? std::optional(channels_.at(*event.channel)) : std::nullopt;
        const auto earlier = std::span(session_.events).first(earlier_events_);
        if (std::ranges::none_of(earlier, [&](const Event& held) {
                return held.time_s == event.time_s && held.text == event.text &&
                       held.kind == event.kind;
            })) {
            session_.writer->on_event(event);
            session_.events.push_back(std::move(event));
        }
    }

    SessionStart& session_;
    std::size_t earlier_events_ = session_.events.size();
    std::vector<ChannelId> channels_;
    double offset_s_ = 0;
};

void join_recording(SessionStart& session, const fs::path& part) {
    if (!store::is_session(part)) {
        return;
    }
    const std::unique_ptr<Reader> reader = store::open_session_reader(part);
    if (reader->info().origin != session.info.origin) {
        return;
    }
    Joiner joiner(session, part, reader->info());
    read_all(*reader, joiner);
    session.end_s = session.writer->end_s();
    session.gap_reason = gap_reason_of(part, session.events, session.end_s);
    if (reader->warnings().empty()) {
        session.absorbed.push_back(part);
        session.join_marks.push_back(joiner.mark);
    }
}

void check_same_stay(const MonitorRequest& request, const store::SessionHistory& history,
                     const RecordingInfo& source) {
    const auto refuse = [&](const char* why) {
        throw Error(request.session.string() + ": " + why);
    };
    const std::string known = patient_of(history.info.identity).identifier;
    if (!request.patient.empty() && !known.empty() && !is_same_identifier(known, request.patient)) {
        refuse("it belongs to another patient; start a new session");
    }
    if (std::ranges::any_of(history.events, is_discharge)) {
        refuse("its patient has been discharged; start a new session");
    }
    if (history.info.origin != source.origin) {
        refuse(
            "live, simulated, replayed and imported data cannot share a session; start a new one");
    }
    if (wall_time_s(history.info, unix_now_us()) > kLongestStaySeconds) {
        refuse("it began over a year ago; check the computer's date, or start a new session");
    }
}

bool uses_trend(const std::string& text, const std::string& name) {
    namespace formula = dsp::formula;
    try {
        return std::ranges::any_of(formula::parse("", text), [&](const formula::Step& step) {
            return step.input.kind == formula::Input::Kind::Trend && step.input.name == name;
        });
    } catch (const Error&) {
        return false;
    }
}

/// Those that use it go too, or they might read a built-in column of its name.
void drop_formula(SessionStart& start, Settings& held, const std::string& name,
                  const std::string& why) {
    held.erase(formula_key(name));
    start.notices.push_back("The stay goes on without the formula " + name + ": " + why);
    for (const std::string& other : formula_names(held)) {
        if (const auto found = held.find(formula_key(other));
            found != held.end() && uses_trend(found->second, name)) {
            drop_formula(start, held, other, "it uses " + name);
        }
    }
}

/// Adds the stay's formulas to those that were asked for. Another version may refuse some.
void take_up_formulas(SessionStart& start, Settings held) {
    for (std::size_t left = held.size(); left > 0; --left) {
        try {
            (void)dsp::formula::compile(held);
            break;
        } catch (const dsp::formula::FormulaError& error) {
            drop_formula(start, held, error.name, error.reason);
        }
    }
    start.settings.merge(held);
}

/// One that had to be dropped stays in the log, which keeps its text and its limits.
void log_formulas(SessionStart& start, const Settings& before) {
    const Settings running = formulas_in(dsp::complete_settings(start.settings));
    const Settings logged = formulas_in_force({}, start.events);
    Settings now = running;
    now.insert(before.begin(), before.end());
    for (const auto& [key, text] : now) {
        const Settings& known = running.contains(key) ? before : logged;
        if (!known.contains(key) || known.at(key) != text) {
            start.writer->on_event(start.events.emplace_back(fact_event(start.end_s, key, text)));
        }
    }
}

SessionStart start_again(const MonitorRequest& request, const RecordingInfo& source) {
    store::SessionHistory history = store::read_history(request.session);
    check_same_stay(request, history, source);
    // A block that had not settled when the samples ended may yet get more.
    const double settled_s =
        kBlockSeconds * std::floor((history.end_s - dsp::kSettleSeconds) / kBlockSeconds);
    SessionStart start{.info = history.info,
                       .settings = request.settings,
                       .events = history.events,
                       .end_s = history.end_s,
                       .analysed_s = std::max(0.0, std::min(settled_s, history.analysed_s)),
                       .gap_reason = gap_reason_of(request.session, history.events, history.end_s)};
    // A new target holds from now on, as an event.
    std::erase_if(start.settings,
                  [](const auto& setting) { return dsp::is_stay_setting(setting.first); });
    for (const dsp::SettingSpec& known : dsp::setting_specs()) {
        if (const auto stored = history.settings.find(known.key);
            stored != history.settings.end()) {
            start.settings.insert(*stored);
        }
    }
    const Settings formulas = formulas_in_force(history.settings, history.events);
    take_up_formulas(start, formulas);
    (void)dsp::complete_settings(start.settings);
    start.writer = store::SessionWriter::resume(request.session);
    if (Patient patient = patient_of(start.info.identity);
        patient.identifier.empty() && !request.patient.empty()) {
        patient.identifier = request.patient;
        start.info.identity = with_patient(start.info.identity, patient);
        start.writer->edit({.identity = start.info.identity});
    }
    for (const fs::path& part : request.joined) {
        join_recording(start, part);
    }
    log_formulas(start, formulas);
    start.channels = place_channels(start, source);
    start.writer->commit();
    std::ranges::stable_sort(start.events, {}, &Event::time_s);
    return start;
}

}  // namespace

double SessionStart::open_after_gap(std::int64_t unix_us) {
    const double start_s = std::max(std::floor(end_s) + 1, std::round(wall_time_s(info, unix_us)));
    for (ChannelId channel = 0; channel < info.channels.size(); ++channel) {
        writer->on_gap({channel, end_s, start_s, gap_reason});
    }
    return start_s;
}

std::int64_t unix_now_us() {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    return std::chrono::duration_cast<std::chrono::microseconds>(now).count();
}

SessionStart prepare_session(const MonitorRequest& request, RecordingInfo source) {
    try {
        dsp::require_analysable(source);
    } catch (const Error& error) {
        throw Error(request.source + ": " + error.what());
    }
    SessionStart start =
        request.resume ? start_again(request, source) : start_afresh(request, std::move(source));
    // What staff enter holds, whatever the recording began with.
    start.settings[dsp::kFixedSetting] = "";
    return start;
}

}  // namespace monro::app
