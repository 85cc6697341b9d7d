#include "app/monitor/live_recording.h"

#include "acquisition/open_source.h"
#include "dsp/evd/profile_setting.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace monro::app {
namespace {

std::shared_ptr<const RecordingInfo> describe_recording(const acquisition::Source& source,
                                                        const ui::MonitorRequest& request) {
    RecordingInfo info = source.describe();
    if (!info.start_unix_us && !request.source.starts_with("replay:")) {
        const auto now = std::chrono::system_clock::now().time_since_epoch();
        info.start_unix_us = std::chrono::duration_cast<std::chrono::microseconds>(now).count();
    }
    if (!request.patient.empty()) {
        info.identity.emplace_back("patient", request.patient);
    }
    try {
        dsp::require_analysable(info);
    } catch (const Error& error) {
        throw Error(request.source + ": " + error.what());
    }
    return std::make_shared<const RecordingInfo>(std::move(info));
}

}  // namespace

LiveRecording::LiveRecording(const ui::MonitorRequest& request, double duration_s)
    : duration_s_(duration_s),
      source_(acquisition::open_source(request.source, request.speed, request.reading)),
      info_(describe_recording(*source_, request)),
      view_(*info_),
      pipeline_(std::in_place, *info_, request.settings, results_, true),
      recorder_(request.session, *info_, pipeline_->settings()),
      status_{.running = true, .info = info_, .request = request} {
    results_.add(recorder_);
    results_.add(view_);
    if (const auto profile = request.settings.find(dsp::kEvdProfileSetting);
        profile != request.settings.end()) {
        status_.evd_profile = profile->second;
    }
    thread_ = std::jthread([this](const std::stop_token& joining) {
        const std::stop_callback forward(joining, [this] { stop_.request_stop(); });
        acquire();
    });
}

void LiveRecording::stop() {
    thread_ = std::jthread();
}

void LiveRecording::add_event(Event event) {
    const std::lock_guard lock(mutex_);
    if (status_.running) {
        added_events_.push_back(std::move(event));
    }
}

ui::MonitorStatus LiveRecording::status() const {
    const std::lock_guard lock(mutex_);
    ui::MonitorStatus status = status_;
    status.storage_problem = recorder_.problem();
    return status;
}

std::string LiveRecording::failure() const {
    const std::lock_guard lock(mutex_);
    return failure_;
}

std::vector<std::string> LiveRecording::warnings() const {
    const std::lock_guard lock(mutex_);
    return warnings_;
}

template <class Step>
void LiveRecording::analyse(Step step) {
    try {
        if (pipeline_) {
            step(*pipeline_);
        }
    } catch (const std::exception& error) {
        pipeline_.reset();
        fail(std::string("analysis stopped: ") + error.what());
    }
}

void LiveRecording::acquire() {
    try {
        source_->run(stop_.get_token(), *this);
    } catch (const std::exception& error) {
        fail(error.what());
    }
    send_added_events();
    analyse([](dsp::Pipeline& pipeline) { pipeline.finish(); });
    recorder_.close();
    const std::lock_guard lock(mutex_);
    status_.running = false;
}

void LiveRecording::on_samples(const SampleBlock& block) {
    if (block.start_s >= duration_s_) {
        return;
    }
    SampleBlock kept = block;
    if (block.end_s() > duration_s_) {
        kept.values = block.values.first(
            static_cast<std::size_t>(first_index_from(duration_s_ - block.start_s, block.rate_hz)));
    }
    recorder_.on_samples(kept);
    view_.on_samples(kept);
    analyse([&](dsp::Pipeline& pipeline) { pipeline.on_samples(kept); });
    const std::lock_guard lock(mutex_);
    status_.now_s = std::max(status_.now_s, kept.end_s());
}

void LiveRecording::on_gap(const Gap& gap) {
    recorder_.on_gap(gap);
}

void LiveRecording::on_event(const Event& event) {
    if (event.time_s > duration_s_) {
        return;
    }
    recorder_.on_event(event);
    view_.on_event(event);
    analyse([&](dsp::Pipeline& pipeline) { pipeline.on_event(event); });
    if (event.kind == event_kind::kEvdProfile) {
        const std::lock_guard lock(mutex_);
        status_.evd_profile = event.text;
    }
}

void LiveRecording::on_clock(double time_s) {
    time_s = std::min(time_s, duration_s_);
    {
        const std::lock_guard lock(mutex_);
        status_.now_s = std::max(status_.now_s, time_s);
    }
    send_added_events();
    analyse([&](dsp::Pipeline& pipeline) { pipeline.advance_to(time_s); });
    if (time_s >= duration_s_) {
        stop_.request_stop();
    }
}

void LiveRecording::on_link(const LinkStatus& link) {
    const std::lock_guard lock(mutex_);
    const auto known = std::ranges::find(status_.links, link.device, &LinkStatus::device);
    if (known == status_.links.end()) {
        status_.links.push_back(link);
    } else {
        *known = link;
    }
}

void LiveRecording::on_warning(const std::string& message) {
    const std::lock_guard lock(mutex_);
    warnings_.push_back(message);
    status_.message = failure_.empty() ? message : failure_;
}

void LiveRecording::send_added_events() {
    std::unique_lock lock(mutex_);
    std::vector<Event> events = std::exchange(added_events_, {});
    // Stamped here, ahead of the pipeline's clock, so that offline analysis meets it at the same
    // tick.
    const double now_s = status_.now_s;
    lock.unlock();
    for (Event& event : events) {
        event.time_s = now_s;
        on_event(event);
    }
}

void LiveRecording::fail(const std::string& message) {
    const std::lock_guard lock(mutex_);
    failure_ = status_.message = message;
}

}  // namespace monro::app
