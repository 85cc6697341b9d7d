#include "core/store/session_view.h"

#include "core/store/chunk.h"
#include "core/store/schema.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::store {
namespace {

// From this width of a column on, whole chunks' extremes stand in for their samples.
constexpr double kCoarseColumnSeconds = kChunkSeconds / 8;

// Keeps the extremes of each column, in their order. A column with no value breaks the line.
class OutlineBuilder {
public:
    OutlineBuilder(double from_s, double to_s, int columns)
        : from_s_(from_s), width_s_((to_s - from_s) / std::max(columns, 1)) {}

    [[nodiscard]] double width_s() const { return width_s_; }

    void add(double time_s, double value) {
        if (time_s >= column_end_s_) {
            flush();
            column_end_s_ = from_s_ + (std::floor((time_s - from_s_) / width_s_) + 1) * width_s_;
            low_ = high_ = {time_s, kNoValue};
        }
        if (std::isfinite(value)) {
            low_ = value >= low_.second ? low_ : Point(time_s, value);
            high_ = value <= high_.second ? high_ : Point(time_s, value);
        }
    }

    /// Breaks the line if the span without samples is wide enough to be seen.
    void skip(double from_s, double to_s, double least_s) {
        if (to_s - from_s > std::max(width_s_, least_s)) {
            flush();
            push({from_s, kNoValue});
        }
    }

    Outline finish() {
        flush();
        return std::move(outline_);
    }

private:
    using Point = std::pair<double, double>;
    static constexpr double kNoColumn = -1e300;

    void push(const Point& point) {
        outline_.times_s.push_back(point.first);
        outline_.values.push_back(point.second);
    }

    void flush() {
        if (column_end_s_ > kNoColumn) {
            push(low_.first <= high_.first ? low_ : high_);
            push(low_.first <= high_.first ? high_ : low_);
        }
        column_end_s_ = kNoColumn;
    }

    double from_s_;
    double width_s_;
    double column_end_s_ = kNoColumn;
    Point low_;
    Point high_;
    Outline outline_;
};

Statement chunks_within(const Database& database, const std::string& columns, ChannelId channel,
                        double from_s, double to_s) {
    Statement row(database, "SELECT " + columns +
                                " FROM chunks WHERE start_s BETWEEN ? AND ? AND channel = ? "
                                "AND end_s >= ? ORDER BY start_s");
    row.with(from_s - kChunkSeconds, to_s, channel, from_s);
    return row;
}

}  // namespace

SessionView::SessionView(const std::filesystem::path& path)
    : database_(path, Database::Access::Read),
      info_(read_info(database_)),
      end_s_(read_end_s(database_)) {}

std::vector<StoredAnalysis> SessionView::analyses() const {
    std::vector<StoredAnalysis> all;
    Statement setting(database_, "SELECT key, value FROM settings WHERE analysis = ?");
    Statement trend(database_,
                    "SELECT name, label, unit, explanation, decimals FROM quantities "
                    "WHERE analysis = ? AND of_table = 'trends' ORDER BY rowid");
    for (Statement row(database_, "SELECT id FROM analyses ORDER BY id"); row.step();) {
        StoredAnalysis analysis{.id = row.integer(0)};
        for (setting.with(analysis.id); setting.step();) {
            analysis.settings[setting.text(0)] = setting.text(1);
        }
        for (trend.with(analysis.id); trend.step();) {
            analysis.trends.push_back({trend.text(0), trend.text(1), trend.text(2), trend.text(3),
                                       static_cast<int>(trend.integer(4))});
        }
        all.push_back(std::move(analysis));
    }
    return all;
}

std::vector<Event> SessionView::events() const {
    return read_events(database_, "events");
}

std::vector<Event> SessionView::findings(std::int64_t analysis) const {
    return read_events(database_, fmt::format("findings WHERE analysis = {}", analysis));
}

std::vector<Gap> SessionView::gaps() const {
    return read_gaps(database_);
}

