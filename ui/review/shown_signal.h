#pragma once

#include "core/store/session_view.h"
#include "dsp/selection/span_survey.h"
#include "ui/common/theme.h"

#include <QComboBox>

namespace monro::ui {

using dsp::Period;

/// Anything in a session that can be plotted against time.
struct ShownSignal {
    enum class Kind : std::uint8_t { RawWave, CorrectedIcp, Trend };

    Kind kind = Kind::RawWave;
    /// Of a wave.
    ChannelId channel = 0;
    /// Its name is unique among the session's signals.
    Quantity quantity;
    Ink ink = Ink::Index;
    double rate_hz = 0;

    [[nodiscard]] bool is_trend() const { return kind == Kind::Trend; }
};

inline constexpr const char* kCorrectedIcpName = "corrected icp";
[[nodiscard]] std::string raw_wave_name(ChannelId channel);
/// "ICP (mmHg)".
[[nodiscard]] QString titled_with_unit(const Quantity& quantity);

/// The raw waves, the corrected ICP if a drain profile is in use, and the analysis's trends.
[[nodiscard]] std::vector<ShownSignal> signals_of(const store::SessionView& view,
                                                  const store::StoredAnalysis& analysis);
[[nodiscard]] bool has_trend(const store::StoredAnalysis& analysis, const std::string& name);

/// Sends at least the samples of the span. A trend's lie at the middles of its blocks.
void read_signal(const store::SessionView& view, const store::StoredAnalysis& analysis,
                 const ShownSignal& signal, Period span, SampleSink& sink,
                 const Progress& progress = {});

class SignalChoice final : public QComboBox {
public:
    SignalChoice();

    /// Keeps the one that was chosen, if it is among them.
    void offer(std::vector<ShownSignal> offered);
    /// False, changing nothing, if there is none of this name.
    bool choose(const std::string& name);
    /// Null for none.
    [[nodiscard]] const ShownSignal* chosen() const;

private:
    std::vector<ShownSignal> offered_;
};

}  // namespace monro::ui
