#include "core/signal/statistics.h"
#include "dsp/nicp/nicp_stage.h"
#include "dsp/nicp/nicp_training.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/pulse/final_figures.h"

namespace monro::dsp {
namespace {

struct WindowLog final : ResultSink {
    void on_trend(const TrendRow& row) override {
        const Reading& icp = row.readings[reference];
        NicpWindow& window = windows.emplace_back(
            NicpWindow{row.time_s,
                       {},
                       icp.status.empty() || icp.status == Cause::Overruled ? icp.value : kNoValue,
                       row.readings[estimate]});
        for (std::size_t i = 0; i < window.features.size(); ++i) {
            window.features[i] = row.readings[first_feature + i].value;
        }
    }

    std::size_t first_feature = *result_layout().find_trend(kPpgFeatureNames[0]);
    std::size_t reference = *result_layout().find_trend(kIcpReferenceTrend);
    std::size_t estimate = *result_layout().find_trend(kIcpEstimateTrend);
    std::vector<NicpWindow> windows;
};

}  // namespace

std::vector<NicpWindow> read_nicp_windows(Reader& reader, const Settings& settings,
                                          const Progress& progress) {
    require_role(reader.info(), Role::Ppg);
    WindowLog log;
    run_plan(make_plan(reader.info(), settings), reader, log, progress);
    return std::move(log.windows);
}

NicpAgreement agreement_of(std::span<const NicpWindow> windows, double constant_icp) {
    const PairMoments pairs = moments_of(
        windows, &NicpWindow::icp, [](const NicpWindow& window) { return window.estimate.value; });
    const double n = pairs.count;
    if (n < 3) {
        return {static_cast<int>(n)};
    }
    const double spread = pairs.xx;
    const double bias = pairs.mean_y - pairs.mean_x;
    const double squared_error =
        std::max(0.0, pairs.xx - 2 * pairs.xy + pairs.yy) + n * bias * bias;
    const double offset = std::isnan(constant_icp) ? 0 : constant_icp - pairs.mean_x;
    const bool varies = spread > 1e-9 * n * pairs.mean_x * pairs.mean_x;
    return {.windows = static_cast<int>(n),
            .r = varies ? pairs.pearson() : kNoValue,
            .r_squared = varies ? 1 - squared_error / spread : kNoValue,
            .rmse = std::sqrt(squared_error / n),
            .bias = bias,
            .limits = 1.96 * std::sqrt(std::max(0.0, squared_error - n * bias * bias) / (n - 1)),
            .constant_rmse = std::sqrt(spread / n + offset * offset)};
}

}  // namespace monro::dsp
