#include "app/cohort/stored_history.h"

#include "app/cohort/batch.h"
#include "app/cohort/named_span.h"
#include "app/cohort/recording_summary.h"
#include "core/formats/text/fields.h"
#include "core/formats/text/line_source.h"
#include "core/signal/text.h"
#include "dsp/summary/named_events.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <utility>

namespace monro::app {
namespace {

constexpr std::size_t kMostNoteBytes = 40;

/// Whether the text begins with punctuation or a blank, in UTF-8, or is empty.
bool is_no_letter(std::string_view text) {
    const auto first = static_cast<unsigned char>(text.empty() ? ' ' : text[0]);
    return first < 128 ? std::isalnum(first) == 0
                       : first == 0xC2 || first == 0xE2 || text.starts_with("\xC3\x97") ||
                             text.starts_with("\xE3\x80") || text.starts_with("\xEF\xBC");
}

/// Of each beginning by which dsp::events_called() would find the note.
std::string note_checksums(const std::string& note) {
    const std::string text = to_lower(note);
    std::string sums;
    for (std::size_t size = 1; size <= std::min(text.size(), kMostNoteBytes); ++size) {
        if (is_no_letter(std::string_view(text).substr(size))) {
            sums += digest_of(text.substr(0, size)) + " ";
        }
    }
    return sums;
}

/// Takes the first word from a text.
double take_stored_number(std::string_view& text) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    return parse_number(word).value_or(kNoValue);
}

Event stored_event(std::string_view key, const std::string& text, const std::string& wanted) {
    Event event;
    event.time_s = take_stored_number(key);
    event.duration_s = take_stored_number(key);
    event.value = take_stored_number(key);
    event.kind = key;
    event.text = text;
    if (event.kind == event_kind::kNote || event.kind == event_kind::kDrug) {
        event.text.clear();
        // NAME=VALUE asks for a dose.
        for (const std::string& words : {wanted.substr(0, wanted.rfind('=')), wanted}) {
            event.text = text.find(digest_of(words)) == std::string::npos ? event.text : words;
        }
    }
    return event;
}

struct StoredHistory {
    /// Its trends hold only their notes, under the names of the table of trends.
    dsp::SummarisedRecording recording;
    /// Those that have a value.
    std::vector<Quantity> filled;
};

StoredHistory read_history(const BatchStore& batch, const std::string& recording,
                           const std::string& wanted_events) {
    const auto entries = load_entries(batch.history_path(recording));
    if (!entries) {
        throw Error(
            fmt::format("it lacks the notes and events of {}; run the batch again", recording));
    }
    StoredHistory stored;
    store::TrendHistory& history = stored.recording.history;
    const std::string wanted = to_lower(trim(wanted_events));
    for (const auto& [kind, key, value] : *entries) {
        std::string_view rest = value;
        if (kind == "note") {
            const double time_s = take_stored_number(rest);
            history.trends[key].add_note(time_s, std::string(rest));
        } else if (kind == "event") {
            history.events.push_back(stored_event(key, value, wanted));
        } else if (kind == "setting") {
            history.settings[key] = value;
        } else if (kind == "clock") {
            stored.recording.clock = {take_stored_number(rest), key == "local"};
        } else if (kind == "length") {
            history.end_s = take_stored_number(rest);
        } else if (kind == "trend") {
            const double decimals = std::fmin(std::fmax(take_stored_number(rest), 0), 9);
            stored.filled.push_back({key, std::string(rest), "", "", static_cast<int>(decimals)});
        } else if (kind == "unit" && !stored.filled.empty()) {
            stored.filled.back().unit = key;
            stored.filled.back().explanation = value;
        }
    }
    return stored;
}

dsp::SummarisedRecording load_member(const BatchStore& batch, const std::string& name,
                                     const dsp::SummarySource::Wanted& wanted) {
    StoredHistory stored = read_history(batch, name, wanted.events);
    auto noted = std::exchange(stored.recording.history.trends, {});
    formats::LineSource lines(batch.trends_path(name));
    formats::Fields fields = formats::split_fields(lines.next_line().value_or(""), ',');
    struct Column {
        std::size_t field;
        LevelScale scale;
        store::TrendColumn* target;
    };
    std::vector<Column> columns;
    for (const std::string& trend : wanted.trends) {
        const auto [place, fresh] = stored.recording.history.trends.try_emplace(trend);
        if (!fresh) {
            continue;
        }
        // A trend without a value still has its blocks, and its reasons.
        const auto own = std::ranges::find(stored.filled, trend, [](const Quantity& each) {
            return pooled_trend(each).first.name;
        });
        const bool filled = own != stored.filled.end();
        const std::string& heading = filled ? own->name : trend;
        const auto field = std::ranges::find(fields, heading);
        if (field != fields.end() &&
            (filled || std::ranges::count(stored.filled, trend, &Quantity::name) == 0)) {
            place->second = noted[heading];
            columns.push_back({static_cast<std::size_t>(field - fields.begin()),
                               filled ? pooled_trend(*own).second : LevelScale(), &place->second});
        }
    }
    const std::size_t width = fields.size();
    for (double last_s = 0; const std::optional<std::string_view> line = lines.next_line();) {
        formats::split_fields(*line, ',', fields);
        const double time_s = parse_number(formats::field_at(fields, 0)).value_or(kNoValue);
        if (fields.size() != width || !(time_s > last_s)) {
            throw Error(
                fmt::format("line {} of the trends of {} is damaged; delete that file and "
                            "run the batch again",
                            lines.line_number(), name));
        }
        last_s = time_s;
        for (const Column& column : columns) {
            column.target->add(
                time_s, column.scale.apply(parse_number(fields[column.field]).value_or(kNoValue)));
        }
    }
    return std::move(stored.recording);
}

std::filesystem::path batch_folder_of(const std::filesystem::path& results) {
    return results.filename() == kSummaryName ? results.parent_path() : results;
}

}  // namespace

