#pragma once

#include "app/monitor/live_recording.h"

namespace monro::app {

/// The window's monitor: one live recording after another.
class RunningMonitor final : public ui::Monitor {
public:
    void start(const ui::MonitorRequest& request) override {
        recording_ = std::make_unique<LiveRecording>(request);
        ++runs_;
    }
    void stop() override {
        if (recording_) {
            recording_->stop();
        }
    }
    void add_event(Event event) override {
        if (recording_) {
            recording_->add_event(std::move(event));
        }
    }
    [[nodiscard]] ui::MonitorStatus status() const override {
        ui::MonitorStatus status = recording_ ? recording_->status() : ui::MonitorStatus();
        status.run = runs_;
        return status;
    }

    [[nodiscard]] std::vector<Event> events(std::size_t first) const override {
        return view().events(first);
    }
    [[nodiscard]] Series wave(ChannelId channel, double from_s) const override {
        return view().wave(channel, from_s);
    }
    [[nodiscard]] Series wave(DerivedWave derived, double from_s) const override {
        return view().wave(derived, from_s);
    }
    [[nodiscard]] Series trend(std::string_view name, double from_s) const override {
        return view().trend(name, from_s);
    }
    [[nodiscard]] Reading reading(std::string_view name) const override {
        return view().reading(name);
    }
    [[nodiscard]] Figure figure(std::string_view name) const override {
        return view().figure(name);
    }

private:
    [[nodiscard]] const LiveView& view() const {
        return recording_ ? recording_->view() : nothing_;
    }

    LiveView nothing_{RecordingInfo()};
    std::unique_ptr<LiveRecording> recording_;
    int runs_ = 0;
};

}  // namespace monro::app
