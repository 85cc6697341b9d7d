#pragma once

#include "core/signal/results.h"
#include "core/signal/settings.h"
#include "dsp/stage/marks.h"
#include "dsp/stage/trace.h"

#include <deque>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace monro::dsp {

/// Channels slower than this hold means, not pulses.
inline constexpr double kMinPulsatileRateHz = 20;
/// Channels faster than this are averaged down before analysis.
inline constexpr double kMaxAnalysisRateHz = 1000;
/// The setting that lets artefacts into the indices: 0 or 1.
inline constexpr const char* kKeepArtefacts = "keep_artefacts";

/// One analysed channel, as the stages share it.
struct Signal {
    Signal(ChannelId id, ChannelInfo described, double rate_hz);

    ChannelId channel;
    ChannelInfo info;
    /// As measured, up to the pipeline's clock. Irregular and very slow channels are held at 1 Hz.
    Trace raw;
    /// Set by the EVD stage at set-up, on the same grid as `raw` and up to 1 s behind it.
    std::optional<Trace> corrected;
    /// Filled by the quality stage, whether or not artefacts are kept.
    Marks artefacts;
    /// Recent beats, oldest first. Later stages fill in their features; each is sent when its
    /// onset's block closes.
    std::deque<Beat> beats;

    /// What analysis should read.
    [[nodiscard]] const Trace& wave() const { return corrected ? *corrected : raw; }
    [[nodiscard]] bool pulsatile() const { return raw.rate_hz() >= kMinPulsatileRateHz; }
};

/// What the stages of one pipeline share. It outlives them, and nothing in it moves.
class Context {
public:
    /// `settings` holds every key, defaults included.
    Context(RecordingInfo info, Settings settings, ResultLayout layout, ResultSink& sink,
            bool live_figures);

    [[nodiscard]] const RecordingInfo& info() const { return info_; }
    [[nodiscard]] const ResultLayout& layout() const { return layout_; }
    [[nodiscard]] const Settings& settings() const { return settings_; }
    [[nodiscard]] ResultSink& sink() const { return *sink_; }

    // Look these up at set-up. An undeclared name throws std::logic_error.
    [[nodiscard]] double number(std::string_view setting) const;
    [[nodiscard]] const std::string& text(std::string_view setting) const;
    [[nodiscard]] std::size_t trend(std::string_view name) const;
    [[nodiscard]] std::size_t beat_feature(std::string_view name) const;

    [[nodiscard]] bool keep_artefacts() const { return keep_artefacts_; }
    /// True: someone is watching, so send figures as they change. False: only from finish().
    [[nodiscard]] bool live_figures() const { return live_figures_; }

    /// The analysed channels, in the recording's order.
    [[nodiscard]] std::deque<Signal>& all_signals() { return signals_; }
    /// The `nth` channel with this role, or null.
    [[nodiscard]] Signal* find(Role role, std::size_t nth = 0);

    /// A beat whose features are all missing.
    [[nodiscard]] Beat new_beat(ChannelId channel) const;

    /// When the drain was open, for the last day. Detection adds to it up to 20 s late.
    Marks drain_open;
    /// When the primary ICP came through a drain and was not corrected, for the last day.
    Marks uncorrected;

private:
    RecordingInfo info_;
    Settings settings_;
    ResultLayout layout_;
    ResultSink* sink_;
    bool live_figures_;
    bool keep_artefacts_;
    std::deque<Signal> signals_;
};

/// How many samples of a channel are averaged into one before analysis.
[[nodiscard]] int analysis_decimation(const ChannelInfo& channel);
/// True for a channel whose samples are held until the next, on a grid of 1 Hz.
[[nodiscard]] bool is_held(const ChannelInfo& channel);

}  // namespace monro::dsp
