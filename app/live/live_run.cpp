#include "app/live/live_run.h"

#include "acquisition/link/device_link.h"
#include "acquisition/open_source.h"
#include "app/live/stay/fixed_words.h"
#include "app/live/stay/stay_record.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/formula_key.h"
#include "core/store/session_editor.h"
#include "core/store/session_view.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/formula/formula_stage.h"
#include "dsp/pipeline/stay_settings.h"

#include <algorithm>
#include <utility>

namespace monro::app {
namespace {

constexpr const char* kStoppedAlarm = "stopped";
constexpr std::size_t kMostWarnings = 1000;
// How long signal time may stand still, and how long it may take to start.
constexpr double kStallSeconds = 2;
constexpr double kStartSeconds = 10;
// The analysis waits for the slowest device, whose delay may grow by seconds.
constexpr double kAnalysisStallSeconds = 20;
// The model takes an event that is entered later than this for one of the past.
constexpr double kPromptSeconds = 30;

bool is_drain_state(const Event& event) {
    return event.kind == event_kind::kDrainOpen || event.kind == event_kind::kDrainClosed ||
           event.kind == event_kind::kDrainAuto;
}

}  // namespace

LiveRun::LiveRun(const MonitorRequest& request, double duration_s,
                 const std::vector<AlarmRule>& alarm_rules, LiveParts parts)
    : status_{.running = true, .request = request},
      duration_s_(duration_s),
      fast_(request.speed > 1 || request.history_s > 0),
      source_(parts.source ? std::move(parts.source)
                           : acquisition::open_source(request.source, request.speed,
                                                      request.reading, request.history_s)),
      start_(prepare_session(request, source_->describe())),
      stages_(std::move(parts.stages)),
      plan_(live_plan(start_, stages_)),
      view_(start_.info, plan_.layout),
      analysis_(std::in_place, plan_, results_, start_.analysed_s),
      recorder_(request.session, open_session(request.session), plan_.layout, plan_.settings,
                parts.recorder),
      alarms_(
          request.resume ? logged_rules(start_.events, plan_.settings)
                         : with_formula_rules(alarm_rules, plan_.settings),
          [this](const Event& change) { keep_event(change); }, offset_s_),
      alarm_watch_(alarms_, plan_.layout),
      speaker_(std::move(parts.speaker)),
      on_moved_(std::move(parts.on_moved)),
      path_(request.session) {
    alarm_watch_.begin(offset_s_, start_.channels);
    results_.add(recorder_);
    results_.add(view_);
    results_.add(alarm_watch_);
    begin_stay(request);
    if (!request.same_patient) {
        source_->remember(request.resume ? start_.events : parts.device_memos);
    }
    moved_ = analysed_ = Clock::now();
}

std::unique_ptr<store::SessionWriter> LiveRun::open_session(const std::filesystem::path& path) {
    facts_ = plan_.settings;
    status_.evd_profile = plan_.settings.at(dsp::kEvdProfileSetting);
    if (!start_.writer) {
        return std::make_unique<store::SessionWriter>(path, start_.info);
    }
    for (const Event& event : start_.events) {
        show_event(event);
    }
    if (const store::SessionView stored(path); !stored.analyses().empty()) {
        for (const Event& finding : stored.findings(stored.analyses().back().id)) {
            view_.on_finding(finding);
        }
    }
    // Hours may be waiting to be analysed, which is more than the recorder would queue.
    results_.add(*start_.writer);
    results_.add(view_);
    analysis_->catch_up(path, start_, view_);
    status_.now_s = offset_s_ = start_.open_after_gap(unix_now_us());
    analysis_->go_live(offset_s_);
    results_ = {};
    return std::move(start_.writer);
}

void LiveRun::begin_stay(const MonitorRequest& request) {
    RecordingInfo shown = start_.info;
    const RecordingInfo source = source_->describe();
    shown.title = source.title;
    for (ChannelId id = 0; id < source.channels.size(); ++id) {
        ChannelInfo& channel = shown.channels[start_.channels[id]];
        channel.device = source.channels[id].device;
        channel.calibration = source.channels[id].calibration;
    }
    status_.info = std::make_shared<const RecordingInfo>(std::move(shown));
    status_.layout = std::make_shared<const ResultLayout>(plan_.layout);
    status_.connected = start_.channels;

    std::vector<AlarmRule> rules = alarms_.rules();
    for (const std::string& assignment : request.alarms) {
        apply_alarm_setting(rules, assignment);
    }
    alarms_.set_rules(rules);
    // As events, so that any later analysis of the session follows them.
    const Settings before = request.resume ? facts_ : dsp::complete_settings({});
    for (const auto& [key, value] : request.settings) {
        if (dsp::is_stay_setting(key) && value != before.at(key)) {
            edit({.added = {fact_event(offset_s_, key, value)}});
        }
    }
    if (request.resume) {
        keep_event({.time_s = offset_s_, .kind = event_kind::kNote, .text = kResumedNote});
    }
    for (const std::string& notice : start_.notices) {
        on_warning(notice);
    }
    std::ranges::for_each(start_.absorbed, store::remove_session);
    edit({.removed = start_.join_marks});
}

bool LiveRun::is_stalled(Clock::time_point now) const {
    const std::lock_guard lock(mutex_);
    const auto since = [&](Clock::time_point then) {
        return std::chrono::duration<double>(now - then).count();
    };
    const double patience_s = status_.now_s > offset_s_ ? kStallSeconds : kStartSeconds;
    const double pace = std::min(1.0, status_.request.speed);
    return !closing_ && (since(moved_) > patience_s ||
                         (failure_.empty() && pace * since(analysed_) > kAnalysisStallSeconds));
}

void LiveRun::watch(Clock::time_point now) {
    const bool stalled = is_stalled(now);
    const std::string failed = failure();
    view_.blank(!failed.empty() ? Cause::Failed : stalled ? Cause::Stalled : Status());
    alarms_.observe_steadily("watchdog", stalled, "the source or the analysis has hung", now);
    if (!failed.empty()) {
        alarms_.observe_steadily(kStoppedAlarm, true, failed, now);
    }
    if (const auto burst = bursts_.due(alarms_.status(now), now); burst && speaker_) {
        speaker_(*burst);
    }
}

void LiveRun::close() {
    std::unique_lock lock(mutex_);
    closing_ = true;
    // A source that has hung has left these unstamped.
    std::vector<Event> late = std::exchange(added_events_, {});
    const double now_s = status_.now_s;
    lock.unlock();
    for (Event& event : late) {
        event.time_s = now_s;
        keep_event(event);
    }
    alarms_.end_all(kStoppedAlarm);
    recorder_.close();
    lock.lock();
    status_.running = false;
}

void LiveRun::add_event(Event event) {
    const std::lock_guard lock(mutex_);
    if (!closing_) {
        added_events_.push_back(std::move(event));
    }
}

void LiveRun::edit(const store::SessionEdit& change) {
    std::unique_lock lock(mutex_);
    if (!closing_) {
        recorder_.edit(change);
    } else {
        lock.unlock();
        recorder_.close();
        store::SessionEditor editor(recorder_.health().path);
        editor.edit(change);
        editor.commit();
        lock.lock();
    }
    if (change.identity) {
        auto info = std::make_shared<RecordingInfo>(*status_.info);
        info->identity = *change.identity;
        status_.info = std::move(info);
    }
    for (const Event& event : change.removed) {
        status_.removed_events += view_.remove_event(event) ? 1 : 0;
    }
    lock.unlock();
    for (const Event& event : change.added) {
        show_event(event);
    }
    follow_change(change);
}

/// The analysis cannot go back. It hears what is new, and how the drain and the bed stand now.
void LiveRun::follow_change(const store::SessionEdit& change) {
    std::vector<Event> all = view_.events(0);
    std::ranges::stable_sort(all, {}, &Event::time_s);
    const std::lock_guard lock(mutex_);
    const auto restate = [&](const auto& concerns, const std::optional<Event>& unset) {
        if (std::ranges::any_of(change.added, concerns) ||
            std::ranges::any_of(change.removed, concerns)) {
            const auto last = std::find_if(all.rbegin(), all.rend(), concerns);
            if (std::optional<Event> standing = last == all.rend() ? unset : *last) {
                unheard_events_.push_back(std::move(*standing));
            }
        }
    };
    const auto is_head_angle = [](const Event& event) {
        return event.kind == event_kind::kHeadAngle;
    };
    restate(is_drain_state, Event{.kind = event_kind::kDrainAuto});
    restate(is_head_angle, std::nullopt);
    for (const Event& event : change.added) {
        const bool prompt = change.removed.empty() && event.time_s > status_.now_s - kPromptSeconds;
        if (!is_drain_state(event) && !is_head_angle(event) && (prompt || is_standing(event))) {
            unheard_events_.push_back(event);
        }
    }
}

void LiveRun::change_formulas(const Settings& formulas) {
    Settings settings = without_formulas(plan_.settings);
    settings.merge(formulas_in(formulas));
    dsp::Plan plan = dsp::make_plan(plan_.info, settings, stages_);
    // The hours that fill the windows are read while the analysis runs, and only the rest while it
    // waits.
    dsp::ComingFormulas coming{dsp::formula::Evaluator(dsp::formula::compile(plan.settings))};
    const auto past = [this](std::string_view name, double from_s) {
        return view_.column(name, from_s, std::numeric_limits<double>::infinity());
    };
    const double now_s = status().now_s;
    coming.recall(past, now_s);
    const std::unique_lock waiting(analysing_,
                                   std::chrono::system_clock::now() + std::chrono::seconds(2));
    if (!waiting || !analysis_) {
        throw Error("The analysis has stopped, so its formulas cannot change.");
    }
    coming.recall(past, now_s);

    store::SessionEdit log;
    Settings both = formulas_in(plan.settings);
    both.merge(formulas_in(plan_.settings));
    for (const auto& [key, text] : both) {
        if (!plan.settings.contains(key)) {
            log.added.push_back(fact_event(now_s, key, ""));
        } else if (!plan_.settings.contains(key) || plan_.settings.at(key) != text) {
            log.added.push_back(fact_event(now_s, key, text));
        }
    }
    edit(log);
    analysis_->change_formulas(plan, std::move(coming));
    recorder_.change_analysis({plan.layout, plan.settings, view_.change_layout(plan.layout)});
    alarms_.follow_formulas(plan.settings);
    alarm_watch_.follow_formulas(plan.layout);
    plan_ = std::move(plan);
    const std::lock_guard lock(mutex_);
    status_.layout = std::make_shared<const ResultLayout>(plan_.layout);
}

MonitorStatus LiveRun::status() const {
    const std::lock_guard lock(mutex_);
    MonitorStatus status = status_;
    const SessionKeeper::Health disk = recorder_.health();
    status.storage_problem = disk.problem;
    status.request.session = disk.path;
    return status;
}

std::vector<Event> LiveRun::standing_events() const {
    std::vector<Event> events = view_.events(0);
    std::erase_if(events, [](const Event& event) {
        return !is_standing(event) && !defines_stay(event) &&
               acquisition::bed_memory_in({event}).empty();
    });
    std::ranges::stable_sort(events, {}, &Event::time_s);
    return events;
}

Settings LiveRun::facts() const {
    const std::lock_guard lock(mutex_);
    return facts_;
}

std::string LiveRun::failure() const {
    const std::lock_guard lock(mutex_);
    return failure_;
}

std::vector<std::string> LiveRun::warnings() const {
    const std::lock_guard lock(mutex_);
    return warnings_;
}

template <class Step>
void LiveRun::analyse(Step step) {
    const std::lock_guard lock(analysing_);
    try {
        if (analysis_) {
            step(*analysis_);
        }
    } catch (const std::exception& error) {
        analysis_.reset();
        fail(std::string("analysis stopped: ") + error.what());
    }
}

void LiveRun::acquire() {
    send_added_events();
    try {
        source_->run(stop_.get_token(), *this);
    } catch (const std::exception& error) {
        fail(error.what());
    } catch (...) {
        fail("the source failed");
    }
    send_added_events();
    // The pipeline runs on without signal to close its last blocks, which is no cause for alarm.
    results_ = {};
    results_.add(recorder_);
    results_.add(view_);
    analyse([](LiveAnalysis& analysis) { analysis.finish(); });
    close();
}

void LiveRun::on_samples(const SampleBlock& block) {
    if (block.start_s >= duration_s_) {
        return;
    }
    SampleBlock kept{start_.channels.at(block.channel), block.start_s + offset_s_, block.rate_hz,
                     block.values};
    if (block.end_s() > duration_s_) {
        kept.values = block.values.first(
            static_cast<std::size_t>(first_index_from(duration_s_ - block.start_s, block.rate_hz)));
    }
    recorder_.on_samples(kept);
    view_.on_samples(kept);
    analyse([&](LiveAnalysis& analysis) { analysis.on_samples(kept); });
    if (double& end_s = channel_ends_s_[kept.channel]; kept.end_s() > end_s) {
        end_s = kept.end_s();
        reach(end_s);
    }
}

void LiveRun::reach(double time_s) {
    const std::lock_guard lock(mutex_);
    status_.now_s = std::max(status_.now_s, time_s);
    // Samples and the source's clock each count, as either may run ahead of the other for a while.
    moved_ = Clock::now();
    if (analysis_ && analysis_->clock_s() > analysis_clock_s_) {
        analysis_clock_s_ = analysis_->clock_s();
        analysed_ = moved_;
    }
}

void LiveRun::on_gap(const Gap& gap) {
    if (gap.start_s < duration_s_) {
        recorder_.on_gap({start_.channels.at(gap.channel), gap.start_s + offset_s_,
                          std::min(gap.end_s, duration_s_) + offset_s_, gap.reason});
    }
}

/// What a simulated patient brings along gives way to what the user or the stay has chosen.
bool LiveRun::is_overridden(const Event& event) const {
    if (event.time_s > 0 || start_.info.origin != Origin::Simulated) {
        return false;
    }
    const std::lock_guard lock(mutex_);
    if (event.kind == event_kind::kEvdProfile) {
        return status_.request.resume || !status_.evd_profile.empty();
    }
    const auto change = dsp::setting_change(event, {});
    return change && facts_.at(change->first) != dsp::complete_settings({}).at(change->first);
}

void LiveRun::on_event(const Event& event) {
    if (is_overridden(event)) {
        return;
    }
    if (const auto change = dsp::setting_change(event, {}); change && event.time_s <= 0) {
        const std::lock_guard lock(mutex_);
        // The user has given the same.
        if (facts_[change->first] == change->second) {
            return;
        }
    }
    // A replayed session's alarms and discharge are not this recording's.
    if (event.time_s <= duration_s_ && event.kind != event_kind::kAlarm && !defines_stay(event)) {
        Event kept = event;
        kept.time_s += offset_s_;
        if (event.channel && *event.channel < start_.channels.size()) {
            kept.channel = start_.channels[*event.channel];
        }
        keep_event(kept);
        analyse([&](LiveAnalysis& analysis) { analysis.follow(kept); });
    }
}

void LiveRun::keep_event(const Event& event) {
    recorder_.on_event(event);
    show_event(event);
}

void LiveRun::show_event(const Event& event) {
    view_.on_event(event);
    // The board logs under its own lock.
    if (event.kind == event_kind::kAlarm) {
        return;
    }
    const std::lock_guard lock(mutex_);
    note_fact(facts_, event);
    if (event.kind == event_kind::kEvdProfile) {
        status_.evd_profile = event.text;
    }
}

void LiveRun::on_clock(double time_s) {
    time_s = std::min(time_s, duration_s_);
    const double now_s = time_s + offset_s_;
    if (time_s > std::exchange(source_clock_s_, time_s)) {
        reach(now_s);
    }
    std::unique_lock lock(mutex_);
    const std::vector<LinkStatus> links = status_.links;
    lock.unlock();
    const SessionKeeper::Health disk = recorder_.health();
    if (disk.path != path_) {
        // The session was moved or deleted, and another file goes on.
        path_ = disk.path;
        recorder_.edit({.added = standing_events()});
        if (on_moved_) {
            on_moved_(path_);
        }
    }
    watch_equipment(alarms_, links, disk.problem, disk.warning, now_s, offset_s_);
    send_added_events();
    analyse([&](LiveAnalysis& analysis) { analysis.advance_to(now_s); });
    // Only a source that is faster than any patient can outrun a sound disk, and it can wait.
    while (fast_ && recorder_.is_behind() && !stop_.stop_requested()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    if (time_s >= duration_s_) {
        stop_.request_stop();
    }
}

void LiveRun::on_link(const LinkStatus& link) {
    const std::lock_guard lock(mutex_);
    const auto known = std::ranges::find(status_.links, link.device, &LinkStatus::device);
    if (known == status_.links.end()) {
        status_.links.push_back(link);
    } else {
        *known = link;
    }
}

void LiveRun::on_warning(const std::string& message) {
    const std::lock_guard lock(mutex_);
    if (warnings_.size() < kMostWarnings) {
        warnings_.push_back(message);
    }
    status_.message = failure_.empty() ? message : failure_;
}

void LiveRun::send_added_events() {
    std::unique_lock lock(mutex_);
    std::vector<Event> added = std::exchange(added_events_, {});
    std::vector<Event> events = std::exchange(unheard_events_, {});
    // Stamped here, ahead of the pipeline's clock, so that offline analysis meets it at the same
    // tick.
    const double now_s = status_.now_s;
    lock.unlock();
    for (Event& event : added) {
        event.time_s = now_s;
        keep_event(event);
        events.push_back(std::move(event));
    }
    for (Event& event : events) {
        event.time_s = std::max(event.time_s, analysis_clock_s_);
        analyse([&](LiveAnalysis& analysis) { analysis.follow(event); });
        event.time_s = now_s - offset_s_;
        source_->on_staff_event(event);
    }
}

void LiveRun::fail(const std::string& message) {
    std::unique_lock lock(mutex_);
    failure_ = status_.message = message;
    lock.unlock();
    alarms_.observe_steadily(kStoppedAlarm, true, message, Clock::now());
}

}  // namespace monro::app
