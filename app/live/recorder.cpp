#include "app/live/recorder.h"

#include "dsp/evd/drain_state_stage.h"
#include "dsp/vitals/vitals_stage.h"

#include <condition_variable>
#include <utility>

namespace monro::app {
namespace {

constexpr std::chrono::milliseconds kCommitPeriod{500};
// While the writer is busy, what arrives joins the backlog in batches of this size.
constexpr std::size_t kBatchBytes = std::size_t{64} << 10U;
constexpr std::size_t kBatchRows = 16;

}  // namespace

/// What the senders and the writer's thread share.
struct Recorder::Queue {
    using Clock = std::chrono::steady_clock;

    Queue(SessionKeeper opened, RecorderLimits chosen)
        : keeper(std::move(opened)),
          limits(chosen),
          backlog(chosen.backlog_bytes),
          health(keeper.health()) {}

    // These three need the lock.
    [[nodiscard]] bool hung() const {
        return writing_since && Clock::now() - *writing_since > limits.longest_write;
    }
    [[nodiscard]] bool behind() const {
        return backlog.bytes() > limits.backlog_bytes / 4 && health.problem.empty() && !hung();
    }
    /// Lets go of the lock while the keeper works.
    template <class Work>
    void on_disk(std::unique_lock<std::mutex>& lock, const Work& work) {
        writing_since = Clock::now();
        lock.unlock();
        work();
        lock.lock();
        writing_since.reset();
        health = keeper.health();
    }

    void write_until_closed() {
        std::unique_lock lock(mutex);
        for (bool last = false; !last;) {
            changed.wait_for(lock, kCommitPeriod, [this] { return closing || behind(); });
            last = closing;
            if (last) {
                arriving.results.figures.insert(figures.begin(), figures.end());
            }
            if (!store_all(lock) && last) {
                on_disk(lock, [this] { keeper.turn_to_rescue(); });
                store_all(lock);
            }
        }
        on_disk(lock, [this] { keeper.close(); });
    }

    /// Returns whether the disk took it.
    bool store_all(std::unique_lock<std::mutex>& lock) {
        backlog.add(std::exchange(arriving, {}));
        std::size_t due_edits = edits.size();
        bool stored = true;
        while (stored && !backlog.empty()) {
            Backlog::Part part = backlog.take();
            on_disk(lock, [&] { stored = keeper.store(part); });
            if (!stored) {
                backlog.put_back(std::move(part));
            }
        }
        for (; stored && due_edits > 0; --due_edits) {
            on_disk(lock, [&, edit = edits.front()] { stored = keeper.store(edit); });
            if (stored) {
                edits.pop_front();
            }
        }
        return stored;
    }

    SessionKeeper keeper;  // the writer's alone
    RecorderLimits limits;
    std::mutex mutex;
    std::condition_variable changed;
    RecordedBatch arriving;
    std::shared_ptr<const ChangedAnalysis> analysis;
    Backlog backlog;
    std::deque<store::SessionEdit> edits;
    /// The newest of each, stored when the session closes.
    std::map<std::string, Figure> figures;
    SessionKeeper::Health health;
    std::optional<Clock::time_point> writing_since;
    bool closing = false;
};

Recorder::Recorder(const std::filesystem::path& path, std::unique_ptr<store::SessionWriter> writer,
                   const ResultLayout& layout, const Settings& settings, RecorderLimits limits)
    : queue_(std::make_shared<Queue>(SessionKeeper(path, std::move(writer), layout, settings),
                                     limits)),
      writer_([shared = queue_] { shared->write_until_closed(); }) {}

template <class Add>
void Recorder::queue(const Add& add) {
    const std::lock_guard lock(queue_->mutex);
    RecordedBatch& arriving = queue_->arriving;
    arriving.analysis = queue_->analysis;
    add(arriving);
    if (arriving.stream.bytes() >= kBatchBytes || arriving.results.rows.size() >= kBatchRows) {
        queue_->backlog.add(std::exchange(arriving, {}));
        queue_->changed.notify_all();
    }
}

void Recorder::on_samples(const SampleBlock& block) {
    queue([&](RecordedBatch& batch) { batch.stream.on_samples(block); });
}

void Recorder::on_gap(const Gap& gap) {
    queue([&](RecordedBatch& batch) { batch.stream.on_gap(gap); });
}

void Recorder::on_event(const Event& event) {
    queue([&](RecordedBatch& batch) { batch.stream.on_event(event); });
}

void Recorder::edit(store::SessionEdit change) {
    const std::lock_guard lock(queue_->mutex);
    queue_->edits.push_back(std::move(change));
}

void Recorder::change_analysis(ChangedAnalysis analysis) {
    const std::lock_guard lock(queue_->mutex);
    queue_->backlog.add(std::exchange(queue_->arriving, {}));
    queue_->analysis = std::make_shared<const ChangedAnalysis>(std::move(analysis));
    queue_->arriving.analysis = queue_->analysis;
}

void Recorder::on_trend(const TrendRow& row) {
    queue([&](RecordedBatch& batch) { batch.results.on_trend(row); });
}

void Recorder::on_beat(const Beat& beat) {
    queue([&](RecordedBatch& batch) { batch.results.on_beat(beat); });
}

void Recorder::on_finding(const Event& event) {
    queue([&](RecordedBatch& batch) { batch.results.on_finding(event); });
}

void Recorder::on_figure(const Figure& figure) {
    if (figure.name != dsp::kVitalsFigure && figure.name != dsp::kDrainFigure) {
        const std::lock_guard lock(queue_->mutex);
        queue_->figures[figure.name] = figure;
    }
}

void Recorder::close() {
    const std::lock_guard one_at_a_time(closing_);
    std::unique_lock lock(queue_->mutex);
    queue_->closing = true;
    lock.unlock();
    queue_->changed.notify_all();
    writer_.finish([this] {
        const std::lock_guard asking(queue_->mutex);
        return queue_->hung();
    });
}

SessionKeeper::Health Recorder::health() const {
    const std::lock_guard lock(queue_->mutex);
    SessionKeeper::Health health = queue_->health;
    if (queue_->hung()) {
        health.problem = "the disk is not answering";
    }
    if (queue_->backlog.has_lost()) {
        health.warning = "samples were lost while it failed; the session holds the gap";
    }
    return health;
}

bool Recorder::is_behind() const {
    const std::lock_guard lock(queue_->mutex);
    return queue_->behind();
}

}  // namespace monro::app
