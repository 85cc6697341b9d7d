#pragma once

#include "app/live/alarms/alarm_board.h"
#include "core/signal/link_status.h"
#include "dsp/evd/drain/drain_status.h"

#include <set>

namespace monro::app {

/// Turns a live pipeline's results into the causes of alarms. An enabled alarm that it cannot
/// evaluate raises a technical one.
class AlarmWatch final : public ResultSink {
public:
    AlarmWatch(AlarmBoard& board, const ResultLayout& layout);

    /// For a recording that goes on at `start_s`, with only these channels. The others are those of
    /// devices that have left the bed, and count as absent. Call it before any result.
    void begin(double start_s, std::vector<ChannelId> connected);

    /// For rows of this layout, once the board has the rules of its formulas.
    void follow_formulas(const ResultLayout& layout);

    void on_trend(const TrendRow& row) override;
    void on_figure(const Figure& figure) override;
    void on_vitals(const Vitals& vitals) override;

private:
    /// An enabled alarm that has nothing to go by.
    struct Blind {
        /// When that becomes news.
        double due_s = 0;
        Status reason;
        std::string note;
        /// Its value is computed from the pressures, and so is missing whenever one of them is.
        bool derived = false;
        /// A user has switched it on, and so must hear if it can never sound.
        bool chosen = false;
        /// The drain is open as planned, which is no news however long it lasts.
        bool planned = false;
    };

    /// Keeps `blind_` up to date. `number` is null for a trend; `announced`: it is a bad signal,
    /// whose own alarm is on.
    void note_sight(const AlarmRule& rule, const Reading& reading, double time_s,
                    const Vital* number = nullptr, bool announced = false);
    void watch_formulas(const TrendRow& row);
    /// The primary channel of the first of these roles whose device has left, as a missing value.
    [[nodiscard]] std::optional<Reading> lacking(std::initializer_list<Role> roles) const;
    /// Withheld for good if the channel's unit cannot be converted.
    [[nodiscard]] Reading in_unit_of_limits(const Vital& number) const;
    /// Returns whether it raises the alarm of a bad signal.
    bool watch_number(const Vital& number, double now_s);
    [[nodiscard]] bool is_arrest(const Vital& abp) const;
    void watch_icp(const Vital& number, bool arrest, bool heart_beats, double now_s);
    void watch_abp(const Vital& number, bool heart_beats, double now_s);
    void watch_absent_roles(const std::vector<Vital>& numbers, double now_s);
    void watch_drain(const Vitals& vitals);
    void announce_blind(bool explained, double now_s);

    AlarmBoard& board_;
    std::size_t icp_;
    std::size_t prx_;
    std::size_t rap_;
    std::size_t plateau_;
    /// The limit of a formula.
    struct FormulaLimit {
        std::string key;
        std::string label;
        std::size_t column = 0;
        /// Since when it has had nothing to go by.
        std::optional<double> blind_s;
    };
    std::vector<FormulaLimit> formulas_;
    /// Of the trends, by name.
    std::map<std::string, std::string> units_;
    double start_s_ = 0;
    /// Absent where all are.
    std::optional<std::vector<ChannelId>> connected_;
    /// The roles whose primary channel is not connected.
    std::set<Role> left_;
    dsp::DrainStatus drain_;
    /// By label.
    std::map<std::string, Blind> blind_;
};

/// The causes that do not come from the signals. An empty text means that all is well. Devices have
/// some time to connect after `start_s`.
void watch_equipment(AlarmBoard& board, std::span<const LinkStatus> links,
                     const std::string& storage_problem, const std::string& storage_warning,
                     double time_s, double start_s = 0);

}  // namespace monro::app
