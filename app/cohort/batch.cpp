#include "app/cohort/batch.h"

#include "app/cohort/analyse_recording.h"
#include "app/cohort/named_span.h"
#include "app/cohort/recording_list.h"
#include "app/cohort/recording_summary.h"
#include "app/review/run_settings.h"
#include "core/recording/saved_layouts.h"
#include "core/signal/formula_key.h"
#include "core/signal/job.h"
#include "core/signal/resources.h"
#include "dsp/pipeline/catalogue.h"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <fstream>
#include <sstream>
#include <thread>

namespace monro::app {
namespace {

BatchPlan plan_batch(const BatchRequest& request) {
    BatchPlan plan{.settings = dsp::complete_settings(request.settings),
                   .columns = {"format", "duration_s"}};
    plan.settings["version"] = version();
    if (request.stored_settings) {
        std::string& kept = plan.settings["read.stored_settings"] = "all";
        for (const auto& [key, value] : request.settings) {
            kept += (kept == "all" ? " but " : " ") + key;
        }
    }
    if (request.reading.rate_hz > 0) {
        plan.settings["read.rate_hz"] = fmt::format("{}", request.reading.rate_hz);
    }
    for (const auto& [name, role] : request.reading.roles) {
        plan.settings["read.map." + name] = role == Role::None ? "none" : role_name(role);
    }
    ReadOptions others = request.reading;
    others.rate_hz = 0;
    others.roles.clear();
    if (const std::string arguments = as_arguments(others); !arguments.empty()) {
        plan.settings["read.options"] = arguments;
    }
    RecordingSummary::declare_columns(dsp::result_layout(), plan);
    if (!request.span.empty()) {
        check_span(request.span);
        plan.settings[kSpanSetting] = request.span;
    }
    if (request.infusion_rate > 0) {
        plan.settings["batch.infusion_ml_per_min"] = fmt::format("{}", request.infusion_rate);
    }
    for (const std::string& name : formula_names(plan.settings)) {
        if (std::ranges::count(plan.columns, name) > 0 ||
            std::ranges::count(plan.optional_columns, name) > 0 ||
            (!request.span.empty() && (name == kSpanColumn || name == kSpanStartColumn))) {
            throw Error("formula " + name +
                        ": the summary has a column of that name; choose another");
        }
        plan.columns.push_back(name);
    }
    plan.recordings = list_recordings(request.folder, request.out, request.join);
    if (plan.recordings.empty()) {
        throw Error(request.folder.string() + ": it holds no files");
    }
    return plan;
}

struct BatchJob {
    std::string recording;
    RecordingFiles files;
};

std::string input_digest(const BatchRequest& request, const RecordingFiles& files,
                         const RecordingResult& result) {
    std::ifstream layout(layout_folder() / std::filesystem::path(result.layout_file).filename());
    if (!request.reading.use_saved_layout || result.layout_file.empty() || !layout) {
        return files.digest;
    }
    std::ostringstream text;
    text << layout.rdbuf();
    return digest_of(files.digest + text.str());
}

/// Runs the jobs on several threads, while the calling one reports progress.
class JobPool {
public:
    JobPool(const BatchRequest& request, std::string plan_digest, std::vector<BatchJob> jobs)
        : request_(request), plan_digest_(std::move(plan_digest)), jobs_(std::move(jobs)) {
        // The largest first, so that no core is left with a long one at the end.
        std::ranges::stable_sort(jobs_, std::greater(),
                                 [](const BatchJob& job) { return job.files.bytes; });
        for (const BatchJob& job : jobs_) {
            all_bytes_ += static_cast<double>(job.files.bytes);
        }
    }

    void run(const Progress& progress) {
        const std::size_t count =
            std::min<std::size_t>(request_.jobs > 0 ? request_.jobs : usable_cores(), jobs_.size());
        std::deque<Job> workers;
        while (workers.size() < count) {
            workers.emplace_back([this](const Progress& /*own*/) { work(); });
        }
        bool cancelled = false;
        for (const Job& worker : workers) {
            do {
                if (progress && !progress(done_bytes_ / all_bytes_)) {
                    cancelled = true;
                    stopping_ = true;
                }
            } while (!worker.ends_within(std::chrono::milliseconds(50)));
        }
        for (const Job& worker : workers) {
            worker.finish();
        }
        if (cancelled) {
            throw Cancelled();
        }
    }

private:
    void work() {
        try {
            for (std::size_t next = next_++; next < jobs_.size() && !stopping_; next = next_++) {
                do_job(jobs_[next]);
            }
        } catch (const Cancelled&) {
            stopping_ = true;
        } catch (...) {
            stopping_ = true;
            throw;
        }
    }

