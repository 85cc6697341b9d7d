// Any device that prints one line of numbers for each sample.
#include "acquisition/protocols/common/framing.h"
#include "acquisition/protocols/protocols.h"
#include "core/signal/error.h"
#include "core/signal/samples.h"
#include "core/signal/text.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace monro::acquisition {
namespace {

constexpr std::string_view kSkippedColumn = "-";

struct LineColumn {
    SignalInfo signal;
    double scale = 1;
};

std::vector<LineColumn> line_columns(const Options& options) {
    const std::vector<std::string> headings = list_option(options, "columns");
    const std::vector<std::string> scales = list_option(options, "scale");
    if (headings.empty()) {
        throw Error("columns is empty; name each one, as in \"icp[mmHg], abp[mmHg]\"");
    }
    if (scales.size() != 1 && scales.size() != headings.size()) {
        throw Error("scale needs one number, or one for each column");
    }
    std::vector<LineColumn> columns;
    for (const std::string_view heading : headings) {
        const std::size_t bracket = heading.ends_with(']') ? heading.find('[') : std::string::npos;
        const std::string name(trim(heading.substr(0, bracket)));
        const std::string unit(
            bracket == std::string::npos
                ? ""
                : trim(heading.substr(bracket + 1, heading.size() - bracket - 2)));
        const bool repeated = std::ranges::any_of(
            columns, [&](const LineColumn& other) { return other.signal.name == name; });
        if (name.empty() || (repeated && name != kSkippedColumn)) {
            throw Error("columns needs a different name for each one, or - to skip one");
        }
        const std::optional<double> scale = parse_number(scales[columns.size() % scales.size()]);
        if (!scale || *scale == 0) {
            throw Error("scale needs numbers other than 0");
        }
        columns.push_back({{name, unit, number_option(options, "rate")}, *scale});
    }
    return columns;
}

/// The first of semicolon, tab and comma that a line holds is its delimiter; else runs of blanks.
std::vector<std::string_view> split_line(std::string_view line, bool one_column) {
    std::vector<std::string_view> fields;
    char delimiter = ' ';
    for (const char candidate : {',', '\t', ';'}) {
        delimiter = line.find(candidate) != std::string_view::npos ? candidate : delimiter;
    }
    if (one_column && delimiter == ' ') {
        return {line};
    }
    for (std::size_t from = 0; from < line.size();) {
        const std::size_t end = std::min(line.find(delimiter, from), line.size());
        if (delimiter != ' ' || end > from) {
            fields.push_back(trim(line.substr(from, end - from)));
        }
        from = end + 1;
    }
    return fields;
}

/// "12.5", "12,5" or "icp:12.5"; NaN for the words that microcontrollers print in place of a
/// number.
std::optional<double> parse_line_field(std::string_view field) {
    std::string text = to_lower(trim(field.substr(field.find_last_of(":=") + 1)));
    if (text.empty() || text == "nan" || text == "inf" || text == "-inf" || text == "ovf") {
        return kMissing;
    }
    std::ranges::replace(text, ',', '.');
    return parse_number(text);
}

class Lines final : public Protocol {
public:
    Lines(const ProtocolSetup& setup, DeviceSink& sink)
        : sink_(sink), columns_(line_columns(setup.options)) {}

    void start(double /*now_s*/) override { joined_late_ = true; }

    void feed(ByteSpan bytes, double /*now_s*/) override {
        lines_.feed(bytes, [this](std::string_view line, bool whole) {
            // The first line after opening may have lost its first digits.
            if (std::exchange(joined_late_, false) || (whole && line.starts_with('#'))) {
                return;
            }
            if (!whole || !accept(trim(line))) {
                reject(line);
            }
        });
    }
    void finish() override { lines_.finish(sink_); }

private:
    bool accept(std::string_view line) {
        const std::vector<std::string_view> fields = split_line(line, columns_.size() == 1);
        if (line.empty() || fields.size() != columns_.size()) {
            return false;
        }
        values_.clear();
        for (const LineColumn& column : columns_) {
            const auto value =
                column.signal.name == kSkippedColumn ? 0 : parse_line_field(fields[values_.size()]);
            if (!value) {
                return false;
            }
            const double scaled = *value * column.scale;
            values_.push_back(std::abs(scaled) < 1e30 ? static_cast<float>(scaled) : kMissing);
        }
        sink_.on_frame("line");
        for (std::size_t i = 0; i < columns_.size(); ++i) {
            const SignalInfo& signal = columns_[i].signal;
            if (signal.name != kSkippedColumn) {
                sink_.on_measurement({signal.name,
                                      signal.unit,
                                      signal.rate_hz,
                                      samples_ / signal.rate_hz,
                                      {&values_[i], 1}});
            }
        }
        ++samples_;
        return true;
    }

    void reject(std::string_view line) {
        sink_.on_bad_frame();
        // A line without digits is a message, and took no sample's place.
        if (samples_ > 0 && line.find_first_of("0123456789") != std::string_view::npos) {
            ++samples_;
            sink_.on_loss("a line was damaged", Loss::Estimated);
        }
    }

    DeviceSink& sink_;
    std::vector<LineColumn> columns_;
    LineCutter lines_{1024};
    std::vector<float> values_;
    bool joined_late_ = false;
    double samples_ = 0;
};

std::vector<SignalInfo> line_signals(const Options& options) {
    std::vector<SignalInfo> signals;
    for (const LineColumn& column : line_columns(options)) {
        if (column.signal.name != kSkippedColumn) {
            signals.push_back(column.signal);
        }
    }
    return signals;
}

}  // namespace

DeviceKind lines_kind() {
    return {
        .name = "lines",
        .title = "Lines of text",
        .remedy = "check its cable, the baud rate and the number of columns",
        .options = {{"baud", "Baud rate", "115200", "", {}, 300, 4000000},
                    {"columns", "Columns", "",
                     "A name for each, with its unit: icp[mmHg], abp[mmHg]. A - skips a column."},
                    {"rate",
                     "Lines per second",
                     "",
                     "The device must keep this rate by its own clock.",
                     {},
                     1,
                     50000},
                    {"scale", "Scale", "1",
                     "What the numbers are multiplied by: one factor, or one for each column."}},
        .signals = line_signals,
        .line = line_by_baud,
        .make_protocol = make_protocol<Lines>};
}

}  // namespace monro::acquisition
