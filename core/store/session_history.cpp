#include "core/store/session_history.h"

#include "core/store/schema.h"

namespace monro::store {

SessionHistory read_history(const std::filesystem::path& path) {
    const Database database(path, Database::Access::Read);
    SessionHistory history{
        read_info(database), read_end_s(database), {}, read_events(database, "events")};
    Statement row(
        database,
        "SELECT key, value FROM settings WHERE analysis = (SELECT min(id) FROM analyses)");
    while (row.step()) {
        history.settings[row.text(0)] = row.text(1);
    }
    return history;
}

void send_trends(const std::filesystem::path& path, const ResultLayout& layout, double from_s,
                 ResultSink& sink) {
    const Database database(path, Database::Access::Read);
    std::string names;
    std::vector<std::size_t> columns;
    for (Statement stored(database, "SELECT name FROM pragma_table_info('trends')");
         stored.step();) {
        if (const auto column = layout.find_trend(stored.text(0))) {
            names += ", " + sql_name(stored.text(0));
            columns.push_back(*column);
        }
    }
    TrendRow row{from_s, std::vector<Reading>(layout.trends.size())};
    Statement stored(database, "SELECT time_s" + names + " FROM trends ORDER BY analysis, time_s");
    while (stored.step()) {
        if (stored.real(0) > row.time_s) {
            row.time_s = stored.real(0);
            for (std::size_t i = 0; i < columns.size(); ++i) {
                row.readings[columns[i]].value = stored.real(static_cast<int>(i) + 1);
            }
            sink.on_trend(row);
        }
    }
}

}  // namespace monro::store
