#include "core/model/scenario/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace monro::model {

void RunTable::add(double row_s, std::span<const double> values) {
    constexpr std::size_t most_rows = 2'000'000;
    if (time_s.size() == most_rows) {
        throw Error("over two million rows; choose a longer interval or a shorter span");
    }
    time_s.push_back(row_s);
    columns.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        columns[i].push_back(values[i]);
    }
}

std::span<const double> RunTable::column(std::string_view name) const {
    const auto index = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    return index < columns.size() ? columns[index] : std::span<const double>();
}

RunTable run_to_table(const Scenario& scenario, const Progress& progress) {
    RunTable table{.names = scenario.model->variables()};
    table.outcome = run_scenario(scenario, [&](double time_s, std::span<const double> values) {
        table.add(time_s, values);
        report_progress(progress, time_s / scenario.duration_s);
    });
    return table;
}

std::string csv_header(std::span<const std::string_view> names) {
    return fmt::format("time_s,{}\n", fmt::join(names, ","));
}

std::string csv_row(double time_s, std::span<const double> values) {
    std::string line = fmt::format("{:.10g}", time_s);
    for (const double value : values) {
        line += std::isnan(value) ? "," : fmt::format(",{:.7g}", value);
    }
    return line + '\n';
}

}  // namespace monro::model
