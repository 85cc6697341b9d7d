#include "core/formats/writing/event_table_output.h"

#include "core/formats/common/calendar.h"
#include "core/formats/common/exported_events.h"

#include <fmt/core.h>

namespace monro::formats {

EventTableOutput::EventTableOutput(StagedRecording& recording, const std::filesystem::path& beside,
                                   bool with_heading_rows) {
    std::string rows;
    if (with_heading_rows) {
        if (recording.start_unix_us) {
            rows += event_table_row(
                {.kind = kStartRow, .text = iso_date_time(*recording.start_unix_us)}, "");
        }
        for (const auto& [field, value] : recording.identity) {
            rows += event_table_row(
                {.kind = kIdentityRow, .text = fmt::format("{}: {}", field, value)}, "");
        }
    }
    for (const Event& event : recording.events) {
        rows += event_table_row(event,
                                event.channel ? recording.channels[*event.channel].info.name : "");
    }
    std::error_code ignored;
    if (beside == "-" || std::filesystem::is_other(beside, ignored)) {
        if (!rows.empty()) {
            recording.warnings.add("the date and the events are written only beside a file");
        }
        return;
    }
    path_ = event_table_path(beside);
    if (!rows.empty()) {
        output_.emplace(path_);
        output_->write(fmt::format("{}\n{}", kEventTableHeading, rows));
        output_->finish();
    }
}

void EventTableOutput::commit(Paths& files) {
    if (output_) {
        output_->commit();
        files.push_back(path_);
    } else if (!path_.empty() && is_event_table(path_)) {
        std::filesystem::remove(path_);
    }
}

}  // namespace monro::formats
