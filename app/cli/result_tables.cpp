#include "app/cli/result_tables.h"

#include "app/tables/column_order.h"
#include "core/signal/text.h"
#include "dsp/pipeline/catalogue.h"

#include <array>
#include <charconv>

namespace monro::cli {
namespace {

/// The shortest text that reads back as the same number, and a comma. Nothing but the comma for
/// NaN.
template <class Number>
void add_field(std::string& line, Number value) {
    if (std::isfinite(value)) {
        std::array<char, 32> text;
        line.append(text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr);
    }
    line += ',';
}

void add_time(std::string& line, double time_s) {
    std::array<char, 400> text;
    const double rounded = std::round(time_s * 1e4) / 1e4;
    line.append(text.data(), std::to_chars(text.data(), text.data() + text.size(), rounded,
                                           std::chars_format::fixed)
                                 .ptr);
    line += ',';
}

void add_text(std::string& line, std::string_view text) {
    line += csv_text(text);
    line += ',';
}

}  // namespace

void ResultTable::end_line() {
    line.back() = '\n';
    output_.write(line);
    line.clear();
}

TrendTable::TrendTable(const std::string& name, const std::string& input)
    : ResultTable(name, input), order_(app::trend_order()) {
    add_text(line, "time_s");
    for (const std::size_t column : order_) {
        add_text(line, dsp::result_layout().trends[column].name);
    }
    end_line();
}

void TrendTable::on_trend(const TrendRow& row) {
    add_time(line, row.time_s);
    for (const std::size_t column : order_) {
        add_field(line, static_cast<float>(row.readings[column].value));
    }
    end_line();
}

BeatTable::BeatTable(const std::string& name, const std::string& input, const RecordingInfo& info)
    : ResultTable(name, input), channels_(info.channels), order_(app::beat_feature_order()) {
    line += "channel,onset_s,peak_s,valid,";
    for (std::size_t i = 0; i < order_.size(); ++i) {
        line += i == app::kFeaturesBeforeNames ? "channel_name,reason," : "";
        add_text(line, dsp::result_layout().beat_features[order_[i]].name);
    }
    end_line();
}

void BeatTable::on_beat(const Beat& beat) {
    const ChannelInfo& channel = channels_.at(beat.channel);
    add_text(line, role_name(channel.role));
    add_time(line, beat.onset_s);
    add_time(line, beat.peak_s);
    line += beat.valid() ? "1," : "0,";
    for (std::size_t i = 0; i < order_.size(); ++i) {
        if (i == app::kFeaturesBeforeNames) {
            add_text(line, channel.name);
            add_text(line, artefact_name(beat.artefact));
        }
        add_field(line, beat.features[order_[i]]);
    }
    end_line();
}

NoteTable::NoteTable(const std::string& name, const std::string& input)
    : ResultTable(name, input), notes_(dsp::result_layout().trends.size()) {
    line += "time_s,trend,note,";
    end_line();
}

void NoteTable::on_trend(const TrendRow& row) {
    for (std::size_t column = 0; column < notes_.size(); ++column) {
        if (row.readings[column].note != notes_[column]) {
            notes_[column] = row.readings[column].note;
            add_time(line, row.time_s);
            add_text(line, dsp::result_layout().trends[column].name);
            add_text(line, notes_[column]);
            end_line();
        }
    }
}

FindingTable::FindingTable(const std::string& name, const std::string& input,
                           const RecordingInfo& info)
    : ResultTable(name, input), channels_(info.channels) {
    line += "time_s,duration_s,kind,channel,text,value,";
    end_line();
}

void FindingTable::on_finding(const Event& event) {
    add_time(line, event.time_s);
    add_time(line, event.duration_s);
    add_text(line, event.kind);
    add_text(line, event.channel ? role_name(channels_.at(*event.channel).role) : "");
    add_text(line, event.text);
    add_field(line, static_cast<float>(event.value));
    end_line();
}

}  // namespace monro::cli
