#pragma once

#include "core/signal/results.h"
#include "core/signal/settings.h"
#include "core/store/database.h"

#include <map>
#include <vector>

namespace monro::store {

/// Points to join with lines, in time order. NaN breaks the line.
struct Outline {
    std::vector<double> times_s;
    std::vector<double> values;
};

/// Of the blocks that have a value; NaN if none has.
struct TrendSummary {
    double mean = kNoValue;
    double min = kNoValue;
    double max = kNoValue;
    /// The part of the span that they cover, 0 to 1.
    double share = 0;
};

struct StoredAnalysis {
    std::int64_t id = 0;
    Settings settings;
    std::vector<Quantity> trends;
};

/// Looks at any part of a session, even while it is being recorded. Failures are thrown as Error.
class SessionView {
public:
    explicit SessionView(const std::filesystem::path& path);

    [[nodiscard]] const RecordingInfo& info() const { return info_; }
    /// As of opening.
    [[nodiscard]] double end_s() const { return end_s_; }
    /// Oldest first.
    [[nodiscard]] std::vector<StoredAnalysis> analyses() const;
    [[nodiscard]] std::vector<Event> events() const;
    [[nodiscard]] std::vector<Event> findings(std::int64_t analysis) const;
    [[nodiscard]] std::vector<Gap> gaps() const;

    /// The lowest and highest sample in each of about `columns` parts of the span, so that no spike
    /// is lost. Close up, these are the samples themselves. A damaged chunk is a gap.
    [[nodiscard]] Outline wave(ChannelId channel, double from_s, double to_s, int columns) const;
    /// Likewise for a trend. Each value spans the block that it describes.
    [[nodiscard]] Outline trend(std::int64_t analysis, const std::string& name, double from_s,
                                double to_s, int columns);
    /// Each block counts by its time inside the span.
    [[nodiscard]] TrendSummary summary(std::int64_t analysis, const std::string& name,
                                       double from_s, double to_s);
    /// The sample nearest to a time; NaN in a gap.
    [[nodiscard]] double sample_at(ChannelId channel, double time_s) const;
    /// The trend in the block that holds this time.
    [[nodiscard]] Reading reading_at(std::int64_t analysis, const std::string& name,
                                     double time_s) const;

private:
    const Outline& whole_trend(std::int64_t analysis, const std::string& name);

    Database database_;
    RecordingInfo info_;
    double end_s_;
    std::map<std::pair<std::int64_t, std::string>, Outline> trends_;
};

}  // namespace monro::store
