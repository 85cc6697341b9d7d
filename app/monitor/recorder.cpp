#include "app/monitor/recorder.h"

#include "dsp/pipeline/catalogue.h"
#include "dsp/vitals/vitals_stage.h"

#include <utility>

namespace monro::app {
namespace {

constexpr std::chrono::milliseconds kCommitPeriod{500};
constexpr std::size_t kFullQueueBytes = std::size_t{8} << 20U;

}  // namespace

Recorder::Recorder(const std::filesystem::path& path, const RecordingInfo& info,
                   const Settings& settings)
    : writer_(std::make_unique<store::SessionWriter>(path, info)) {
    writer_->begin_analysis(dsp::result_layout(), settings);
    writer_->commit();
    thread_ = std::jthread([this](const std::stop_token& stop) { write_until(stop); });
}

void Recorder::on_samples(const SampleBlock& block) {
    std::unique_lock lock(mutex_);
    if (queued_.stream.bytes() >= kFullQueueBytes) {
        changed_.notify_all();
        changed_.wait(lock, [this] { return queued_.stream.bytes() < kFullQueueBytes; });
    }
    queued_.stream.on_samples(block);
}

void Recorder::on_gap(const Gap& gap) {
    const std::lock_guard lock(mutex_);
    queued_.stream.on_gap(gap);
}

void Recorder::on_event(const Event& event) {
    const std::lock_guard lock(mutex_);
    queued_.stream.on_event(event);
}

void Recorder::on_trend(const TrendRow& row) {
    const std::lock_guard lock(mutex_);
    queued_.results.on_trend(row);
}

void Recorder::on_beat(const Beat& beat) {
    const std::lock_guard lock(mutex_);
    queued_.results.on_beat(beat);
}

void Recorder::on_finding(const Event& event) {
    const std::lock_guard lock(mutex_);
    queued_.results.on_finding(event);
}

void Recorder::on_figure(const Figure& figure) {
    if (figure.name != dsp::kVitalsFigure) {
        const std::lock_guard lock(mutex_);
        figures_[figure.name] = figure;
    }
}

void Recorder::close() {
    thread_ = std::jthread();
}

std::string Recorder::problem() const {
    const std::lock_guard lock(mutex_);
    return problem_;
}

void Recorder::write_until(const std::stop_token& stop) {
    for (bool last = false; !last;) {
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, stop, kCommitPeriod,
                          [this] { return queued_.stream.bytes() >= kFullQueueBytes; });
        last = stop.stop_requested();
        Batch batch = std::exchange(queued_, {});
        if (last) {
            batch.results.figures.insert(figures_.begin(), figures_.end());
        }
        lock.unlock();
        changed_.notify_all();
        try {
            if (writer_) {
                write(batch, last);
            }
        } catch (const std::exception& error) {
            writer_.reset();
            lock.lock();
            problem_ = error.what();
        }
    }
    writer_.reset();
}

void Recorder::write(const Batch& batch, bool last) {
    batch.stream.send_to(*writer_);
    for (const TrendRow& row : batch.results.rows) {
        writer_->on_trend(row);
    }
    for (const Beat& beat : batch.results.beats) {
        writer_->on_beat(beat);
    }
    for (const Event& finding : batch.results.findings) {
        writer_->on_finding(finding);
    }
    for (const auto& [name, figure] : batch.results.figures) {
        writer_->on_figure(figure);
    }
    if (last) {
        writer_->close();
    } else {
        writer_->commit();
    }
}

}  // namespace monro::app
