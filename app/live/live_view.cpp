#include "app/live/live_view.h"

#include "app/api/monitor.h"
#include "dsp/stage/context.h"

#include <algorithm>

namespace monro::app {

RecentSeries::RecentSeries(double rate_hz, double keep_s)
    : rate_hz_(rate_hz), keep_(first_index_from(keep_s, rate_hz)), placer_(rate_hz) {}

void RecentSeries::add(const SampleBlock& block) {
    const GridPlacer::Placed placed = placer_.place(block);
    if (placed.values.empty()) {
        return;
    }
    values_.insert(values_.end(), static_cast<std::size_t>(std::min(placed.first - end_, keep_)),
                   kMissing);
    values_.insert(values_.end(), placed.values.begin(), placed.values.end());
    end_ = placed.first + std::ssize(placed.values);
    values_.erase(values_.begin(),
                  values_.end() - std::min<std::int64_t>(keep_, std::ssize(values_)));
}

Series RecentSeries::from(double from_s) const {
    const std::int64_t first =
        std::clamp(first_index_from(from_s, rate_hz_), end_ - std::ssize(values_), end_);
    return {static_cast<double>(first) / rate_hz_,
            rate_hz_,
            {values_.end() - (end_ - first), values_.end()}};
}

LiveView::LiveView(const RecordingInfo& info, ResultLayout layout)
    : layout_(std::move(layout)),
      trends_(layout_.trends.size(), RecentSeries(1 / kBlockSeconds, kTrendSeconds)),
      statuses_(layout_.trends.size(), {{0, Cause::Collecting}}) {
    for (const ChannelInfo& channel : info.channels) {
        const double rate_hz =
            channel.rate_hz > 0 ? std::min(channel.rate_hz, dsp::kMaxAnalysisRateHz) : 1;
        waves_.emplace_back(rate_hz, Monitor::kWaveSeconds);
    }
}

void LiveView::blank(const Status& reason) {
    const std::lock_guard lock(mutex_);
    blank_ = reason;
}

double LiveView::change_layout(ResultLayout layout) {
    const std::size_t count = layout.trends.size();
    std::vector trends(count, RecentSeries(1 / kBlockSeconds, kTrendSeconds));
    decltype(statuses_) statuses(count, {{0, Cause::NotAnalysed}});
    std::vector readings(count, Reading::withheld(Cause::Collecting));
    const std::lock_guard lock(mutex_);
    for (std::size_t column = 0; column < count; ++column) {
        const Quantity& trend = layout.trends[column];
        if (const auto was = layout_.find_trend(trend.name);
            was && layout_.trends[*was].explanation == trend.explanation) {
            trends[column] = std::move(trends_[*was]);
            statuses[column] = std::move(statuses_[*was]);
            readings[column] = newest_.readings.empty() ? readings[column] : newest_.readings[*was];
        }
    }
    layout_ = std::move(layout);
    trends_ = std::move(trends);
    statuses_ = std::move(statuses);
    newest_.readings = std::move(readings);
    return newest_.time_s;
}

void LiveView::on_samples(const SampleBlock& block) {
    const std::lock_guard lock(mutex_);
    waves_.at(block.channel).add(block);
}

void LiveView::on_event(const Event& event) {
    const std::lock_guard lock(mutex_);
    events_.push_back(event);
}

bool LiveView::remove_event(const Event& event) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find_if(events_, [&](const Event& held) {
        return held.time_s == event.time_s && held.kind == event.kind && held.text == event.text &&
               !std::islessgreater(held.value, event.value);
    });
    if (found == events_.end()) {
        return false;
    }
    events_.erase(found);
    return true;
}

