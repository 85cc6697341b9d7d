#include "dsp/pipeline/result_log.h"

#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"

namespace monro::dsp {
namespace {

std::size_t trend_column(const ResultLog& log, std::string_view name) {
    const auto column = (log.layout ? *log.layout : result_layout()).find_trend(name);
    if (!column) {
        throw Error("there is no trend '" + std::string(name) + "'");
    }
    return *column;
}

}  // namespace

std::vector<double> ResultLog::trend(std::string_view name) const {
    const std::size_t column = trend_column(*this, name);
    std::vector<double> values;
    values.reserve(rows.size());
    for (const TrendRow& row : rows) {
        values.push_back(row.readings[column].value);
    }
    return values;
}

const Reading& ResultLog::reading(std::size_t row, std::string_view name) const {
    return rows.at(row).readings[trend_column(*this, name)];
}

ResultLog run_in_memory(Plan plan, Reader& reader) {
    ResultLog log;
    log.layout = plan.layout;
    run_plan(std::move(plan), reader, log);
    return log;
}

ResultLog analyze_in_memory(Reader& reader, const Settings& settings) {
    return run_in_memory(plain_plan(reader.info(), settings), reader);
}

}  // namespace monro::dsp
