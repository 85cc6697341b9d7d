#include "ui/models/infusion_data.h"

#include "core/recording/open_recording.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"

#include <algorithm>

namespace monro::ui {
namespace {

constexpr double kShownBaselineSeconds = 600;

class InfusionReading final : public SampleSink, public ResultSink {
public:
    InfusionReading(const RecordingInfo& info, ChannelId icp)
        : bins_(model::collect_mean_pressures(icp, data_.means)), pipeline_(info, {}, *this) {}

    void on_samples(const SampleBlock& block) override {
        bins_.on_samples(block);
        pipeline_.on_samples(block);
    }
    void on_event(const Event& event) override {
        bins_.on_event(event);
        pipeline_.on_event(event);
        events_.push_back(event);
    }
    void on_trend(const TrendRow& row) override {
        data_.time_s.push_back(row.time_s);
        data_.icp.push_back(row.readings[icp_].value);
        data_.amplitude.push_back(row.readings[amplitude_].value);
    }

    InfusionData finish() {
        bins_.flush();
        pipeline_.finish();
        data_.entered = model::last_infusion(events_);
        return std::move(data_);
    }

private:
    InfusionData data_;
    std::size_t icp_ = *dsp::result_layout().find_trend("icp");
    std::size_t amplitude_ = *dsp::result_layout().find_trend("amp");
    std::vector<Event> events_;
    model::BinMeans bins_;
    dsp::Pipeline pipeline_;
};

model::Estimate rout_until(std::span<const model::MeanPressure> means,
                           const model::Infusion& infusion, double time_s) {
    const auto end = std::ranges::lower_bound(means, time_s, {}, &model::MeanPressure::time_s);
    try {
        const model::Estimate rout = model::fit_infusion({means.begin(), end}, infusion).rout;
        return std::isnan(rout.value) ? model::Estimate() : rout;
    } catch (const Error&) {
        return {};
    }
}

}  // namespace

InfusionData read_infusion_data(const std::filesystem::path& path, const ReadOptions& options,
                                const Progress& progress) {
    const auto reader = open_recording(path, options);
    const auto icp = reader->info().primary(Role::Icp);
    if (!icp) {
        throw Error(path.string() + ": no ICP channel");
    }
    InfusionReading reading(reader->info(), *icp);
    read_all(*reader, reading, progress);
    InfusionData data = reading.finish();
    data.warnings = reader->warnings();
    return data;
}

InfusionData live_infusion_data(const Monitor& monitor) {
    InfusionData data{.entered = model::last_infusion(monitor.events())};
    const double start_s =
        data.entered.ml_per_min > 0 ? data.entered.start_s : monitor.status().now_s;
    const Series icp = monitor.trend("icp", start_s - kShownBaselineSeconds);
    const Series amplitude = monitor.trend("amp", start_s - kShownBaselineSeconds);
    for (std::size_t i = 0; i < std::min(icp.values.size(), amplitude.values.size()); ++i) {
        data.time_s.push_back(icp.start_s + static_cast<double>(i) * kBlockSeconds);
        data.icp.push_back(icp.values[i]);
        data.amplitude.push_back(amplitude.values[i]);
        data.means.push_back({data.time_s.back() - kBlockSeconds / 2, icp.values[i]});
    }
    return data;
}

InfusionAnalysis analyse_infusion(std::span<const model::MeanPressure> means,
                                  const model::Infusion& infusion, InfusionAnalysis earlier) {
    InfusionAnalysis analysis{.infusion = infusion};
    try {
        analysis.fit = model::fit_infusion(means, infusion);
    } catch (const Error& error) {
        analysis.problem = error.what();
        return analysis;
    }
    analysis.growth_s = std::move(earlier.growth_s);
    analysis.growth = std::move(earlier.growth);
    const model::Infusion found{infusion.ml_per_min, infusion.start_s, analysis.fit->stop_s};
    double time_s = analysis.growth_s.empty() ? infusion.start_s : analysis.growth_s.back();
    while (true) {
        time_s += std::max(60.0, (time_s - infusion.start_s) / 20);
        if (time_s > analysis.fit->means.back().time_s + kBlockSeconds) {
            return analysis;
        }
        analysis.growth_s.push_back(time_s);
        analysis.growth.push_back(rout_until(means, found, time_s));
    }
}

}  // namespace monro::ui
