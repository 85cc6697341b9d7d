#include "app/cohort/recording_summary.h"

#include "core/signal/csv_output.h"
#include "dsp/cabv/tally.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/session/level_trends.h"
#include "dsp/summary/counted_trend.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace monro::app {
namespace {

struct BeatSource {
    std::string_view name;
    Role role;
    /// Among the channels of that role.
    std::size_t position;
};

constexpr std::array<BeatSource, 5> kBeatSources{{{"icp", Role::Icp, 0},
                                                  {"abp", Role::Abp, 0},
                                                  {"cbfv", Role::Cbfv, 0},
                                                  {"cbfv_2", Role::Cbfv, 1},
                                                  {"ppg", Role::Ppg, 0}}};

std::string beat_count_column(const BeatSource& source) {
    return fmt::format("{}_beats", source.name);
}

std::string beat_column(const BeatSource& source, const Quantity& feature) {
    return fmt::format("{}_beat_{}", source.name, feature.name);
}

std::string share_text(std::size_t part, std::size_t whole) {
    return fmt::format("{:.4g}", static_cast<double>(part) / static_cast<double>(whole));
}

/// The rules for a whole recording go before those for a block.
void judge_cabv_columns(const Figure& side, bool first, RecordingResult& result) {
    for (const Quantity& parameter : dsp::cabv_quantities()) {
        for (const std::string& column :
             {parameter.name + (first ? "" : "_2"),
              (first ? "cbfv_beat_" : "cbfv_2_beat_") + parameter.name}) {
            if (std::isnan(side.value(parameter.name))) {
                result.values.erase(column);
                result.coverage.erase(column);
            } else if (result.values.contains(column)) {
                result.coverage[column] = fmt::format("{:.4g}", side.value("coverage") / 100);
                result.caveats[column] |= side.note.empty() ? Status() : Cause::OutOfRange;
            }
        }
    }
}

void add_cabv(std::span<const Figure> sides, RecordingResult& result) {
    for (const Figure& side : sides) {
        const bool first = side.name == dsp::kCabvSummaries[0];
        // Without pulses to judge, as in a slow channel, there are no values to warn of.
        if (!side.note.empty() && side.value("pulses") > 0) {
            result.warnings.push_back(
                fmt::format("CaBV{}: {}", first ? "" : " of the second side", side.note));
        }
        judge_cabv_columns(side, first, result);
        const std::span<const double> cbfv = side.curve("cbfv");
        for (std::size_t i = 0; first && i < cbfv.size(); ++i) {
            result.pulse_rows.push_back(fmt::format("{:.5f},{:.5g},{:.5f}",
                                                    static_cast<double>(i) / (dsp::kCabvPoints - 1),
                                                    cbfv[i], side.curve("pulse")[i]));
        }
    }
}

}  // namespace

std::pair<Quantity, LevelScale> pooled_trend(const Quantity& trend) {
    Quantity pooled = trend;
    const std::optional<Role> role = dsp::role_of_trend(trend.name);
    if (!role) {
        return {pooled, {}};
    }
    // A role without a unit of its own is pooled only with channels that have none either.
    const std::optional<LevelScale> scale = level_scale(*role, trend.unit);
    if (scale && (!level_unit(*role).empty() || trend.unit.empty())) {
        pooled.unit = level_unit(*role);
        return {pooled, *scale};
    }
    pooled.name = fmt::format("{}[{}]", trend.name, trend.unit.empty() ? "no unit" : trend.unit);
    return {pooled, {}};
}

std::string trend_repeated_by(std::string_view column) {
    static const std::map<std::string, std::string, std::less<>> trends = [] {
        std::map<std::string, std::string, std::less<>> all{
            {"icp_beat_amplitude", "mwa"},     {"cbfv_beat_max", "cbfv_sys"},
            {"cbfv_beat_min", "cbfv_dia"},     {"cbfv_2_beat_max", "cbfv_sys_2"},
            {"cbfv_2_beat_min", "cbfv_dia_2"}, {"ppg_beat_amplitude", "ppg_amplitude"}};
        for (const BeatSource& source : kBeatSources) {
            for (const Quantity& feature : dsp::result_layout().beat_features) {
                const Role owner = feature.name.starts_with("cabv_")  ? Role::Cbfv
                                   : feature.name.starts_with("ppg_") ? Role::Ppg
                                                                      : Role::Icp;
                if (feature.name == "mean") {
                    all[beat_column(source, feature)] = source.name;
                } else if (owner == source.role && dsp::result_layout().find_trend(feature.name)) {
                    all[beat_column(source, feature)] =
                        feature.name + (source.position > 0 ? "_2" : "");
                }
            }
        }
        return all;
    }();
    const auto found = trends.find(column);
    return found == trends.end() ? "" : found->second;
}

