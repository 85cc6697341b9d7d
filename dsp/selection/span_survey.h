#pragma once

#include "core/signal/grid_placer.h"
#include "dsp/selection/distribution.h"
#include "dsp/selection/pulse_average.h"
#include "dsp/selection/welch.h"

namespace monro::dsp {

struct Period {
    double from_s = 0;
    double to_s = 0;

    [[nodiscard]] double length_s() const { return to_s - from_s; }
    bool operator==(const Period&) const = default;
};

struct SurveyPlan {
    /// Samples count from its start up to, and without, its end.
    Period span;
    /// 0 for irregular samples, which have no spectrum and no pulse.
    double rate_hz = 0;
    /// Samples in these are taken as missing.
    std::vector<Period> left_out;
    std::vector<PulseMark> beats;
    /// The length of the steps whose means are kept; they lie at its multiples.
    double step_s = kBlockSeconds;
};

struct SpanDescription {
    Distribution values;
    /// The part of the span that has values, 0 to 1; NaN for irregular samples.
    double coverage = kNoValue;
    PowerSpectrum spectrum;
    MeanPulse pulse;
    /// NaN for a step that is under half full.
    std::vector<double> step_means;
};

/// Describes a span of one signal as its samples stream past.
class SpanSurvey final : public SampleSink {
public:
    explicit SpanSurvey(SurveyPlan plan);

    void on_samples(const SampleBlock& block) override;
    /// The spectrum has the longest segments, of up to a quarter of the span or 15 min of a wave,
    /// that the gaps leave room for.
    [[nodiscard]] SpanDescription finish();

private:
    /// Copies to `kept_` what lies in the span, less what is left out.
    SampleBlock keep(const SampleBlock& block);

    SurveyPlan plan_;
    std::size_t next_left_out_ = 0;
    std::vector<float> kept_;
    Distribution values_;
    std::vector<double> step_sums_, step_counts_;
    GridPlacer placer_;
    std::int64_t next_index_ = 0;
    /// Longest first.
    std::vector<WelchSpectrum> spectra_;
    PulseAverage pulse_;
};

}  // namespace monro::dsp
