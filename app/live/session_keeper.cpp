#include "app/live/session_keeper.h"

#include "core/signal/error.h"

#include <fmt/core.h>
#include <sys/stat.h>

namespace monro::app {
namespace {

namespace fs = std::filesystem;

// Several hours of recording.
constexpr std::uintmax_t kLowSpaceBytes = 200'000'000;

/// 0 where the folder is gone.
dev_t device_of(const fs::path& file) {
    struct stat status{};
    return ::stat(fs::absolute(file).parent_path().c_str(), &status) == 0 ? status.st_dev : 0;
}

fs::path unused_name(fs::path path, const std::string& suffix) {
    do {
        path.replace_filename(path.stem().string() + suffix + ".monro");
    } while (fs::exists(path));
    return path;
}

void send_batch(const RecordedBatch& batch, store::SessionWriter& writer) {
    batch.stream.send_to(writer);
    for (const TrendRow& row : batch.results.rows) {
        writer.on_trend(row);
    }
    for (const Beat& beat : batch.results.beats) {
        writer.on_beat(beat);
    }
    for (const Event& finding : batch.results.findings) {
        writer.on_finding(finding);
    }
    for (const auto& [name, figure] : batch.results.figures) {
        writer.on_figure(figure);
    }
}

}  // namespace

SessionKeeper::SessionKeeper(fs::path path, std::unique_ptr<store::SessionWriter> writer,
                             ResultLayout layout, Settings settings)
    : writer_(std::move(writer)),
      info_(writer_->info()),
      analysis_(std::make_shared<const ChangedAnalysis>(
          ChangedAnalysis{std::move(layout), std::move(settings)})),
      device_(device_of(path)),
      health_{std::move(path)} {
    writer_->begin_analysis(analysis_->layout, analysis_->settings);
    writer_->commit();
}

template <class Write>
bool SessionKeeper::commit(const Write& write) {
    try {
        if (!writer_) {
            reopen();
        }
        write(*writer_);
        writer_->commit();
        health_.problem = rescuing_ ? health_.problem : "";
    } catch (const std::exception& error) {
        fail(error);
    }
    check_space();
    return writer_ != nullptr;
}

bool SessionKeeper::store(const Backlog::Part& part) {
    std::shared_ptr<const ChangedAnalysis> analysis = analysis_;
    const bool stored = commit([&](store::SessionWriter& writer) {
        for (const auto& [channel, gap] : part.gaps) {
            writer.on_gap(gap);
        }
        for (const Event& event : part.events) {
            writer.on_event(event);
        }
        for (const RecordedBatch& batch : part.batches) {
            if (batch.analysis && batch.analysis != analysis) {
                analysis = batch.analysis;
                writer.begin_analysis(analysis->layout, analysis->settings);
                // There are none, but this notes where the retired formulas end.
                writer.drop_results_after(analysis->after_s);
            }
            send_batch(batch, writer);
        }
    });
    analysis_ = stored ? analysis : analysis_;
    return stored;
}

bool SessionKeeper::store(const store::SessionEdit& edit) {
    info_.identity = edit.identity.value_or(info_.identity);
    return commit([&](store::SessionWriter& writer) { writer.edit(edit); });
}

void SessionKeeper::turn_to_rescue() {
    rescuing_ = true;
    try {
        const fs::path rescue =
            unused_name(fs::temp_directory_path() / health_.path.filename(), "-rescued");
        writer_ = std::make_unique<store::SessionWriter>(rescue, info_);
        writer_->begin_analysis(analysis_->layout, analysis_->settings);
        health_.problem += "; what the disk had not taken is in " + rescue.string() +
                           ", which you should move to a safe place";
    } catch (const std::exception&) {
        writer_.reset();
        health_.problem += "; what the disk had not taken is lost";
    }
}

void SessionKeeper::close() {
    try {
        if (writer_) {
            writer_->close();
        }
    } catch (const std::exception& error) {
        fail(error);
    }
    writer_.reset();
}

void SessionKeeper::reopen() {
    // A disk that is unmounted leaves its empty mount point behind, which must not be written to.
    if (!fs::exists(health_.path) && device_of(health_.path) == device_) {
        // Under another name, since the log of the moved file may still lie here.
        const fs::path next = unused_name(health_.path, "-continued");
        writer_ = std::make_unique<store::SessionWriter>(next, info_);
        health_.path = next;
    } else {
        writer_ = store::SessionWriter::resume(health_.path);
    }
    writer_->begin_analysis(analysis_->layout, analysis_->settings);
}

void SessionKeeper::fail(const std::exception& error) {
    writer_.reset();
    // The first cause is the telling one. The file's name, which may be a patient's, is left out.
    if (health_.problem.empty()) {
        const std::string prefix = health_.path.string() + ": ";
        const std::string_view text = error.what();
        health_.problem = text.substr(text.starts_with(prefix) ? prefix.size() : 0);
    }
}

void SessionKeeper::check_space() {
    std::error_code unknown;
    const std::uintmax_t free = fs::space(health_.path, unknown).available;
    health_.warning =
        free < kLowSpaceBytes ? fmt::format("only {} MB are free", free / 1'000'000) : "";
}

}  // namespace monro::app