RecordingSummary::RecordingSummary(const ResultLayout& layout, const RecordingInfo& info)
    : TrendTally(layout), layout_(&layout), icp_(layout.find_trend("icp").value()) {
    for (const BeatSource& source : kBeatSources) {
        const std::vector<ChannelId> channels = info.with_role(source.role);
        BeatLane& lane = lanes_.emplace_back();
        if (source.position < channels.size()) {
            lane.channel = channels[source.position];
            lane.features.resize(layout.beat_features.size());
        }
    }
}

void RecordingSummary::on_beat(const Beat& beat) {
    block_beats_.push_back(beat);
}

void RecordingSummary::on_trend(const TrendRow& row) {
    TrendTally::on_trend(row);
    count_beats(row.readings[icp_].status.has(Cause::DrainOpen));
}

void RecordingSummary::count_beats(bool drain_open) {
    for (const Beat& beat : block_beats_) {
        const auto lane = std::ranges::find(lanes_, beat.channel, &BeatLane::channel);
        if (lane == lanes_.end()) {
            continue;
        }
        const bool counts = beat.valid() && !(drain_open && lane == lanes_.begin());
        ++lane->found;
        lane->valid += counts ? 1 : 0;
        for (std::size_t i = 0; counts && i < beat.features.size(); ++i) {
            lane->features[i].add(beat.features[i]);
        }
    }
    block_beats_.clear();
}

void RecordingSummary::on_figure(const Figure& figure) {
    if (std::ranges::count(dsp::kCabvSummaries, figure.name) > 0) {
        cabv_.push_back(figure);
    }
}

void RecordingSummary::fill(RecordingResult& result) {
    count_beats(false);
    const ResultLayout& layout = *layout_;
    result.warnings.insert(result.warnings.end(), failures().begin(), failures().end());
    const auto put = [&result](const std::string& name, double value, std::size_t count,
                               std::size_t possible) {
        if (count > 0) {
            result.values[name] = float_text(static_cast<float>(value));
            result.coverage[name] = share_text(count, possible);
        }
    };
    for (std::size_t i = 0; i < layout.trends.size(); ++i) {
        const Quantity& trend = layout.trends[i];
        const Mean& mean = column(i).mean;
        const auto [pooled, scale] = pooled_trend(trend);
        put(pooled.name, scale.apply(dsp::is_running_total(trend) ? mean.last : mean.value()),
            mean.count, rows());
        for (const auto& [caveat, held] : caveats_of(i)) {
            result.warnings.push_back(
                fmt::format("{} includes {} marked \"{}\"", trend.name, held, caveat));
            result.caveats[pooled.name] |= Status::parse(caveat);
        }
    }
    for (std::size_t source = 0; source < lanes_.size(); ++source) {
        const BeatLane& lane = lanes_[source];
        if (lane.found > 0) {
            const std::string name = beat_count_column(kBeatSources.at(source));
            result.values[name] = std::to_string(lane.valid);
            result.coverage[name] = share_text(lane.valid, lane.found);
        }
        for (std::size_t i = 0; i < lane.features.size(); ++i) {
            const std::string name = beat_column(kBeatSources.at(source), layout.beat_features[i]);
            put(name, lane.features[i].value(), lane.features[i].count, lane.found);
            // A beat carries no caveat of its own.
            const std::string twin = trend_repeated_by(name);
            const auto caveats =
                result.caveats.find(!twin.empty() ? twin
                                    : source == 0 ? "amp"
                                                  : std::string(kBeatSources.at(source).name));
            if (caveats != result.caveats.end() && lane.features[i].count > 0) {
                result.caveats[name] = caveats->second;
            }
        }
    }
    add_cabv(cabv_, result);
}

void RecordingSummary::declare_columns(const ResultLayout& layout, BatchPlan& plan) {
    for (const Quantity& trend : layout.trends) {
        plan.columns.push_back(trend.name);
    }
    for (const BeatSource& source : kBeatSources) {
        plan.optional_columns.push_back(beat_count_column(source));
        for (const Quantity& feature : layout.beat_features) {
            plan.optional_columns.push_back(beat_column(source, feature));
        }
    }
}

}  // namespace monro::app