HistoryWriter::HistoryWriter(ByteOutput& output, const ResultLayout& layout,
                             const Settings& settings, const dsp::WallClock& clock)
    : output_(output) {
    output_.write(kStoredHeading);
    for (const auto& [key, value] : settings) {
        put("setting", key, value);
    }
    put("clock", clock.is_local ? "local" : "file", fmt::format("{}", clock.start_s));
    for (const Quantity& trend : layout.trends) {
        columns_.push_back({trend});
    }
}

void HistoryWriter::put(const char* kind, const std::string& key, const std::string& value) {
    output_.write(StoredEntry{kind, key, value}.line());
}

void HistoryWriter::on_event(const Event& event) {
    using namespace event_kind;
    // A span is told at its start how things stood, which is no event of its own.
    if (of_span && event.time_s == 0 && is_standing(event) && event.kind != kSetting) {
        return;
    }
    put("event",
        fmt::format("{} {} {} {}", event.time_s, event.duration_s, event.value, event.kind),
        event.kind == kNote || event.kind == kDrug ? note_checksums(event.text)
        : event.kind == kSetting                   ? event.text
                                                   : "");
}

void HistoryWriter::on_finding(const Event& event) {
    if (dsp::counts_as_event(event)) {
        on_event(event);
    }
}

void HistoryWriter::on_trend(const TrendRow& row) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        Column& column = columns_[i];
        column.filled = column.filled || row.readings[i].has_value();
        const Status status = row.readings[i].status.without_countdown();
        if (std::exchange(column.status, status) != status) {
            put("note", column.trend.name, fmt::format("{} {}", row.time_s, status.text()));
        }
    }
}

void HistoryWriter::finish(double end_s) {
    for (const auto& [trend, status, filled] : columns_) {
        if (filled) {
            put("trend", trend.name, fmt::format("{} {}", trend.decimals, trend.label));
            put("unit", trend.unit, trend.explanation);
        }
    }
    put("length", "", fmt::format("{}", end_s));
    output_.write(kStoredEnd);
}

bool is_batch_output(const std::filesystem::path& results) {
    return BatchStore(batch_folder_of(results)).exists();
}

dsp::SummarySource source_of_batch(const std::filesystem::path& results,
                                   std::vector<dsp::SummarySource::Member> chosen,
                                   const Progress& progress) {
    const std::filesystem::path folder = batch_folder_of(results);
    const BatchStore store(folder);
    const std::optional<BatchPlan> plan = store.load_plan();
    if (!plan || !std::filesystem::exists(folder / kSummaryName)) {
        throw Error("it is not the output folder of a finished batch");
    }
    dsp::SummarySource source{.cohort = std::move(chosen)};
    const bool all = source.cohort.empty();
    const std::string digest = plan->digest();
    std::size_t failed = 0;
    for (const std::string& recording : plan->recordings) {
        const std::optional<RecordingResult> result = store.load_result(recording);
        if (!result || result->plan_digest != digest) {
            throw Error(fmt::format("it lacks the result of {}; run the batch again", recording));
        }
        failed += result->failure.empty() ? 0 : 1;
        if (all && result->failure.empty()) {
            source.cohort.push_back({recording});
        }
    }
    if (source.cohort.empty()) {
        throw Error("it has no analysed recording");
    }
    if (const auto span = plan->settings.find(kSpanSetting); span != plan->settings.end()) {
        source.warnings.push_back(fmt::format(
            "only the span '{}' was analysed, and times count from its start", span->second));
    }
    if (failed > 0) {
        source.warnings.push_back(
            fmt::format("{} of the batch's files could not be analysed; see failures.csv", failed));
    }
    for (std::size_t i = 0; i < source.cohort.size(); ++i) {
        report_progress(progress,
                        static_cast<double>(i) / static_cast<double>(source.cohort.size()));
        const StoredHistory stored = read_history(store, source.cohort[i].recording, "");
        dsp::add_event_names(stored.recording.history.events, source.event_names);
        for (const Quantity& trend : stored.filled) {
            if (const Quantity pooled = pooled_trend(trend).first;
                source.find(pooled.name) == nullptr) {
                source.trends.push_back(pooled);
            }
        }
    }
    source.load = [store, members = source.cohort](std::size_t member,
                                                   const dsp::SummarySource::Wanted& wanted,
                                                   const Progress& /*progress*/) {
        return load_member(store, members.at(member).recording, wanted);
    };
    return source;
}

}  // namespace monro::app
