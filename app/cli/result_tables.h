#pragma once

#include "app/cli/console.h"
#include "core/signal/results.h"

#include <string>
#include <vector>

// The CSV files that `analyze` writes.
namespace monro::cli {

/// A CSV file of results. It appears on commit().
class ResultTable : public ResultSink {
public:
    ResultTable(const std::string& name, const std::string& input) : output_(name, input) {}
    void commit() { output_.commit(); }

protected:
    void end_line();

    std::string line;

private:
    TextOutput output_;
};

/// time_s and a column for each trend.
class TrendTable final : public ResultTable {
public:
    TrendTable(const std::string& name, const std::string& input);
    void on_trend(const TrendRow& row) override;

private:
    std::vector<std::size_t> order_;
};

/// A row for every beat.
class BeatTable final : public ResultTable {
public:
    BeatTable(const std::string& name, const std::string& input, const RecordingInfo& info);
    void on_beat(const Beat& beat) override;

private:
    std::vector<ChannelInfo> channels_;
    std::vector<std::size_t> order_;
};

/// time_s, trend, note: a row whenever the reason for a missing value, or a caveat, changes.
class NoteTable final : public ResultTable {
public:
    NoteTable(const std::string& name, const std::string& input);
    void on_trend(const TrendRow& row) override;

private:
    std::vector<std::string> notes_;
};

/// What analysis found: artefacts, plateau waves, the drain opening.
class FindingTable final : public ResultTable {
public:
    FindingTable(const std::string& name, const std::string& input, const RecordingInfo& info);
    void on_finding(const Event& event) override;

private:
    std::vector<ChannelInfo> channels_;
};

}  // namespace monro::cli
