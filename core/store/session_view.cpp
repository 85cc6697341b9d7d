#include "core/store/session_view.h"

#include "core/store/chunk.h"
#include "core/store/schema.h"
#include "core/store/writer_lock.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monro::store {
namespace {

// Whole chunks' extremes stand in for their samples from this width of a column on, and beyond
// this many samples, which are a little over an hour at 125 Hz.
constexpr double kCoarseColumnSeconds = kChunkSeconds / 2;
constexpr double kMostSamplesOutlined = 470'000;

Statement chunks_within(const Database& database, ChannelId channel, double from_s, double to_s) {
    Statement row(database,
                  "SELECT * FROM chunks WHERE start_s BETWEEN ? AND ? AND channel = ? "
                  "AND end_s >= ? ORDER BY start_s");
    row.with(from_s - kChunkSeconds, to_s, channel, from_s);
    return row;
}

std::string column_list(const std::vector<Quantity>& quantities) {
    std::string list;
    for (const Quantity& quantity : quantities) {
        list += ", " + sql_name(quantity.name);
    }
    return list;
}

// The table has no index, but its rows are in order of analysis and then of block.
std::int64_t first_beat_row(const Database& database, std::int64_t analysis, double from_s) {
    Statement row(database,
                  "SELECT analysis, onset_s FROM beats WHERE rowid >= ? ORDER BY rowid LIMIT 1");
    std::int64_t low = 0;
    auto high =
        static_cast<std::int64_t>(database.number("SELECT coalesce(max(rowid), 0) FROM beats"));
    while (low < high) {
        const std::int64_t middle = low + (high - low) / 2;
        if (row.with(middle).step() &&
            std::pair(row.integer(0), row.real(1)) < std::pair(analysis, from_s - kBlockSeconds)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

}  // namespace

SessionView::SessionView(std::filesystem::path path) : path_(std::move(path)) {
    info_ = read_info(*open());
    refresh();
}

// During a recording no connection is kept, as it would stop the recorder from folding its log in.
std::shared_ptr<const Database> SessionView::open() const {
    auto database =
        database_ ? database_ : std::make_shared<const Database>(path_, Database::Access::Read);
    database_ = recording_ ? nullptr : database;
    return database;
}

void SessionView::refresh() {
    recording_ = WriterLock::is_held(path_);
    end_s_ = read_end_s(*open());
    ++refreshes_;
}

std::vector<StoredAnalysis> SessionView::analyses() const {
    const auto database = open();
    std::vector<StoredAnalysis> all;
    Statement setting(*database, "SELECT key, value FROM settings WHERE analysis = ?");
    Statement quantity(*database,
                       "SELECT name, label, unit, explanation, decimals, of_table FROM quantities "
                       "WHERE analysis = ? ORDER BY rowid");
    for (Statement row(*database, "SELECT id FROM analyses ORDER BY id"); row.step();) {
        StoredAnalysis analysis{.id = row.integer(0)};
        for (setting.with(analysis.id); setting.step();) {
            analysis.settings[setting.text(0)] = setting.text(1);
        }
        for (quantity.with(analysis.id); quantity.step();) {
            (quantity.text(5) == "trends" ? analysis.trends : analysis.beat_features)
                .push_back({quantity.text(0), quantity.text(1), quantity.text(2), quantity.text(3),
                            static_cast<int>(quantity.integer(4))});
        }
        all.push_back(std::move(analysis));
    }
    return all;
}

std::vector<Event> SessionView::events() const {
    return read_events(*open(), "events");
}

std::vector<Event> SessionView::findings(std::int64_t analysis) const {
    return read_events(*open(), fmt::format("findings WHERE analysis = {}", analysis));
}

std::vector<Gap> SessionView::gaps() const {
    return read_gaps(*open());
}

bool SessionView::is_outdated(std::int64_t analysis) const {
    const auto database = open();
    return Statement(*database,
                     "SELECT 1 FROM settings WHERE analysis = 0 AND key = 'review.outdated' AND "
                     "CAST(value AS INTEGER) >= ?")
        .with(analysis)
        .step();
}

std::string SessionView::kept_plots() const {
    const auto database = open();
    Statement row(*database,
                  "SELECT value FROM settings WHERE analysis = 0 AND key = 'review.plots'");
    return row.step() ? row.text(0) : std::string();
}

const std::vector<SessionView::ChunkExtent>& SessionView::extents(ChannelId channel) const {
    auto& [known, refresh] = extents_[channel];
    if (refresh != refreshes_) {
        // The recorder joins its newest pieces into one chunk, so they are read again.
        double from_s = known.empty() ? -1 : known.back().start_s - 2 * kChunkSeconds;
        known.erase(std::ranges::lower_bound(known, from_s, {}, &ChunkExtent::start_s),
                    known.end());
        const auto database = open();
        // So is everything once a late backlog has added or changed an older chunk.
        double sum = 0;
        for (const ChunkExtent& chunk : known) {
            sum += 1 + (chunk.end_s - chunk.start_s) + std::fmax(chunk.high - chunk.low, 0);
        }
        Statement older(*database,
                        "SELECT total(1 + (end_s - start_s) + coalesce(max - min, 0)) FROM chunks "
                        "WHERE channel = ? AND start_s < ?");
        if (!older.with(channel, from_s).step() || std::abs(older.real(0) - sum) > 1e-4) {
            known.clear();
            from_s = -1;
        }
        Statement row(*database,
                      "SELECT start_s, end_s, min, max FROM chunks WHERE channel = ? AND "
                      "start_s >= ? ORDER BY start_s");
        for (row.with(channel, from_s); row.step();) {
            known.push_back({row.real(0), row.real(1), row.real(2), row.real(3)});
        }
        refresh = refreshes_;
    }
    return known;
}

Outline SessionView::wave(ChannelId channel, double from_s, double to_s, int columns) const {
    const double rate_hz = info_.channels.at(channel).rate_hz;
    const double span_s = to_s - from_s;
    if (span_s < kCoarseColumnSeconds * columns && span_s * rate_hz <= kMostSamplesOutlined) {
        OutlineBuilder outline(from_s, to_s, columns, rate_hz);
        const double margin_s = rate_hz > 0 ? 1 / rate_hz : 0;
        read(channel, from_s - margin_s, to_s + margin_s, outline);
        return outline.finish();
    }
    OutlineBuilder outline(from_s, to_s, columns, 0);
    for (const ChunkExtent& chunk : extents(channel)) {
        outline.add_period(chunk.start_s, chunk.end_s, chunk.low, chunk.high);
    }
    return outline.finish();
}

void SessionView::read(ChannelId channel, double from_s, double to_s, SampleSink& sink,
                       const Progress& progress) const {
    const auto database = open();
    for (Statement row = chunks_within(*database, channel, from_s, to_s); row.step();) {
        if (const auto chunk = decode_chunk(row)) {
            chunk->send_to(sink);
            report_progress(progress, std::max(0.0, chunk->start_s - from_s) / (to_s - from_s));
        }
    }
}

double SessionView::sample_at(ChannelId channel, double time_s) const {
    const double rate_hz = info_.channels.at(channel).rate_hz;
    double nearest_s = rate_hz > 0 ? 1 / rate_hz : 1;
    double value = kNoValue;
    const auto database = open();
    Statement row = chunks_within(*database, channel, time_s - nearest_s, time_s + nearest_s);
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

void SessionView::read_columns(std::int64_t analysis, const std::vector<Quantity>& trends) const {
    std::vector<Quantity> stale;
    std::vector<Kept<TrendColumn>*> targets;
    const auto last_s = [](const Kept<TrendColumn>* kept) {
        return kept->content.ends_s().empty() ? -1 : kept->content.ends_s().back();
    };
    for (const Quantity& trend : trends) {
        if (Kept<TrendColumn>& kept = columns_[{analysis, trend.name}];
            kept.refresh != refreshes_) {
            stale.push_back(trend);
            targets.push_back(&kept);
        }
    }
    if (stale.empty()) {
        return;
    }
    const double after_s = last_s(std::ranges::min(targets, {}, last_s));
    const auto database = open();
    Statement row(*database, "SELECT time_s" + column_list(stale) +
                                 " FROM trends WHERE analysis = ? AND time_s > ? ORDER BY 1");
    for (row.with(analysis, after_s); row.step();) {
        const double end_s = row.real(0);
        for (int position = 1; Kept<TrendColumn> * target : targets) {
            if (end_s > last_s(target)) {
                target->content.add(end_s, row.real(position));
            }
            ++position;
        }
    }
    Statement note(*database,
                   "SELECT time_s, note FROM trend_notes WHERE analysis = ? AND name = ? "
                   "AND time_s > ? ORDER BY 1");
    for (std::size_t i = 0; i < stale.size(); ++i) {
        for (note.with(analysis, stale[i].name, after_s); note.step();) {
            targets[i]->content.add_note(note.real(0), note.text(1));
        }
        targets[i]->refresh = refreshes_;
    }
}

const TrendColumn& SessionView::column(std::int64_t analysis, const std::string& name) const {
    read_columns(analysis, {{name}});
    return columns_.at({analysis, name}).content;
}

std::map<std::string, TrendSummary> SessionView::summaries(const StoredAnalysis& analysis,
                                                           double from_s, double to_s) const {
    std::vector<TrendSummary> all(analysis.trends.size());
    const auto database = open();
    Statement row(*database, "SELECT time_s" + column_list(analysis.trends) +
                                 " FROM trends WHERE analysis = ? AND time_s BETWEEN ? AND ?");
    for (row.with(analysis.id, from_s, to_s + kBlockSeconds); row.step();) {
        const double inside_s =
            std::min(row.real(0), to_s) - std::max(row.real(0) - kBlockSeconds, from_s);
        for (std::size_t i = 0; i < all.size(); ++i) {
            all[i].add(row.real(static_cast<int>(i) + 1), inside_s / (to_s - from_s));
        }
    }
    std::map<std::string, TrendSummary> by_name;
    for (std::size_t i = 0; i < all.size(); ++i) {
        by_name[analysis.trends[i].name] = all[i];
    }
    return by_name;
}

void SessionView::for_each_beat(const StoredAnalysis& analysis, ChannelId channel, double from_s,
                                double to_s, const std::function<void(const Beat&)>& visit) const {
    const auto database = open();
    Statement row(*database, "SELECT analysis, channel, onset_s, peak_s, end_s, valid, artefact" +
                                 column_list(analysis.beat_features) +
                                 " FROM beats WHERE rowid >= ? ORDER BY rowid");
    row.with(first_beat_row(*database, analysis.id, from_s));
    Beat beat{.channel = channel, .features = std::vector<float>(analysis.beat_features.size())};
    while (row.step() &&
           std::pair(row.integer(0), row.real(2)) < std::pair(analysis.id, to_s + kBlockSeconds)) {
        beat.onset_s = row.real(2);
        if (row.integer(0) != analysis.id || row.index(1) != channel || beat.onset_s < from_s ||
            beat.onset_s >= to_s) {
            continue;
        }
        beat.peak_s = row.real(3);
        beat.end_s = row.real(4);
        beat.artefact = row.integer(5) != 0 ? Artefact::None : parse_artefact(row.text(6));
        for (std::size_t i = 0; i < beat.features.size(); ++i) {
            beat.features[i] = static_cast<float>(row.real(7 + static_cast<int>(i)));
        }
        visit(beat);
    }
}

}  // namespace monro::store
