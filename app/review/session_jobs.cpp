#include "app/review/session_jobs.h"

#include "app/review/gather_report.h"
#include "app/review/write_results.h"
#include "core/recording/open_recording.h"
#include "core/recording/preview.h"
#include "core/signal/job.h"
#include "core/store/session_editor.h"
#include "core/store/session_files.h"
#include "core/store/session_reader.h"
#include "core/store/whole_session.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"

#include <algorithm>

namespace monro::app {
namespace {

class FileSessionJobs final : public SessionJobs {
public:
    [[nodiscard]] Imported import_recording(const std::filesystem::path& file, ReadOptions options,
                                            const std::filesystem::path& folder,
                                            const Progress& progress,
                                            const Settings& settings) const override {
        options.opening = progress;
        const std::unique_ptr<Reader> reader = open_recording(file, options);
        const std::string name = (file.has_filename() ? file : file.parent_path()).stem().string();
        std::filesystem::path path = folder / (name + ".monro");
        for (int copy = 2; std::filesystem::exists(path); ++copy) {
            path = folder / (name + "-" + std::to_string(copy) + ".monro");
        }
        store::WholeSession whole(path, reader->info());
        read_all(*reader, whole.writer(), part_of(progress, 0, 0.5));
        whole.writer().close();
        if (std::ranges::any_of(reader->info().channels, stands_alone, &ChannelInfo::role)) {
            add_analysis(path, settings, part_of(progress, 0.5, 0.95));
        }
        store::note_source(path, fingerprint_of(file, part_of(progress, 0.95, 1)));
        whole.complete();
        Imported imported{path, reader->warnings()};
        for (std::string& warning : imported.warnings) {
            if (const std::string prefix = file.string() + ": "; warning.starts_with(prefix)) {
                warning.erase(0, prefix.size());
            }
        }
        return imported;
    }

    [[nodiscard]] std::vector<std::filesystem::path> earlier_imports(
        const std::filesystem::path& file, const std::filesystem::path& folder,
        const Progress& progress) const override {
        return store::sessions_from(folder, fingerprint_of(file, progress));
    }

    void add_analysis(const std::filesystem::path& session, const Settings& settings,
                      const Progress& progress) const override {
        store::SessionEditor editor(session);
        const std::unique_ptr<Reader> reader = store::open_session_reader(session);
        const dsp::Plan plan = dsp::make_plan(reader->info(), settings);
        editor.add_analysis(plan.layout, plan.settings);
        dsp::run_plan(plan, *reader, editor, progress);
        editor.commit();
    }

    [[nodiscard]] std::vector<std::string> write_results(const std::filesystem::path& session,
                                                         const Settings& settings,
                                                         const ResultFiles& files,
                                                         const Progress& progress) const override {
        return app::write_results(*store::open_session_reader(session), settings, files, progress);
    }

    [[nodiscard]] ReportContent report(const std::filesystem::path& session,
                                       const Settings& settings, const ReportOptions& options,
                                       const Progress& progress) const override {
        return gather_report(*store::open_session_reader(session), settings, options, progress);
    }
};

}  // namespace

const SessionJobs& session_jobs() {
    static const FileSessionJobs jobs;
    return jobs;
}

}  // namespace monro::app
