#pragma once

#include "dsp/pipeline/pipeline.h"

namespace monro::dsp {

/// Whether the settings let a recording's own events change the drain profile.
[[nodiscard]] bool follows_profile_changes(const Settings& settings);
/// Whether an analysis with these settings corrects any of a recording with these events.
[[nodiscard]] bool uses_drain_profile(const Settings& settings, std::span<const Event> events);

/// Corrects a part of a recording's ICP as its analysis did, by running the pipeline on that part.
/// Takes raw ICP from kLeadSeconds before the part until kTrailSeconds after it. Sends nothing for
/// times at which no profile was in use.
class CorrectedWave final : public SampleSink, private ResultSink {
public:
    /// The time that the correction is given to learn the noise.
    static constexpr double kLeadSeconds = 60;
    static constexpr double kTrailSeconds = 3;

    /// `events` are all of the recording's, in time order.
    CorrectedWave(const ChannelInfo& icp, const Settings& settings, std::span<const Event> events,
                  double from_s, SampleSink& sink);

    /// The rate of what it sends.
    [[nodiscard]] static double rate_hz(const ChannelInfo& icp) {
        return icp.rate_hz / analysis_decimation(icp);
    }

    void on_samples(const SampleBlock& block) override;
    void finish() { pipeline_.finish(); }

private:
    void on_wave(DerivedWave wave, const SampleBlock& block) override;

    SampleSink& sink_;
    /// The pipeline's 0 s. It starts there, rather than pass through all the time before.
    double origin_s_;
    RecordingInfo info_;
    Pipeline pipeline_;
};

}  // namespace monro::dsp
