#pragma once

#include "app/cohort/batch_store.h"
#include "app/tables/trend_tally.h"
#include "core/alarms/level_units.h"

namespace monro::app {

/// A trend as it is pooled among recordings. A channel whose role fixes no unit is converted, or
/// else gets a name that holds its unit.
[[nodiscard]] std::pair<Quantity, LevelScale> pooled_trend(const Quantity& trend);

/// The trend whose mean a summary's column of beats repeats, such as cabv_maud for
/// cbfv_beat_cabv_maud; or nothing.
[[nodiscard]] std::string trend_repeated_by(std::string_view column);

/// Sums a recording's results up in one row. It has a column for every trend of the layout, and
/// for every beat feature of each analysed channel.
class RecordingSummary final : public TrendTally {
public:
    /// `layout` must outlive it.
    RecordingSummary(const ResultLayout& layout, const RecordingInfo& info);

    void on_beat(const Beat& beat) override;
    void on_trend(const TrendRow& row) override;
    void on_figure(const Figure& figure) override;

    /// Adds the values, their coverage, and the caveats that bare numbers would hide.
    void fill(RecordingResult& result);
    static void declare_columns(const ResultLayout& layout, BatchPlan& plan);

private:
    struct BeatLane {
        std::optional<ChannelId> channel;
        std::size_t found = 0;
        std::size_t valid = 0;
        std::vector<Mean> features;
    };

    /// The first ICP's pulse is not the patient's while the drain is open.
    void count_beats(bool drain_open);

    const ResultLayout* layout_;
    std::size_t icp_;
    /// They come before their block's row.
    std::vector<Beat> block_beats_;
    std::vector<BeatLane> lanes_;
    /// For each CBFV channel.
    std::vector<Figure> cabv_;
};

}  // namespace monro::app