    void do_job(const BatchJob& job) {
        double reported = 0;
        const Progress progress = [&](double share) {
            done_bytes_ +=
                (share - std::exchange(reported, share)) * static_cast<double>(job.files.bytes);
            return !stopping_;
        };
        RecordingResult result = analyse_recording(request_, job.recording, progress);
        result.plan_digest = plan_digest_;
        result.input_digest = input_digest(request_, job.files, result);
        BatchStore(request_.out).save(result);
        progress(1);
    }

    const BatchRequest& request_;
    std::string plan_digest_;
    std::vector<BatchJob> jobs_;
    double all_bytes_ = 1;
    std::atomic<double> done_bytes_{0};
    std::atomic<std::size_t> next_{0};
    std::atomic<bool> stopping_{false};
};

}  // namespace

void BatchOutcome::count(const RecordingResult& result) {
    if (result.failure.empty()) {
        ++analysed;
        with_warnings += result.warnings.empty() ? 0 : 1;
        for (const std::string& warning : result.warnings) {
            with_other_settings += warning.starts_with(kOtherSettingsWarning) ? 1U : 0U;
            with_own_settings += warning.starts_with(kOwnSettingsWarning) ? 1U : 0U;
        }
    } else {
        failures.emplace_back(result.recording, result.failure);
    }
}

std::string BatchOutcome::describe() const {
    std::string text = fmt::format("{} recording{} analysed", analysed, analysed == 1 ? "" : "s");
    if (resumed > 0) {
        text += fmt::format(" ({} by an earlier run)", resumed);
    }
    if (with_warnings > 0) {
        text += fmt::format(", {} with warnings", with_warnings);
    }
    if (with_other_settings > 0) {
        text += fmt::format(", {} with other settings than the session holds", with_other_settings);
    }
    if (with_own_settings > 0) {
        text += fmt::format(
            ", {} with stored settings that differ from the batch's (see "
            "warnings.csv before comparing them)",
            with_own_settings);
    }
    return failures.empty() ? text : fmt::format("{}; {} failed", text, failures.size());
}

unsigned usable_cores() {
    cpu_set_t cores;
    return ::sched_getaffinity(0, sizeof cores, &cores) == 0
               ? static_cast<unsigned>(CPU_COUNT(&cores))
               : std::max(1U, std::thread::hardware_concurrency());
}

BatchOutcome run_batch(const BatchRequest& request, const Progress& progress) {
    const BatchPlan plan = plan_batch(request);
    const BatchStore store(request.out);
    refuse_foreign_tables(request.out);
    if (store.load_plan() != plan) {
        store.save(plan);
    }
    const std::string digest = plan.digest();
    std::vector<std::string> own;
    std::vector<BatchJob> jobs;
    for (std::size_t i = request.shard; i < plan.recordings.size();
         i += std::max<std::size_t>(request.shards, 1)) {
        const std::string& recording = own.emplace_back(plan.recordings[i]);
        RecordingFiles files = measure_files(request.folder / recording);
        const std::optional<RecordingResult> earlier = store.load_result(recording);
        // A failure is tried again: its cause may have been a permission or a missing file.
        if (!earlier || earlier->plan_digest != digest ||
            earlier->input_digest != input_digest(request, files, *earlier) ||
            !earlier->failure.empty() || !std::filesystem::exists(store.trends_path(recording)) ||
            !std::filesystem::exists(store.history_path(recording))) {
            jobs.push_back({recording, std::move(files)});
        }
        report_progress(progress, 0);
    }
    const std::size_t resumed = own.size() - jobs.size();
    if (!jobs.empty()) {
        remove_batch_tables(request.out);
    }
    JobPool(request, digest, std::move(jobs)).run(progress);
    BatchOutcome outcome;
    if (request.shards == 0) {
        outcome = merge_batch(request.out);
    } else {
        for (const std::string& recording : own) {
            outcome.count(store.load_result(recording).value_or(
                RecordingResult{recording, "", "", "its result is lost"}));
        }
    }
    outcome.resumed = resumed;
    return outcome;
}

}  // namespace monro::app
