#include "core/formats/labchart/labchart_reader.h"

#include "core/formats/common/calendar.h"
#include "core/formats/common/channel_names.h"
#include "core/formats/common/limits.h"
#include "core/formats/common/queued_reader.h"
#include "core/formats/text/cut_off_check.h"
#include "core/formats/text/fields.h"
#include "core/formats/text/line_source.h"
#include "core/formats/text/stamped_rows.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace monro::formats {
namespace {

constexpr int kLabChartLinesPerFill = 2048;

struct BlockHeading {
    /// A tab, unless a spreadsheet has saved the file; 0 above the first heading.
    char delimiter = 0;
    double rate_hz = 0;
    /// Seconds since 1970.
    std::optional<double> date_s;
    bool times_from_block_start = true;
    std::vector<std::string> titles;
    std::vector<std::string> ranges;
    std::vector<std::string> units;

    /// Returns false for a line that is not "Key=", a tab and values.
    bool take(std::string_view line) {
        if (const char found = separator_after(line, "interval=")) {
            delimiter = found;
        }
        if (delimiter == 0 ||
            line.substr(0, line.find(delimiter)).find('=') == std::string_view::npos) {
            return false;
        }
        std::vector<std::string> values;
        for (const std::string_view field : split_fields(line, delimiter)) {
            values.push_back(clean_text(field));
        }
        const std::string key = to_lower(values.front());
        values.erase(values.begin());
        const std::string first = values.empty() ? "" : values.front();
        if (key == "interval=") {
            *this = {.delimiter = delimiter, .rate_hz = rate_from(first)};
        } else if (const auto day = parse_decimal(first); day && key == "exceldatetime=") {
            date_s = (*day - kDayNumberOf1970) * kSecondsPerDay;
        } else if (key == "timeformat=") {
            times_from_block_start = to_lower(first) == "startofblock";
        } else if (key == "channeltitle=") {
            titles = std::move(values);
            while (!titles.empty() && titles.back().empty()) {
                titles.pop_back();
            }
        } else if (key == "range=") {
            ranges = std::move(values);
        } else if (key == "unitname=") {
            units = std::move(values);
        }
        return true;
    }

    [[nodiscard]] std::string unit_of(std::size_t column) const {
        if (column < units.size() && units[column] != "*") {
            return units[column];
        }
        const std::size_t blank =
            column < ranges.size() ? ranges[column].find(' ') : std::string::npos;
        return blank == std::string::npos ? "" : ranges[column].substr(blank + 1);
    }

    static double rate_from(std::string_view interval) {
        const Fields words = split_fields(interval, ' ');
        const std::optional<double> number = parse_decimal(words[0]);
        const std::string unit = words.size() > 1 ? to_lower(words[1]) : "s";
        if (!number || (unit != "hz" && !seconds_in(unit))) {
            throw Error(fmt::format("'{}' is not a sample interval", utf8_prefix(interval, 40)));
        }
        const double rate_hz = unit == "hz" ? *number : 1 / (*number * *seconds_in(unit));
        check_rate(rate_hz);
        return roundest_rate(rate_hz, 1e-6);
    }
};

bool is_filled(std::string_view line) {
    return line.find_first_not_of("\t;,\" ") != std::string_view::npos;
}

class LabChartReader final : public QueuedReader {
public:
    explicit LabChartReader(const std::filesystem::path& path) : lines_(path) {
        recording.format = "labchart";
        lines_.report_guess(problems);
        // Later blocks may bring new channels, so all headings are read first.
        LineSource scan(path);
        bool in_heading = false;
        try {
            while (const std::optional<std::string_view> line = scan.next_line()) {
                if (heading_.take(*line)) {
                    in_heading = true;
                } else if (is_filled(*line) && std::exchange(in_heading, false)) {
                    const bool first = recording.channels.empty();
                    open_block(split_row(*line));
                    recording.start_unix_us = first && origin_date_s_ ? to_unix_us(*origin_date_s_)
                                                                      : recording.start_unix_us;
                }
            }
        } catch (const Error&) {
            // Reading meets the same damage, and reports it.
            if (recording.channels.empty()) {
                throw;
            }
        }
        rows_.reset();
        described_ = true;
    }

private:
    /// The fields before any comment, which is left in comment_.
    const Fields& split_row(std::string_view line) {
        split_fields(trim(line), heading_.delimiter, fields_);
        const auto mark =
            std::find_if(fields_.begin() + 1, fields_.end(), [](std::string_view field) {
                return field.starts_with('#') && !is_missing_word(field);
            });
        comment_.clear();
        for (const std::string_view part : std::span(mark, fields_.end())) {
            comment_.append(comment_.empty() ? "" : " ").append(part);
        }
        fields_.erase(mark, fields_.end());
        while (fields_.size() > 1 && fields_.back().empty()) {
            fields_.pop_back();
        }
        return fields_;
    }

