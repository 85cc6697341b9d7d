#pragma once

#include "core/store/outline.h"

#include <map>
#include <span>

namespace monro::store {

/// Of the blocks that have a value; NaN if none has.
struct TrendSummary {
    double mean = kNoValue;
    double min = kNoValue;
    double max = kNoValue;
    /// The part of the span that they cover, 0 to 1.
    double share = 0;

    /// Counts a block that takes this part of the span.
    void add(double value, double part);
};

/// A period in which a trend keeps one reason for being withheld, or one caveat.
struct NotedPeriod {
    double from_s = 0;
    double to_s = 0;
    std::string note;
    bool withheld = false;
};

/// One trend in memory: a value for each block, and its notes where they change.
class TrendColumn {
public:
    /// Blocks come in time order, each with the time of its end.
    void add(double end_s, double value);
    /// The note holds from the block that ends at this time until the next note.
    void add_note(double end_s, const std::string& note);

    [[nodiscard]] std::span<const double> ends_s() const { return ends_s_; }
    [[nodiscard]] std::span<const double> values() const { return values_; }

    /// Each value spans the block that it describes.
    [[nodiscard]] Outline outline(double from_s, double to_s, int columns) const;
    /// Each block counts by its time inside the span.
    [[nodiscard]] TrendSummary summary(double from_s, double to_s) const;
    /// In the block that holds this time.
    [[nodiscard]] Reading at(double time_s) const;
    /// Those without a value, and those with a caveat, cut to the span. Countdowns are left off.
    [[nodiscard]] std::vector<NotedPeriod> noted(double from_s, double to_s) const;

private:
    /// Calls `visit` with the index, start and end of each block's part inside the span.
    template <class Visit>
    void for_each_block(double from_s, double to_s, const Visit& visit) const;

    std::vector<double> ends_s_;
    std::vector<double> values_;
    std::map<double, std::string> notes_{{-1.0, ""}};
};

}  // namespace monro::store
