#include "core/formats/lvm/lvm_rows.h"

#include "core/formats/common/calendar.h"
#include "core/formats/common/channel_names.h"
#include "core/formats/common/limits.h"
#include "core/signal/error.h"
#include "core/signal/samples.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace monro::formats {

bool LvmRows::next() {
    samples_.clear();
    while (samples_.empty()) {
        const std::optional<std::string_view> line = lines_.next_line();
        if (!line) {
            return false;
        }
        // What follows the key counts, not what it states: a spreadsheet may have saved the file.
        for (const char* const key : {"separator", "channels", "x_value"}) {
            const char found = separator_after(*line, key);
            delimiter_ = found == 0 ? delimiter_ : found;
        }
        split_fields(*line, delimiter_, fields_);
        if (separator_after(*line, "x_value") != 0) {
            open_segment();
        } else if (!fields_[0].empty() && !parse_decimal(fields_[0])) {
            take_heading_line();
        } else if (!columns_.empty()) {
            take_row();
        }
    }
    return true;
}

void LvmRows::take_heading_line() {
    constexpr std::array<std::string_view, 6> keys{"date",        "time", "y_unit_label",
                                                   "x_dimension", "x0",   "delta_x"};
    const std::string key = to_lower(fields_[0]);
    if (key == "channels") {
        headings_.erase("y_unit_label");
    } else if (std::ranges::find(keys, key) != keys.end()) {
        headings_[key].assign(fields_.begin(), fields_.end());
    } else if (in_rows_ && fields_.size() > 1 && parse_decimal(fields_[1])) {
        warnings_->add(
            "value", fmt::format("line {} lacks a readable time or sample", lines_.line_number()));
    }
    in_rows_ = in_rows_ && key != "channels";
}

std::string LvmRows::heading(const std::string& key, std::size_t field) const {
    const auto found = headings_.find(to_lower(key));
    return found != headings_.end() && field < found->second.size()
               ? clean_text(found->second[field])
               : "";
}

ChannelId LvmRows::channel_for(const ChannelInfo& wanted) {
    for (ChannelId channel = 0; channel < channels_.size(); ++channel) {
        if (channels_[channel].name == wanted.name && channels_[channel].unit == wanted.unit &&
            std::ranges::find(columns_, channel, &Column::channel) == columns_.end()) {
            return channel;
        }
    }
    check_channel_count(channels_.size() + 1);
    channels_.push_back(wanted);
    return channels_.size() - 1;
}

void LvmRows::open_segment() {
    if (const std::string dimension = heading("X_Dimension", 1);
        !dimension.empty() && to_lower(dimension) != "time") {
        throw Error(fmt::format("its X axis is '{}', not time", dimension));
    }
    in_rows_ = true;
    columns_.clear();
    comment_field_.reset();
    rows_in_segment_ = 0;
    segment_date_s_ =
        parse_date_time(heading("Date", 1) + ' ' + heading("Time", 1), DateOrder::DayFirst);
    first_date_s_ = channels_.empty() ? segment_date_s_ : first_date_s_;
    for (std::size_t field = 1, time_field = 0; field < fields_.size(); ++field) {
        if (to_lower(fields_[field]) == "x_value") {
            time_field = field;
        } else if (to_lower(fields_[field]) == "comment") {
            comment_field_ = field;
        } else if (!fields_[field].empty()) {
            const NameAndUnit split = split_heading(clean_text(fields_[field]));
            const std::string label = heading("Y_Unit_Label", field);
            const double period_s = parse_decimal(heading("Delta_X", field)).value_or(0);
            const ChannelId channel = channel_for({.name = split.name,
                                                   .unit = label.empty() ? split.unit : label,
                                                   .rate_hz = period_s > 0 ? 1 / period_s : 0});
            columns_.push_back({field, time_field, channel,
                                parse_decimal(heading("X0", field)).value_or(0), period_s});
        }
    }
}

void LvmRows::take_row() {
    if (std::ranges::all_of(fields_, &std::string_view::empty)) {
        return;
    }
    if (cut_off_.is_cut_off(fields_, false, lines_, *warnings_)) {
        return;
    }
    for (const Column& column : columns_) {
        const std::string_view field = field_at(fields_, column.field);
        const std::string_view time = field_at(fields_, column.time_field);
        const std::optional<double> value = parse_decimal(field);
        const std::optional<double> x_s =
            time.empty() && column.period_s > 0
                ? column.x0_s + static_cast<double>(rows_in_segment_) * column.period_s
                : parse_decimal(time);
        if (!field.empty() && (!x_s || (!value && !is_missing_word(field)))) {
            warnings_->add("value", fmt::format("line {} lacks a readable time or sample",
                                                lines_.line_number()));
        }
        if (field.empty() || !x_s) {
            continue;
        }
        if (rows_in_segment_ == 0 && samples_.empty() && last_stamp_s_ &&
            *x_s + offset_s_ <= *last_stamp_s_) {
            const double dated_s =
                segment_date_s_ && first_date_s_ ? *segment_date_s_ - *first_date_s_ : 0;
            offset_s_ = std::max(dated_s, *last_stamp_s_ + column.period_s - *x_s);
        }
        samples_.push_back(
            {column.channel, *x_s + offset_s_, value ? to_sample(*value) : kMissing});
    }
    if (!samples_.empty() && samples_.front().channel == columns_.front().channel) {
        last_stamp_s_ = samples_.front().stamp_s;
    }
    ++rows_in_segment_;
}

std::string LvmRows::comment() const {
    return comment_field_ ? clean_text(field_at(fields_, *comment_field_)) : "";
}

}  // namespace monro::formats
