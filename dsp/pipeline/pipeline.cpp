#include "dsp/pipeline/pipeline.h"

#include "core/signal/formula_key.h"
#include "core/signal/text.h"
#include "dsp/formula/formula_stage.h"
#include "dsp/pipeline/catalogue.h"

#include <fmt/format.h>

#include <algorithm>

namespace monro::dsp {
namespace {

constexpr std::int64_t kTicksPerSecond = 5;
static_assert(kTicksPerSecond * kTickSeconds == 1);
constexpr auto kTicksPerBlock = static_cast<std::int64_t>(kBlockSeconds) * kTicksPerSecond;
constexpr auto kSettleTicks = static_cast<std::int64_t>(kSettleSeconds) * kTicksPerSecond;
constexpr double kMarksKeptSeconds = 86400;
// A later time is a damaged stamp.
constexpr double kLongestRecordingSeconds = 400.0 * 86400;

double time_of_tick(std::int64_t tick) {
    return static_cast<double>(tick) / kTicksPerSecond;
}

}  // namespace

Plan plain_plan(const RecordingInfo& info, const Settings& settings) {
    return formula_names(settings).empty()
               ? Plan{info, complete_settings(settings), all_stages(), result_layout()}
               : make_plan(info, settings);
}

Pipeline::Pipeline(const RecordingInfo& info, const Settings& settings, ResultSink& sink,
                   bool live_figures)
    : Pipeline(plain_plan(info, settings), sink, live_figures) {}

Pipeline::Pipeline(Plan plan, ResultSink& sink, bool live_figures)
    : cuts_(sink),
      stages_(std::move(plan), cuts_, live_figures),
      context_(stages_.context()),
      intake_of_(context_.info().channels.size(), nullptr) {
    intakes_.reserve(intake_of_.size());
    add_intakes();
    row_.readings.resize(layout().trends.size());
}

/// A formula may bring in a channel that has no role.
void Pipeline::add_intakes() {
    for (Signal& signal : context_.all_signals()) {
        if (intake_of_[signal.channel] == nullptr) {
            signal.raw = Trace(signal.raw.rate_hz(), signal.raw.index_at(time_of_tick(ticks_)));
            intake_of_[signal.channel] = &intakes_.emplace_back(signal);
        }
    }
}

void Pipeline::change_formulas(const Plan& plan, ComingFormulas formulas) {
    stages_.change_formulas(plan, std::move(formulas));
    add_intakes();
    row_.readings.resize(layout().trends.size());
}

double Pipeline::clock_s() const {
    return cuts_.recording_time(time_of_tick(ticks_));
}

void Pipeline::on_samples(const SampleBlock& block) {
    Intake* const intake = intake_of_.at(block.channel);
    if (intake == nullptr) {
        return;
    }
    if (!(block.end_s() < kLongestRecordingSeconds)) {
        throw Error(
            fmt::format("a sample is stamped over {} after the start; check the time column",
                        format_duration(kLongestRecordingSeconds)));
    }
    note_gap(block.start_s);
    const double start_s = cuts_.stage_time(block.start_s);
    intake->add({block.channel, start_s, block.rate_hz, block.values});
    end_s_ = std::max(end_s_, block.end_s());
    const double known_s =
        std::ranges::min_element(intakes_, {}, &Intake::known_until_s)->known_until_s();
    // A channel that trails by more than the allowed skew has a gap.
    run_until(std::max(known_s, start_s - kMaxSkewSeconds));
}

void Pipeline::on_event(const Event& event) {
    // An event without a time cannot be placed, and would disorder the others.
    if (!std::isnan(event.time_s + event.duration_s)) {
        events_.emplace(event.time_s, event);
    }
}

void Pipeline::recall(const TrendRow& stored) {
    stages_.mute(true);
    if (stored.time_s > 0) {
        recalled_.push_back(stored);
        return;
    }
    send_events(std::min(0.0, stored.time_s + kSettleSeconds));
    stages_.recall(row_ = stored);
}

void Pipeline::send_events(double before_s) {
    for (; !events_.empty() && cuts_.stage_time(events_.begin()->first) < before_s;
         events_.erase(events_.begin())) {
        stages_.on_event(cuts_.for_stages(events_.begin()->second));
    }
}

void Pipeline::advance_to(double time_s) {
    note_gap(time_s);
    end_s_ = std::max(end_s_, time_s);
    // A sample just before a tick may belong to the grid point just after it, and the reverse.
    run_until(cuts_.stage_time(time_s) - kTickSeconds);
}

void Pipeline::finish() {
    const double end_s = cuts_.stage_time(end_s_);
    cuts_.end_at(end_s);
    last_row_s_ = end_s + kBlockSeconds / 2;
    while (static_cast<double>(blocks_) * kBlockSeconds < end_s) {
        tick();
    }
    context_.cut_s = end_s_ - end_s;
    stages_.finish(end_s);
}

void Pipeline::note_gap(double until_s) {
    if (const std::optional<Event> skip = cuts_.note_gap(end_s_, until_s)) {
        on_event(*skip);
    }
}

void Pipeline::run_until(double time_s) {
    while (time_of_tick(ticks_ + 1) <= time_s + 1e-9) {
        tick();
    }
}

void Pipeline::tick() {
    if (ticks_ % kTicksPerBlock == 0) {
        stages_.retry_failed(time_of_tick(ticks_));
    }
    const double now_s = time_of_tick(++ticks_);
    send_events(now_s);
    for (Intake& intake : intakes_) {
        intake.release_until(now_s);
    }
    stages_.on_tick(now_s);
    if (ticks_ == (blocks_ + 1) * kTicksPerBlock + kSettleTicks) {
        close_block();
    }
}

void Pipeline::close_block() {
    row_.time_s = static_cast<double>(++blocks_) * kBlockSeconds;
    for (Reading& reading : row_.readings) {
        reading.value = kNoValue;
        reading.note.clear();
        reading.status = {};
    }
    stages_.on_block(row_, !recalled_.empty());
    for (; !recalled_.empty() && recalled_.front().time_s <= cuts_.recording_time(row_.time_s);
         recalled_.pop_front()) {
        stages_.recall(recalled_.front());
    }
    for (Reading& reading : row_.readings) {
        if (std::isinf(reading.value)) {
            reading = Reading::withheld(Cause::OutOfRange);
        }
    }
    send_beats(row_.time_s - kBlockSeconds, row_.time_s);
    if (row_.time_s <= last_row_s_ + 1e-6) {
        context_.sink().on_trend(row_);
    }
    stages_.mute(!recalled_.empty());
    context_.uncorrected.forget_before(row_.time_s - kMarksKeptSeconds);
}

void Pipeline::send_beats(double from_s, double to_s) {
    for (Signal& signal : context_.all_signals()) {
        std::deque<Beat>& beats = signal.beats;
        for (auto beat = std::ranges::lower_bound(beats, from_s, {}, &Beat::onset_s);
             beat != beats.end() && beat->onset_s < to_s; ++beat) {
            context_.sink().on_beat(*beat);
        }
        while (!beats.empty() && beats.front().onset_s < to_s - kHistorySeconds) {
            beats.pop_front();
        }
        signal.artefacts.forget_before(to_s - kHistorySeconds);
        signal.forget_before(to_s - kMarksKeptSeconds);
    }
}

void require_analysable(const RecordingInfo& info) {
    std::vector<std::string_view> names;
    for (const ChannelInfo& channel : info.channels) {
        if (stands_alone(channel.role)) {
            return;
        }
        names.emplace_back(channel.name);
    }
    constexpr std::size_t most_named = 12;
    const bool more = names.size() > most_named;
    names.resize(std::min(names.size(), most_named));
    throw Error(
        fmt::format("nothing to analyse: no ICP, ABP, CBFV or PPG among its channels ({}{}); name "
                    "one with --map NAME=ROLE",
                    fmt::join(names, ", "), more ? ", ..." : ""));
}

void run_plan(Plan plan, Reader& reader, ResultSink& sink, const Progress& progress) {
    require_analysable(plan.info);
    Pipeline pipeline(std::move(plan), sink);
    read_all(reader, pipeline, progress);
    pipeline.finish();
}

void analyze(Reader& reader, const Settings& settings, ResultSink& sink, const Progress& progress) {
    run_plan(plain_plan(reader.info(), settings), reader, sink, progress);
}

}  // namespace monro::dsp
