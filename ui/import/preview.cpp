#include "ui/import/preview.h"

#include "core/formats/open_file.h"
#include "core/recording/open_recording.h"
#include "core/signal/text.h"

#include <algorithm>
#include <cmath>

namespace monro::ui {
namespace {

constexpr std::size_t kPreviewSamples = 10'000;
/// Over all channels: a channel that starts late is not waited for beyond this.
constexpr std::size_t kMostSamplesPreviewed = 3'000'000;
/// Stands in for a missing rate.
constexpr double kTrialRateHz = 100;

class PreviewSink final : public SampleSink {
public:
    explicit PreviewSink(std::size_t channels) : samples(channels) {}

    void on_samples(const SampleBlock& block) override {
        Preview::Samples& kept = samples.at(block.channel);
        seen += block.values.size();
        for (std::size_t i = 0; i < block.values.size() && kept.values.size() < kPreviewSamples;
             ++i) {
            if (!kept.values.empty() || std::isfinite(block.values[i])) {
                kept.times_s.push_back(block.time_of(i));
                kept.values.push_back(block.values[i]);
            }
        }
    }
    [[nodiscard]] bool has_enough() const {
        return seen > kMostSamplesPreviewed || std::ranges::all_of(samples, [](const auto& each) {
                   return each.values.size() >= kPreviewSamples;
               });
    }

    std::vector<Preview::Samples> samples;
    std::size_t seen = 0;
};

bool is_pressure_unit(const std::string& unit) {
    const std::string lower = to_lower(unit);
    return lower.find("hg") != std::string::npos || lower.find("h2o") != std::string::npos ||
           lower == "kpa";
}

}  // namespace

Preview read_preview(const std::filesystem::path& path, const ReadOptions& options,
                     const Progress& progress) {
    Preview preview{path, options};
    std::unique_ptr<Reader> reader;
    try {
        reader = open_recording(path, options);
    } catch (const formats::MissingRate&) {
        preview.needs_rate = true;
        reader = open_recording(path, {kTrialRateHz, options.roles});
    }
    preview.info = reader->info();
    PreviewSink sink(preview.info.channels.size());
    while (!sink.has_enough() && reader->read(sink)) {
        report_progress(progress, reader->progress());
    }
    preview.samples = std::move(sink.samples);
    preview.warnings = reader->warnings();
    for (Preview::Samples& channel : preview.samples) {
        const double first_s = channel.times_s.empty() ? 0 : channel.times_s.front();
        for (double& time_s : channel.times_s) {
            time_s = (time_s - first_s) * (preview.needs_rate ? kTrialRateHz : 1);
        }
    }
    return preview;
}

std::string open_question(const Preview& preview) {
    const RecordingInfo& info = preview.info;
    if (preview.needs_rate) {
        return "The file does not give its sample rate. Enter it, and check that the pulses in the "
               "preview come at a likely rate.";
    }
    if (!preview.options.roles.empty()) {
        return {};
    }
    if (std::ranges::none_of(info.channels, is_analysed, &ChannelInfo::role)) {
        return "No channel was recognised as ICP, ABP, CBFV or PPG. Give the roles, or import the "
               "waves without analysis.";
    }
    // A Doppler study is complete without ICP, and its other columns often have no unit.
    const bool lacks_icp = !info.primary(Role::Icp) && !info.primary(Role::Cbfv);
    for (const ChannelInfo& channel : info.channels) {
        const bool pressure = is_pressure_unit(channel.unit);
        if (channel.role == Role::None &&
            (lacks_icp ? pressure || channel.unit.empty() : pressure && !info.primary(Role::Abp))) {
            return std::string("No channel was recognised as ") + (lacks_icp ? "ICP" : "ABP") +
                   ", and '" + channel.name + "' has no role.";
        }
    }
    return {};
}

}  // namespace monro::ui
