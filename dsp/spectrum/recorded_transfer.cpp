#include "dsp/spectrum/recorded_transfer.h"

#include "core/signal/overruling.h"
#include "core/signal/series.h"
#include "core/signal/text.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/pulse/final_figures.h"
#include "dsp/pulse/peak_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace monro::dsp {
namespace {

/// Passes a recording on, and meanwhile looks for artefacts in two of its channels.
class InspectedReader final : public Reader, private SampleSink, private ResultSink {
public:
    InspectedReader(Reader& reader, std::array<ChannelId, 2> channels)
        : reader_(reader), channels_(channels), pipeline_(reader.info(), {}, *this) {}

    [[nodiscard]] const RecordingInfo& info() const override { return reader_.info(); }
    bool read(SampleSink& sink) override {
        sink_ = &sink;
        return reader_.read(*this);
    }
    [[nodiscard]] double progress() const override { return reader_.progress(); }
    [[nodiscard]] std::vector<std::string> warnings() const override { return reader_.warnings(); }

    std::string finish() {
        pipeline_.finish();
        const std::vector<Overruling> rulings = Overruling::among(events_);
        double seconds = 0;
        std::set<std::string_view> reasons;
        std::string caveat;
        const auto count = [&](const Event& mark, bool found) {
            double longest_s = 0;
            for (const ChannelId channel : channels_) {
                if (mark.kind != event_kind::kArtefact ||
                    mark.channel.value_or(channel) != channel) {
                    continue;
                }
                const MarkParts parts = parts_of_mark(mark, found, channel, rulings);
                double standing_s = 0;
                for (const Event& part : parts.standing) {
                    standing_s += part.duration_s;
                    reasons.insert(artefact_name(reason_of_mark(mark, found)));
                }
                longest_s = std::max(longest_s, standing_s);
                caveat = parts.overruled.empty() ? caveat : "the span holds an overruled artefact";
            }
            seconds += longest_s;
        };
        for (const Event& event : events_) {
            count(event, false);
        }
        for (const Event& finding : findings_) {
            count(finding, true);
        }
        return reasons.empty()
                   ? caveat
                   : fmt::format("the span holds {} of artefact ({}); choose a clean one",
                                 format_duration(seconds), fmt::join(reasons, ", "));
    }

private:
    void on_samples(const SampleBlock& block) override {
        sink_->on_samples(block);
        pipeline_.on_samples(block);
    }
    void on_event(const Event& event) override { events_.push_back(event); }
    void on_finding(const Event& event) override { findings_.push_back(event); }

    Reader& reader_;
    std::array<ChannelId, 2> channels_;
    SampleSink* sink_ = nullptr;
    std::vector<Event> events_;
    std::vector<Event> findings_;
    Pipeline pipeline_;
};

void interpolate_up(Series& series, double rate_hz) {
    const double step = series.rate_hz / rate_hz;
    if (step > 1 - 1e-6 || series.values.empty()) {
        return;
    }
    std::vector<float> fine(
        static_cast<std::size_t>(static_cast<double>(series.values.size()) / step));
    for (std::size_t i = 0; i < fine.size(); ++i) {
        fine[i] = static_cast<float>(value_at<float>(series.values, static_cast<double>(i) * step));
    }
    series.values = std::move(fine);
}

}  // namespace

RecordedTransfer read_transfer(Reader& reader, std::size_t nth, const Progress& progress) {
    require_role(reader.info(), Role::Abp);
    require_role(reader.info(), Role::Cbfv, nth);
    const std::array channels{*reader.info().primary(Role::Abp),
                              reader.info().with_role(Role::Cbfv)[nth]};
    InspectedReader inspected(reader, channels);
    std::vector<Series> series =
        read_series(inspected, channels, 0, std::numeric_limits<double>::infinity(), progress);
    const auto [slower_hz, faster_hz] = std::minmax({series[0].rate_hz, series[1].rate_hz});
    // Interpolation takes 3% off the gain at 0.5 Hz from a channel sampled at 5 Hz.
    if (slower_hz < 5 && faster_hz > 1.000001 * slower_hz) {
        throw Error("ABP and CBFV must have the same sample rate, or both at least 5 Hz");
    }
    for (Series& one : series) {
        interpolate_up(one, faster_hz);
    }
    return {analyse_transfer(series[0].values, series[1].values, faster_hz), inspected.finish()};
}

}  // namespace monro::dsp
