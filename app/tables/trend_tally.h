#pragma once

#include "core/signal/results.h"

#include <map>
#include <set>

namespace monro::app {

/// Sums up every trend of a run: its mean, how often it had a value, and why not.
class TrendTally : public ResultSink {
public:
    struct Mean {
        double sum = 0;
        double last = 0;
        std::size_t count = 0;

        /// Leaves out what is not finite.
        void add(double value);
        [[nodiscard]] double value() const { return sum / static_cast<double>(count); }
    };
    struct Column {
        Mean mean;
        /// The blocks with each.
        std::map<Status, std::size_t> reasons;
        std::map<Status, std::size_t> caveats;
        bool open_drain_apart = false;
    };

    explicit TrendTally(const ResultLayout& layout);
    void on_trend(const TrendRow& row) override;
    void on_finding(const Event& event) override;

    [[nodiscard]] std::size_t rows() const { return rows_; }

protected:
    [[nodiscard]] const std::vector<Quantity>& trends() const { return trends_; }
    [[nodiscard]] const Column& column(std::size_t place) const { return columns_.at(place); }
    /// What the stages that failed said.
    [[nodiscard]] const std::set<std::string>& failures() const { return failures_; }
    /// Each caveat of a trend in words, and how long it held. The model's trends have none: they
    /// say what they are in their names.
    [[nodiscard]] std::map<std::string, std::string> caveats_of(std::size_t place) const;

private:
    std::vector<Quantity> trends_;
    std::vector<Column> columns_;
    std::set<std::string> failures_;
    std::size_t rows_ = 0;
};

}  // namespace monro::app
