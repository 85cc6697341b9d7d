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

/// The size of a wave's pulse in the last 2 s, as an RMS in the wave's unit. Measured each second;
/// NaN unless most of its samples are there.
struct PulseSize {
    double gross = kNoValue;
    /// Without the share that is noise.
    double net = kNoValue;
    /// What `net` has been of late while the channel pulsed; NaN if it never has.
    double usual = kNoValue;
    /// When it last had a steady pulse.
    double last_s = -std::numeric_limits<double>::infinity();
    /// The least that counts as a pulse on this channel.
    double floor = 0;
    /// How many samples differ from the one before.
    int changes = 0;

    [[nodiscard]] bool has_pulsed() const { return !std::isnan(usual); }
    [[nodiscard]] bool lost() const { return net < floor || net < 0.2 * usual; }
    [[nodiscard]] bool staircase() const { return changes <= 4; }
    /// It looks like numerics that were saved at the rate of a wave.
    [[nodiscard]] bool is_numerics() const { return staircase() && !has_pulsed(); }
};

/// One analysed channel, as the stages share it.
struct Signal {
    Signal(ChannelId id, ChannelInfo described, double rate_hz);

    ChannelId channel;
    ChannelInfo info;
    /// Its place among the channels of its role, which names its trend: see trend_places().
    std::size_t nth = 0;
    /// As measured, up to the pipeline's clock. Irregular and very slow channels are held at 1 Hz.
    Trace raw;
    /// Set by the EVD stage at set-up, on the same grid as `raw` and up to 1 s behind it.
    std::optional<Trace> corrected;
    /// Filled by the quality stage, whether or not artefacts are kept.
    Marks artefacts;
    /// Recent beats, oldest first. Later stages fill in their features; each is sent when its
    /// onset's block closes.
    std::deque<Beat> beats;
    PulseSize pulse;
    /// An ICP that is known to come through a drain.
    bool on_drain = false;
    /// These spans are kept for a day, and are added up to 20 s late.
    Marks drain_open;
    /// Where an open drain has left no pulse at all.
    Marks drain_flat;
    Marks drain_unknown;
    /// A stopcock has shut the transducer off from the patient.
    Marks isolated;
    Marks pulse_lost;
    Marks looks_swapped;
    Marks looks_like_kpa;
    Marks looks_frozen;
    /// What would be among `artefacts`, had a person not overruled it.
    Marks overruled;

    /// What analysis should read.
    [[nodiscard]] const Trace& wave() const { return corrected ? *corrected : raw; }
    [[nodiscard]] bool pulsatile() const { return raw.rate_hz() >= kMinPulsatileRateHz; }
    [[nodiscard]] const RoleSpec& role() const { return role_spec(info.role); }
    /// Cause::LooksSwapped, Isolated, DrainOpen or PulseLost, if one holds anywhere in the span.
    [[nodiscard]] Status pulse_trouble(double from_s, double to_s) const;
    /// Cause::Overruled, if that holds anywhere in the span.
    [[nodiscard]] Status overruling(double from_s, double to_s) const;
    /// That, and signs in the span that the channel is not what it is said to be.
    [[nodiscard]] Status doubts(double from_s, double to_s) const;
    void forget_before(double time_s);
};

/// What the stages of one pipeline share. It outlives them, and nothing in it moves.
class Context {
public:
    /// `settings` holds every key, defaults included. A channel is analysed if it has beats or if
    /// `layout` has its quality.
    Context(RecordingInfo info, Settings settings, ResultLayout layout, ResultSink& sink,
            bool live_figures);
    /// Only before any stage is made.
    Context(Context&&) noexcept = default;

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
    void set_live_figures(bool live) { live_figures_ = live; }
    /// For the settings of a stay, before the stages hear the event that changes one.
    void change_setting(const std::string& key, std::string value) {
        settings_[key] = std::move(value);
    }

    /// The analysed channels, in the recording's order.
    [[nodiscard]] std::deque<Signal>& all_signals() { return signals_; }
    /// The `nth` channel with this role, or null.
    [[nodiscard]] Signal* find(Role role, std::size_t nth = 0);
    /// Signal::pulse_trouble of the primary ICP, whose indices it withholds.
    [[nodiscard]] Status icp_trouble(double from_s, double to_s) const;

    /// A beat whose features are all missing.
    [[nodiscard]] Beat new_beat(ChannelId channel) const;

private:
    RecordingInfo info_;
    Settings settings_;
    ResultLayout layout_;
    ResultSink* sink_;
    bool live_figures_;
    bool keep_artefacts_;
    std::deque<Signal> signals_;
    Signal* icp_;
    std::unique_ptr<Marks> no_drain_ = std::make_unique<Marks>();

public:
    /// Signal::drain_open of the primary ICP.
    Marks& drain_open;
    /// When the primary ICP came through a drain and was not corrected, for the last day.
    Marks uncorrected;
    /// What a live pipeline sends next. Each stage keeps its own fields up to date.
    Vitals vitals;
    /// For Stage::finish: how much of the recording's gaps was cut out of the stages' clock.
    double cut_s = 0;
};

/// For each channel, its place among those of its role, from 0: the role's first channel, then its
/// other waves, then its other numerics. Where CPP or the heart rate is computed, that takes place
/// 0.
[[nodiscard]] std::vector<std::size_t> trend_places(const RecordingInfo& info);
/// "icp_quality", "cbfv_quality_2".
[[nodiscard]] std::string quality_name(Role role, std::size_t nth);

/// How many samples of a channel are averaged into one before analysis.
[[nodiscard]] int analysis_decimation(const ChannelInfo& channel);
/// True for a channel whose samples are held until the next, on a grid of 1 Hz.
[[nodiscard]] bool is_held(const ChannelInfo& channel);

}  // namespace monro::dsp