void LiveView::on_trend(const TrendRow& row) {
    const std::lock_guard lock(mutex_);
    newest_ = row;
    for (std::size_t column = 0; column < trends_.size(); ++column) {
        const auto value = static_cast<float>(row.readings[column].value);
        trends_[column].add({0, row.time_s, 1 / kBlockSeconds, {&value, 1}});
        auto& changes = statuses_[column];
        if (const Status status = row.readings[column].status.without_countdown();
            status != changes.back().second) {
            changes.emplace_back(row.time_s, status);
            while (changes[1].first < row.time_s - kTrendSeconds) {
                changes.pop_front();
            }
        }
    }
}

void LiveView::on_figure(const Figure& figure) {
    const std::lock_guard lock(mutex_);
    figures_[figure.name] = figure;
}

void LiveView::on_wave(DerivedWave wave, const SampleBlock& block) {
    const std::lock_guard lock(mutex_);
    std::optional<RecentSeries>& series = derived_.at(static_cast<std::size_t>(wave));
    if (!series) {
        series.emplace(block.rate_hz, Monitor::kWaveSeconds);
    }
    series->add(block);
}

void LiveView::on_vitals(const Vitals& vitals) {
    const std::lock_guard lock(mutex_);
    vitals_ = vitals;
}

Vitals LiveView::vitals() const {
    const std::lock_guard lock(mutex_);
    Vitals vitals = vitals_;
    for (Vital& number : vitals.numbers) {
        if (!blank_.empty()) {
            number = {number.role, number.nth, number.channel, Reading::withheld(blank_)};
        }
    }
    return vitals;
}

Series LiveView::wave(ChannelId channel, double from_s) const {
    const std::lock_guard lock(mutex_);
    return channel < waves_.size() ? waves_[channel].from(from_s) : Series();
}

Series LiveView::wave(DerivedWave derived, double from_s) const {
    const std::lock_guard lock(mutex_);
    const std::optional<RecentSeries>& series = derived_.at(static_cast<std::size_t>(derived));
    return series ? series->from(from_s) : Series();
}

Series LiveView::trend(std::string_view name, double from_s) const {
    const std::lock_guard lock(mutex_);
    const std::optional<std::size_t> column = layout_.find_trend(name);
    return column ? trends_[*column].from(from_s) : Series();
}

store::TrendColumn LiveView::column(std::string_view name, double from_s, double to_s) const {
    store::TrendColumn copy;
    const std::lock_guard lock(mutex_);
    const std::optional<std::size_t> column = layout_.find_trend(name);
    if (!column) {
        return copy;
    }
    const Series trend = trends_[*column].from(from_s);
    const auto& changes = statuses_[*column];
    auto next = changes.begin();
    for (std::size_t i = 0; i < trend.values.size(); ++i) {
        const double end_s = std::round(trend.start_s) + static_cast<double>(i) * kBlockSeconds;
        if (end_s > to_s + kBlockSeconds) {
            break;
        }
        copy.add(end_s, trend.values[i]);
        const auto before = next;
        next = std::find_if(next, changes.end(),
                            [&](const auto& change) { return change.first > end_s; });
        if (next != before) {
            copy.add_note(end_s, std::prev(next)->second.text());
        }
    }
    return copy;
}

Reading LiveView::reading(std::string_view name) const {
    const std::lock_guard lock(mutex_);
    const std::optional<std::size_t> column = layout_.find_trend(name);
    if (!blank_.empty()) {
        return Reading::withheld(blank_);
    }
    return column && !newest_.readings.empty() ? newest_.readings[*column]
                                               : Reading::withheld(Cause::Collecting);
}

Figure LiveView::figure(std::string_view name) const {
    const std::lock_guard lock(mutex_);
    if (!blank_.empty()) {
        return {.note = blank_.text()};
    }
    const auto found = figures_.find(name);
    return found == figures_.end() ? Figure() : found->second;
}

std::vector<Event> LiveView::events(std::size_t first) const {
    const std::lock_guard lock(mutex_);
    return {events_.begin() + static_cast<std::ptrdiff_t>(std::min(first, events_.size())),
            events_.end()};
}

}  // namespace monro::app
