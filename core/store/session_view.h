#pragma once

#include "core/signal/progress.h"
#include "core/signal/settings.h"
#include "core/store/database.h"
#include "core/store/trend_column.h"

#include <map>
#include <vector>

namespace monro::store {

struct StoredAnalysis {
    std::int64_t id = 0;
    Settings settings;
    std::vector<Quantity> trends;
    std::vector<Quantity> beat_features;
};

/// Looks at any part of a session, even while it is being recorded. Failures are thrown as Error.
/// One thread uses it at a time.
class SessionView {
public:
    explicit SessionView(std::filesystem::path path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] const RecordingInfo& info() const { return info_; }
    /// As of opening, or of the last refresh().
    [[nodiscard]] double end_s() const { return end_s_; }
    /// Likewise.
    [[nodiscard]] bool is_recording() const { return recording_; }
    /// Takes in what has been recorded since.
    void refresh();
    /// Lets go of the file until the next query, so that a writer can leave it as one file.
    void release() const { database_.reset(); }

    /// Oldest first.
    [[nodiscard]] std::vector<StoredAnalysis> analyses() const;
    [[nodiscard]] std::vector<Event> events() const;
    [[nodiscard]] std::vector<Event> findings(std::int64_t analysis) const;
    [[nodiscard]] std::vector<Gap> gaps() const;
    /// How Review was last told to plot it; empty if it never was.
    [[nodiscard]] std::string kept_plots() const;
    /// Events that bear on it were edited in Review after it was made.
    [[nodiscard]] bool is_outdated(std::int64_t analysis) const;

    /// The lowest and highest sample in each of about `columns` parts of the span, so that no spike
    /// is lost. Close up, these are the samples themselves. A damaged chunk is a gap.
    [[nodiscard]] Outline wave(ChannelId channel, double from_s, double to_s, int columns) const;
    /// Sends the chunks that reach into the span, whole. Damaged ones are left out.
    void read(ChannelId channel, double from_s, double to_s, SampleSink& sink,
              const Progress& progress = {}) const;
    /// The sample nearest to a time; NaN in a gap.
    [[nodiscard]] double sample_at(ChannelId channel, double time_s) const;

    /// Reads several trends for column() in one pass, which costs little more than one.
    void read_columns(std::int64_t analysis, const std::vector<Quantity>& trends) const;
    /// Read once and then kept. Valid as long as the view.
    [[nodiscard]] const TrendColumn& column(std::int64_t analysis, const std::string& name) const;
    [[nodiscard]] Outline trend(std::int64_t analysis, const std::string& name, double from_s,
                                double to_s, int columns) const {
        return column(analysis, name).outline(from_s, to_s, columns);
    }
    [[nodiscard]] TrendSummary summary(std::int64_t analysis, const std::string& name,
                                       double from_s, double to_s) const {
        return column(analysis, name).summary(from_s, to_s);
    }
    [[nodiscard]] Reading reading_at(std::int64_t analysis, const std::string& name,
                                     double time_s) const {
        return column(analysis, name).at(time_s);
    }
    /// Of all its trends at once, by name.
    [[nodiscard]] std::map<std::string, TrendSummary> summaries(const StoredAnalysis& analysis,
                                                                double from_s, double to_s) const;

    /// The beats of a channel that begin in the span, with the analysis's beat_features.
    void for_each_beat(const StoredAnalysis& analysis, ChannelId channel, double from_s,
                       double to_s, const std::function<void(const Beat&)>& visit) const;

private:
    struct ChunkExtent {
        double start_s, end_s, low, high;
    };
    /// What has been read of a table, up to the refresh() of this number.
    template <class Content>
    struct Kept {
        Content content;
        int refresh = -1;
    };

    [[nodiscard]] std::shared_ptr<const Database> open() const;
    [[nodiscard]] const std::vector<ChunkExtent>& extents(ChannelId channel) const;

    std::filesystem::path path_;
    RecordingInfo info_;
    double end_s_ = 0;
    bool recording_ = false;
    int refreshes_ = 0;
    mutable std::shared_ptr<const Database> database_;
    mutable std::map<ChannelId, Kept<std::vector<ChunkExtent>>> extents_;
    mutable std::map<std::pair<std::int64_t, std::string>, Kept<TrendColumn>> columns_;
};

}  // namespace monro::store