    /// A channel whose unit changes becomes another channel.
    std::vector<ChannelId> block_channels() {
        std::vector<ChannelInfo>& known = recording.channels;
        std::vector<ChannelId> channels;
        for (std::size_t column = 0; column < heading_.titles.size(); ++column) {
            const ChannelInfo wanted{.name = heading_.titles[column],
                                     .unit = heading_.unit_of(column),
                                     .rate_hz = heading_.rate_hz};
            ChannelId channel = 0;
            while (channel < known.size() &&
                   (to_lower(known[channel].name) != to_lower(wanted.name) ||
                    known[channel].unit != wanted.unit ||
                    std::ranges::find(channels, channel) != channels.end())) {
                ++channel;
            }
            if (channel == known.size()) {
                check_channel_count(known.size() + 1);
                if (described_) {
                    throw Error("it changed while it was read");
                }
                known.push_back(wanted);
            }
            channels.push_back(channel);
        }
        return channels;
    }

    void open_block(const Fields& first_row) {
        if (heading_.titles.empty() || heading_.rate_hz == 0) {
            throw Error("a LabChart heading gives no interval or no channel titles");
        }
        check_channel_count(heading_.titles.size());
        const bool first = described_ ? !rows_ : recording.channels.empty();
        const double end_s = close_block();
        first_value_ = first_row.size() - std::min(first_row.size(), heading_.titles.size());
        const std::optional<double> stamp_s =
            parse_decimal(first_value_ > 0 ? first_row[first_value_ - 1] : "");
        stamped_ = stamp_s.has_value();
        std::optional<double> date_s = heading_.date_s;
        if (date_s && heading_.times_from_block_start) {
            *date_s += stamp_s.value_or(0);
        }
        origin_date_s_ = first ? date_s : origin_date_s_;
        double start_s = first ? 0 : end_s;
        if (!first && date_s && origin_date_s_ &&
            *date_s - *origin_date_s_ > end_s - 1 / heading_.rate_hz) {
            start_s = std::max(end_s, *date_s - *origin_date_s_);
        } else if (!first && described_) {
            problems.add(
                "block",
                fmt::format("the block at {:g} s has no usable date and follows without a break",
                            end_s));
        }
        origin_s_ = stamp_s.value_or(0) - start_s;
        rows_.emplace(block_channels(), exact_fit(heading_.rate_hz, 0), origin_s_, queue, problems);
        values_.resize(heading_.titles.size());
        rows_in_block_ = 0;
        block_rate_hz_ = heading_.rate_hz;
    }

    /// Returns the time at which it ends.
    double close_block() {
        if (!rows_) {
            return 0;
        }
        rows_->flush(true);
        return rows_->reached_s();
    }

    void take_row(const Fields& row) {
        const std::optional<double> stamp_s =
            stamped_ ? parse_decimal(field_at(row, first_value_ - 1))
                     : static_cast<double>(rows_in_block_++) / block_rate_hz_;
        if (cut_off_.is_cut_off(row, false, lines_, problems)) {
            return;
        }
        if (!stamp_s || row.size() != first_value_ + values_.size()) {
            problems.add("row", fmt::format("line {} is cut off or damaged and was left out",
                                            lines_.line_number()));
            return;
        }
        for (std::size_t i = 0; i < values_.size(); ++i) {
            const std::optional<double> value = parse_decimal(row[first_value_ + i]);
            values_[i] = value ? to_sample(*value) : kMissing;
            if (!value && !is_missing_word(row[first_value_ + i])) {
                problems.add("value", fmt::format("line {} holds text in place of a sample",
                                                  lines_.line_number()));
            }
        }
        rows_->add(*stamp_s, values_);
        if (!comment_.empty()) {
            // "#* text" is for all channels, "#2 text" for one.
            const std::size_t text =
                std::min(comment_.find_first_not_of("#*0123456789"), comment_.size());
            queue.push(Event{.time_s = *stamp_s - origin_s_,
                             .kind = event_kind::kNote,
                             .text = clean_text(std::string_view(comment_).substr(text))});
        }
    }

    double fill() override {
        try {
            for (int count = 0; count < kLabChartLinesPerFill; ++count) {
                const std::optional<std::string_view> line = lines_.next_line();
                if (!line) {
                    close_block();
                    return kEnd;
                }
                if (heading_.take(*line)) {
                    in_heading_ = true;
                } else if (is_filled(*line) && (in_heading_ || rows_)) {
                    split_row(*line);
                    if (std::exchange(in_heading_, false)) {
                        open_block(fields_);
                    }
                    take_row(fields_);
                }
            }
        } catch (const Error&) {
            close_block();
            throw;
        }
        if (!rows_) {
            return 0;
        }
        rows_->flush(false);
        return rows_->reached_s();
    }

    [[nodiscard]] double share_read() const override { return lines_.share_read(); }

    LineSource lines_;
    BlockHeading heading_;
    bool in_heading_ = false;
    /// The channels are final.
    bool described_ = false;
    Fields fields_;
    std::string comment_;
    CutOffCheck cut_off_{1};
    std::vector<float> values_;
    std::optional<double> origin_date_s_;
    // The current block.
    std::optional<StampedRows> rows_;
    std::size_t first_value_ = 0;
    bool stamped_ = false;
    double origin_s_ = 0;
    double block_rate_hz_ = 0;
    std::size_t rows_in_block_ = 0;
};

}  // namespace

std::unique_ptr<Reader> open_labchart(const std::filesystem::path& path) {
    return std::make_unique<LabChartReader>(path);
}

}  // namespace monro::formats
