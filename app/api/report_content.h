#pragma once

#include "core/signal/recording_info.h"
#include "core/signal/results.h"
#include "core/signal/settings.h"
#include "core/store/trend_column.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace monro {

struct ReportOptions {
    /// The analysis still runs from the start, so that long windows are full at `from_s`.
    double from_s = 0;
    double to_s = std::numeric_limits<double>::infinity();
    /// Shows the recording's name, RecordingInfo::identity and the free text of events.
    bool include_identity = false;
    /// Added to every calendar date.
    int shift_days = 0;
    bool omit_date = false;
    /// The length of the dose's periods; 0 suits them to the span.
    double period_s = 0;
    /// One of them begins this long after midnight. It must be 0 without a date, and they then
    /// count from the start.
    double period_start_s = 0;
};

struct ChannelQuality {
    /// The time that its samples cover; 0 for irregular ones.
    double recorded_s = 0;
    int beats = 0;
    int valid_beats = 0;
    /// The time that artefacts take, by their reason. Overlaps count once.
    std::map<std::string, double> artefact_s;
};

/// The episodes of one alarm that reach into the span, cut to it.
struct AlarmTally {
    std::string label;
    /// The highest that it had.
    std::string priority;
    bool technical = false;
    double first_s = 0;
    int episodes = 0;
    /// Those whose end was not recorded. They add no time.
    int unended = 0;
    double total_s = 0;
    double longest_s = 0;
};

/// "cox" of "cox" and of "cox_2".
[[nodiscard]] inline std::string_view without_number(std::string_view trend) {
    const std::size_t last = trend.find_last_not_of("0123456789");
    return last < trend.size() && trend[last] == '_' ? trend.substr(0, last) : trend;
}

/// All that a report shows. What the options leave out is not here, and dates are already shifted:
/// a shifted start is what the clock read, held as if that were UTC.
struct ReportContent {
    /// Its `to_s` is no later than the recording's end.
    ReportOptions options;
    RecordingInfo info;
    /// Defaults included.
    Settings settings;
    /// Of the run; it describes the trends.
    ResultLayout layout;
    /// The levels of ICP and CPP also come in two parts, such as "icp/measured" and "icp/open".
    std::map<std::string, store::TrendColumn, std::less<>> trends;
    /// Of "mean_pulse" and "cabv_pulse", the one whose index is nearest its median; of "cppopt",
    /// the last that gave a value.
    std::map<std::string, Figure, std::less<>> figures;
    /// One for each closing of a drain that ended in the span.
    std::vector<Figure> clamps;
    /// By channel.
    std::vector<ChannelQuality> quality;
    /// Those that reach into the span: the recording's own, and the analysis's.
    std::vector<Event> events;
    std::vector<Event> findings;
    /// What `events` would hold besides: the monitor's alarms, in order of their first episodes,
    std::vector<AlarmTally> alarms;
    int acknowledgements = 0;
    int audio_pauses = 0;
    /// and how many events there are of each kind that say nothing without their text.
    std::map<std::string, int> events_left_out;
    /// The changes of drain profile that the analysis followed, up to the end of the span.
    std::vector<Event> profile_changes;
    /// Likewise, the changes of the stay's settings, such as the dose thresholds.
    std::vector<Event> setting_changes;
    /// The saved fits of infusions that began in the span.
    std::vector<Event> infusion_fits;
    /// The reader's.
    std::vector<std::string> warnings;
    /// What each stage that failed said, whenever that was.
    std::set<std::string> failures;

    /// Empty for a trend that is not kept.
    [[nodiscard]] const store::TrendColumn& trend(std::string_view name) const;
    /// Ascending: the values of the blocks whose middles lie in a period.
    [[nodiscard]] std::vector<double> sorted_values(std::string_view name, double from_s,
                                                    double to_s) const;
};

inline const store::TrendColumn& ReportContent::trend(std::string_view name) const {
    static const store::TrendColumn none;
    const auto found = trends.find(name);
    return found != trends.end() ? found->second : none;
}

inline std::vector<double> ReportContent::sorted_values(std::string_view name, double from_s,
                                                        double to_s) const {
    const store::TrendColumn& column = trend(name);
    std::vector<double> values;
    for (std::size_t i = 0; i < column.values().size(); ++i) {
        const double middle_s = column.ends_s()[i] - kBlockSeconds / 2;
        if (middle_s > from_s && middle_s <= to_s && !std::isnan(column.values()[i])) {
            values.push_back(column.values()[i]);
        }
    }
    std::ranges::sort(values);
    return values;
}

}  // namespace monro
