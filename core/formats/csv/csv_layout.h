#pragma once

#include "core/formats/common/channel_names.h"
#include "core/formats/text/fields.h"
#include "core/formats/text/line_source.h"

#include <cstdint>
#include <utility>

namespace monro::formats {

enum class ColumnUse : std::uint8_t {
    Signal,
    Time,
    /// The date that goes with a separate column of clock times.
    Date,
    /// Named as time, but written in no known form.
    UnreadableTime,
    /// Comments, which become events.
    Note,
    /// Words that are not read.
    Text,
    /// Row numbers, further time columns and empty columns.
    Ignored,
};

struct CsvColumn {
    std::string name;
    std::string unit;
    ColumnUse use = ColumnUse::Signal;
};

/// How a delimited text file is written.
struct CsvLayout {
    char delimiter = ',';
    /// 0 where the first rows do not show it.
    char decimal = 0;
    /// Before the first row of samples.
    std::size_t heading_lines = 0;
    std::vector<CsvColumn> columns;
    /// From a line above the table; 0 without one.
    double stated_rate_hz = 0;
    std::vector<std::pair<std::string, std::string>> identity;

    [[nodiscard]] std::optional<std::size_t> find(ColumnUse use) const;
};

/// Works the layout out from the first lines. Throws Error if they hold no table of numbers.
[[nodiscard]] CsvLayout detect_csv_layout(LineSource& lines);

}  // namespace monro::formats
