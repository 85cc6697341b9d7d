#include "acquisition/capture/capture_reader.h"

#include "acquisition/bed/roles.h"
#include "acquisition/io/device_file.h"
#include "acquisition/link/channel_track.h"
#include "acquisition/protocols/protocols.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace monro::acquisition {
namespace {

constexpr std::size_t kMostCaptureChannels = 500;

/// One run of a protocol over a file.
class CapturePass {
public:
    CapturePass(const std::filesystem::path& path, const DeviceKind& kind, const Options& options,
                DeviceSink& sink)
        : file_(path, std::ios::binary), protocol_(kind.make_protocol({.options = options}, sink)) {
        std::error_code problem;
        size_ = std::filesystem::file_size(path, problem);
        if (problem || !file_) {
            throw Error(fmt::format("{}: cannot be read as a file ({})", path.string(),
                                    problem ? problem.message() : system_message(EACCES)));
        }
    }

    /// False once the file is used up. A capture that is still growing ends where it stood.
    bool step() {
        if (finished_) {
            return false;
        }
        Bytes bytes(std::min<std::uintmax_t>(4096, size_ - done_));
        file_.read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes));
        bytes.resize(static_cast<std::size_t>(file_.gcount()));
        done_ += bytes.size();
        protocol_->feed(bytes, 0);
        finished_ = bytes.empty();
        if (finished_) {
            protocol_->finish();
        }
        return true;
    }
    [[nodiscard]] double progress() const {
        return static_cast<double>(done_) / std::max(1.0, static_cast<double>(size_));
    }

private:
    std::ifstream file_;
    std::unique_ptr<Protocol> protocol_;
    std::uintmax_t size_ = 0;
    std::uintmax_t done_ = 0;
    bool finished_ = false;
};

bool carries(const ChannelInfo& channel, const Measurement& measurement) {
    return channel.name == measurement.signal && channel.unit == measurement.unit;
}

/// The first pass: which signals there are, and when the first one starts.
struct CaptureSurvey final : DeviceSink {
    void on_measurement(const Measurement& measurement) override {
        first_s = std::min(first_s, measurement.start_s);
        if (channels.size() == kMostCaptureChannels ||
            std::ranges::any_of(
                channels,
                [&](const ChannelInfo& channel) { return carries(channel, measurement); }) ||
            std::ranges::all_of(measurement.values,
                                [](float value) { return std::isnan(value); })) {
            return;
        }
        channels.push_back(
            {.name = std::string(measurement.signal),
             .unit = std::string(measurement.unit),
             .role = suggest_role({std::string(measurement.signal), std::string(measurement.unit),
                                   measurement.rate_hz}),
             .rate_hz = measurement.rate_hz});
        if (ChannelInfo& added = channels.back();
            !role_unit(added.role).empty() && added.unit != role_unit(added.role)) {
            added.role = Role::None;
        }
    }
    void on_frame(std::string_view kind) override { ++summary.good_frames[std::string(kind)]; }
    void on_bad_frame() override { ++summary.bad_frames; }
    void on_loss(std::string_view /*reason*/, Loss /*loss*/) override { ++summary.losses; }
    void on_condition(std::string_view text) override {
        if (!text.empty() && std::ranges::count(conditions, text) == 0) {
            conditions.emplace_back(text);
        }
    }

    std::vector<ChannelInfo> channels;
    double first_s = std::numeric_limits<double>::infinity();
    CaptureSummary summary;
    std::vector<std::string> conditions;
};

class CaptureReader final : public Reader, private DeviceSink {
public:
    CaptureReader(const std::filesystem::path& path, const DeviceKind& kind, const Options& options,
                  const CaptureSurvey& survey)
        : info_{.format = kind.name, .title = kind.title + " capture", .channels = survey.channels},
          first_s_(survey.first_s),
          pass_(path, kind, options, *this) {
        std::ranges::stable_partition(
            info_.channels, [](const ChannelInfo& channel) { return channel.rate_hz > 0; });
        for (ChannelInfo& channel : info_.channels) {
            channel.device = kind.name;
            tracks_.emplace_back(tracks_.size());
        }
        for (const std::string& condition : survey.conditions) {
            warnings_.push_back(path.string() + ": " + condition);
        }
    }

    [[nodiscard]] const RecordingInfo& info() const override { return info_; }
    bool read(SampleSink& sink) override {
        sink_ = &sink;
        return pass_.step();
    }
    [[nodiscard]] double progress() const override { return pass_.progress(); }
    [[nodiscard]] std::vector<std::string> warnings() const override { return warnings_; }

private:
    void on_measurement(const Measurement& measurement) override {
        const double start_s = measurement.start_s - first_s_;
        newest_s_ = std::max(
            newest_s_, SampleBlock{0, start_s, measurement.rate_hz, measurement.values}.end_s());
        for (ChannelId id = 0; id < tracks_.size(); ++id) {
            if (carries(info_.channels[id], measurement)) {
                tracks_[id].send(start_s, measurement.rate_hz, measurement.values, *sink_);
            }
        }
    }
    void on_loss(std::string_view reason, Loss /*loss*/) override {
        for (ChannelTrack& track : tracks_) {
            track.explain_gap(reason);
        }
    }
    void on_change(const std::string& text) override {
        sink_->on_event({.time_s = newest_s_, .kind = event_kind::kLink, .text = text});
    }
    void on_doubt(std::string_view signal, double before_s, double after_s,
                  std::string_view reason) override {
        for (ChannelId id = 0; id < tracks_.size(); ++id) {
            if (info_.channels[id].name == signal) {
                tracks_[id].doubt(before_s, after_s, reason, *sink_);
            }
        }
    }

    RecordingInfo info_;
    double first_s_;
    double newest_s_ = 0;
    std::vector<ChannelTrack> tracks_;
    std::vector<std::string> warnings_;
    SampleSink* sink_ = nullptr;
    CapturePass pass_;
};

}  // namespace

Capture open_capture(const std::filesystem::path& path, const std::string& protocol,
                     const Options& options) {
    const DeviceKind& kind = find_kind(protocol_kinds(), protocol);
    const Options complete = complete_options(kind.options, options);
    CaptureSurvey survey;
    for (CapturePass pass(path, kind, complete, survey); pass.step();) {
    }
    if (survey.channels.empty()) {
        const std::string cause =
            !survey.conditions.empty() ? survey.conditions.front()
            : survey.summary.good_frames.empty()
                ? "is it a capture of another protocol, or at another baud rate?"
                : "its frames are sound, but hold no valid value";
        throw Error(fmt::format("{}: no {} values in it; {}", path.string(), protocol, cause));
    }
    return {std::make_unique<CaptureReader>(path, kind, complete, survey), survey.summary};
}

}  // namespace monro::acquisition
