#include "app/cohort/recording_list.h"

#include "app/cohort/batch_store.h"
#include "core/formats/companions.h"
#include "core/signal/error.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace monro::app {
namespace {

namespace fs = std::filesystem;

class FolderWalk {
public:
    explicit FolderWalk(const fs::path& out) {
        std::error_code ignored;
        visited_.insert(fs::weakly_canonical(out, ignored));
    }

    /// Returns false if the folder cannot be read.
    bool add(const fs::path& folder) {
        std::error_code error;
        if (!visited_.insert(fs::canonical(folder, error)).second && !error) {
            return true;
        }
        std::vector<fs::path> entries;
        for (fs::directory_iterator at(folder, error); !error && at != fs::directory_iterator();
             at.increment(error)) {
            entries.push_back(at->path());
        }
        std::ranges::sort(entries);
        for (const fs::path& entry : entries) {
            std::error_code ignored;
            const bool skipped =
                entry.filename().string().starts_with('.') || BatchStore(entry).exists();
            if (!skipped && !(fs::is_directory(entry, ignored) && add(entry))) {
                files.push_back(entry);
            }
        }
        return !error;
    }

    std::vector<fs::path> files;

private:
    std::set<fs::path> visited_;
};

std::vector<fs::path> parts_of(const fs::path& path) {
    std::vector<fs::path> parts = formats::companion_files(path);
    // A session that is being recorded holds its newest samples here.
    parts.push_back(fs::path(path) += "-wal");
    return parts;
}

}  // namespace

std::vector<std::string> list_recordings(const fs::path& folder, const fs::path& out) {
    std::error_code ignored;
    if (fs::equivalent(folder, out, ignored)) {
        throw Error(out.string() + ": it is the input folder; choose another for the results");
    }
    FolderWalk walk(out);
    if (!walk.add(folder)) {
        throw Error(folder.string() + ": it is no folder that can be read");
    }
    std::set<fs::path> parts;
    for (const fs::path& file : walk.files) {
        for (const fs::path& part : parts_of(file)) {
            parts.insert(part.lexically_normal());
        }
        for (const char* const suffix : {"-shm", "-journal", "-lock"}) {
            parts.insert((fs::path(file) += suffix).lexically_normal());
        }
    }
    std::vector<std::string> names;
    for (const fs::path& file : walk.files) {
        if (!parts.contains(file.lexically_normal())) {
            names.push_back(file.lexically_relative(folder).generic_string());
        }
    }
    std::ranges::sort(names);
    return names;
}

RecordingFiles measure_files(const fs::path& path) {
    std::vector<fs::path> files = parts_of(path);
    files.push_back(path);
    RecordingFiles measured;
    std::string text;
    for (const fs::path& file : files) {
        std::error_code error;
        const std::uintmax_t bytes = fs::file_size(file, error);
        if (!error && bytes > 0) {
            measured.bytes += bytes;
            text += fmt::format("{} {} {}\n", file.filename().string(), bytes,
                                fs::last_write_time(file, error).time_since_epoch().count());
        }
    }
    measured.digest = digest_of(text);
    return measured;
}

}  // namespace monro::app
