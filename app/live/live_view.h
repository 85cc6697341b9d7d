#pragma once

#include "core/signal/grid_placer.h"
#include "core/signal/results.h"
#include "core/signal/series.h"
#include "core/store/trend_column.h"

#include <array>
#include <deque>
#include <mutex>

namespace monro::app {

/// The recent past of an evenly sampled signal, with kMissing in its gaps.
class RecentSeries {
public:
    RecentSeries(double rate_hz, double keep_s);
    void add(const SampleBlock& block);
    [[nodiscard]] Series from(double from_s) const;

private:
    double rate_hz_;
    std::int64_t keep_;
    GridPlacer placer_;
    std::int64_t end_ = 0;
    std::deque<float> values_;
};

/// What the screen may ask about a recording, in bounded memory. Any thread may use it.
class LiveView final : public SampleSink, public ResultSink {
public:
    static constexpr double kTrendSeconds = 7 * 86400;

    LiveView(const RecordingInfo& info, ResultLayout layout);

    /// Until it is called with an empty status, every number and figure is withheld for this
    /// reason.
    void blank(const Status& reason);

    /// Later rows have this layout. A trend that is new or has changed has no past. Returns the
    /// time of the last row before.
    double change_layout(ResultLayout layout);

    void on_samples(const SampleBlock& block) override;
    void on_event(const Event& event) override;
    /// Removes one event that is equal to this one. Returns whether there was one.
    bool remove_event(const Event& event);
    void on_trend(const TrendRow& row) override;
    void on_finding(const Event& event) override { on_event(event); }
    void on_figure(const Figure& figure) override;
    void on_wave(DerivedWave wave, const SampleBlock& block) override;
    void on_vitals(const Vitals& vitals) override;

    [[nodiscard]] Vitals vitals() const;
    [[nodiscard]] Series wave(ChannelId channel, double from_s) const;
    [[nodiscard]] Series wave(DerivedWave derived, double from_s) const;
    [[nodiscard]] Series trend(std::string_view name, double from_s) const;
    [[nodiscard]] store::TrendColumn column(std::string_view name, double from_s,
                                            double to_s) const;
    [[nodiscard]] Reading reading(std::string_view name) const;
    [[nodiscard]] Figure figure(std::string_view name) const;
    [[nodiscard]] std::vector<Event> events(std::size_t first) const;

private:
    mutable std::mutex mutex_;
    ResultLayout layout_;
    Status blank_;
    Vitals vitals_;
    std::vector<RecentSeries> waves_;
    std::array<std::optional<RecentSeries>, 2> derived_;
    std::vector<RecentSeries> trends_;
    /// For each trend, when its status changed.
    std::vector<std::deque<std::pair<double, Status>>> statuses_;
    TrendRow newest_;
    std::map<std::string, Figure, std::less<>> figures_;
    std::vector<Event> events_;
};

}  // namespace monro::app
