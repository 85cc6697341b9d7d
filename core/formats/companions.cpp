#include "core/formats/companions.h"

#include "core/formats/common/exported_events.h"
#include "core/formats/wfdb/wfdb_header.h"
#include "core/signal/error.h"
#include "core/signal/text.h"

#include <algorithm>

namespace monro::formats {
namespace {

namespace fs = std::filesystem;

/// A damaged header names no files; reading it reports the damage.
WfdbHeader header_or_nothing(const fs::path& path) {
    try {
        return read_wfdb_header(path);
    } catch (const Error&) {
        return {};
    }
}

void add_wfdb_files(const fs::path& path, std::vector<fs::path>& files) {
    const auto add_signal_files = [&](const WfdbHeader& header) {
        for (const WfdbSignal& signal : header.signals) {
            files.push_back(path.parent_path() / signal.file);
        }
    };
    const WfdbHeader record = header_or_nothing(path);
    add_signal_files(record);
    for (const WfdbSegment& segment : record.segments) {
        files.push_back(path.parent_path() / (segment.name + ".hea"));
        add_signal_files(header_or_nothing(files.back()));
    }
}

}  // namespace

std::vector<fs::path> companion_files(const fs::path& path) {
    std::vector<fs::path> files{event_table_path(path), fs::path(path).replace_extension(".artf"),
                                fs::path(path).replace_extension(".ARTF")};
    if (to_lower(path.extension().string()) == ".hea") {
        add_wfdb_files(path, files);
    }
    std::ranges::sort(files);
    files.erase(std::unique(files.begin(), files.end()), files.end());
    std::erase_if(files, [&path](const fs::path& file) {
        std::error_code ignored;
        return file == path || !fs::is_regular_file(file, ignored);
    });
    return files;
}

}  // namespace monro::formats