Outline SessionView::wave(ChannelId channel, double from_s, double to_s, int columns) const {
    OutlineBuilder outline(from_s, to_s, columns);
    const double rate_hz = info_.channels.at(channel).rate_hz;
    const double least_gap_s = rate_hz > 0 ? 0.75 / rate_hz : 0;
    double reached_s = kNoValue;
    const bool coarse = outline.width_s() >= kCoarseColumnSeconds;
    Statement row =
        chunks_within(database_, coarse ? "start_s, end_s, min, max" : "*", channel, from_s, to_s);
    while (row.step()) {
        if (coarse) {
            outline.skip(reached_s, row.real(0), least_gap_s);
            reached_s = row.real(1);
            for (double time_s = std::max(row.real(0), from_s); time_s <= std::min(reached_s, to_s);
                 time_s += outline.width_s()) {
                outline.add(time_s, row.real(2));
                outline.add(time_s, row.real(3));
            }
        } else if (const auto chunk = decode_chunk(row)) {
            outline.skip(reached_s, chunk->start_s, least_gap_s);
            reached_s = chunk->end_s();
            for (std::size_t i = 0; i < chunk->values.size(); ++i) {
                const double time_s = chunk->time_of(i);
                if (time_s >= from_s && time_s <= to_s) {
                    outline.add(time_s, chunk->values[i]);
                }
            }
        }
    }
    return outline.finish();
}

const Outline& SessionView::whole_trend(std::int64_t analysis, const std::string& name) {
    Outline& whole = trends_[{analysis, name}];
    if (whole.times_s.empty()) {
        Statement row(database_, "SELECT time_s, " + sql_name(name) +
                                     " FROM trends WHERE analysis = ? ORDER BY time_s");
        for (row.with(analysis); row.step();) {
            whole.times_s.push_back(row.real(0));
            whole.values.push_back(row.real(1));
        }
    }
    return whole;
}

TrendSummary SessionView::summary(std::int64_t analysis, const std::string& name, double from_s,
                                  double to_s) {
    const Outline& whole = whole_trend(analysis, name);
    TrendSummary result;
    double covered_s = 0;
    double sum = 0;
    double reached_s = from_s;
    for (std::size_t i = 0; i < whole.times_s.size(); ++i) {
        const double end_s = whole.times_s[i];
        const double inside_s = std::min(end_s, to_s) - std::max(end_s - kBlockSeconds, reached_s);
        reached_s = std::max(reached_s, end_s);
        if (const double value = whole.values[i]; inside_s > 0 && !std::isnan(value)) {
            covered_s += inside_s;
            sum += inside_s * value;
            result.min = std::fmin(result.min, value);
            result.max = std::fmax(result.max, value);
        }
    }
    if (covered_s > 0) {
        result.mean = sum / covered_s;
        result.share = covered_s / (to_s - from_s);
    }
    return result;
}

Outline SessionView::trend(std::int64_t analysis, const std::string& name, double from_s,
                           double to_s, int columns) {
    const Outline& whole = whole_trend(analysis, name);
    OutlineBuilder outline(from_s, to_s, columns);
    double reached_s = kNoValue;
    for (std::size_t i = 0; i < whole.times_s.size(); ++i) {
        const double end_s = whole.times_s[i];
        const double start_s = std::fmax(end_s - kBlockSeconds, reached_s);
        if (end_s > from_s && start_s < to_s) {
            outline.skip(reached_s, start_s, 1);
            outline.add(std::max(start_s, from_s), whole.values[i]);
            outline.add(std::min(end_s, to_s) - std::min(outline.width_s(), 1.0), whole.values[i]);
            reached_s = end_s;
        }
    }
    return outline.finish();
}

double SessionView::sample_at(ChannelId channel, double time_s) const {
    const double rate_hz = info_.channels.at(channel).rate_hz;
    double nearest_s = rate_hz > 0 ? 1 / rate_hz : 1;
    double value = kNoValue;
    Statement row = chunks_within(database_, "*", channel, time_s - nearest_s, time_s + nearest_s);
    while (row.step()) {
        const Chunk chunk = decode_chunk(row).value_or(Chunk{});
        for (std::size_t i = 0; i < chunk.values.size(); ++i) {
            if (const double away_s = std::abs(chunk.time_of(i) - time_s); away_s < nearest_s) {
                nearest_s = away_s;
                value = chunk.values[i];
            }
        }
    }
    return value;
}

Reading SessionView::reading_at(std::int64_t analysis, const std::string& name,
                                double time_s) const {
    Statement row(database_, "SELECT time_s, " + sql_name(name) +
                                 " FROM trends WHERE analysis = ? AND time_s BETWEEN ? AND ? "
                                 "ORDER BY time_s");
    if (!row.with(analysis, time_s, time_s + kBlockSeconds).step()) {
        return Reading::withheld("not analysed");
    }
    Statement note(database_,
                   "SELECT note FROM trend_notes WHERE analysis = ? AND name = ? AND time_s <= ? "
                   "ORDER BY time_s DESC");
    return {row.real(1), note.with(analysis, name, row.real(0)).step() ? note.text(0) : ""};
}

}  // namespace monro::store
