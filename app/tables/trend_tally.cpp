#include "app/tables/trend_tally.h"

#include "core/signal/text.h"
#include "dsp/summary/counted_trend.h"

#include <algorithm>

namespace monro::app {

void TrendTally::Mean::add(double value) {
    if (std::isfinite(value)) {
        sum += value;
        last = value;
        ++count;
    }
}

TrendTally::TrendTally(const ResultLayout& layout)
    : trends_(layout.trends), columns_(trends_.size()) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        columns_[i].open_drain_apart = dsp::keeps_open_drain_apart(trends_[i].name);
    }
}

void TrendTally::on_trend(const TrendRow& row) {
    // The blocks of a long gap come without rows, and count as empty.
    rows_ = std::max(rows_ + 1, static_cast<std::size_t>(row.time_s / kBlockSeconds));
    // The level of an open drain is no part of the patient's mean.
    static const Reading open = Reading::withheld(Cause::DrainOpen);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        const bool apart =
            row.readings[i].status.has(Cause::DrainOpen) && columns_[i].open_drain_apart;
        const Reading& reading = apart ? open : row.readings[i];
        columns_[i].mean.add(reading.value);
        if (!reading.status.empty()) {
            auto& counts = reading.has_value() ? columns_[i].caveats : columns_[i].reasons;
            ++counts[reading.status.without_countdown()];
        }
    }
}

void TrendTally::on_finding(const Event& event) {
    if (event.kind == event_kind::kAnalysisFailed) {
        failures_.insert(event.text);
    }
}

std::map<std::string, std::string> TrendTally::caveats_of(std::size_t place) const {
    std::map<std::string, std::string> held;
    for (const auto& [caveat, blocks] : column(place).caveats) {
        if (!trends_[place].name.starts_with("icp_model")) {
            held[caveat.text()] = format_duration(static_cast<double>(blocks) * kBlockSeconds);
        }
    }
    return held;
}

}  // namespace monro::app
