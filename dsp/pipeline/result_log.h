#pragma once

#include "core/signal/reader.h"
#include "core/signal/results.h"
#include "core/signal/settings.h"
#include "dsp/pipeline/plan.h"

#include <map>
#include <string_view>
#include <vector>

namespace monro::dsp {

/// Keeps the pipeline's results in memory. It grows with the recording: for hours, not weeks.
class ResultLog : public ResultSink {
public:
    void on_trend(const TrendRow& row) override { rows.push_back(row); }
    void on_beat(const Beat& beat) override { beats.push_back(beat); }
    void on_finding(const Event& event) override { findings.push_back(event); }
    void on_figure(const Figure& figure) override { figures[figure.name] = figure; }

    /// A trend's value in every row; NaN where it was withheld. Throws Error for an unknown name.
    [[nodiscard]] std::vector<double> trend(std::string_view name) const;
    [[nodiscard]] const Reading& reading(std::size_t row, std::string_view name) const;

    std::vector<TrendRow> rows;
    std::vector<Beat> beats;
    std::vector<Event> findings;
    std::map<std::string, Figure, std::less<>> figures;
    /// The columns of the rows; absent for those of result_layout().
    std::optional<ResultLayout> layout;
};

/// Runs a plan over the whole recording that it was made for, and returns everything that it gave.
[[nodiscard]] ResultLog run_in_memory(Plan plan, Reader& reader);
/// The same for plain_plan().
[[nodiscard]] ResultLog analyze_in_memory(Reader& reader, const Settings& settings = {});

}  // namespace monro::dsp
