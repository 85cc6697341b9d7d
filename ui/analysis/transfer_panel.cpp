#include "dsp/spectrum/recorded_transfer.h"
#include "ui/analysis/analysis_panel.h"
#include "ui/analysis/panel_makers.h"
#include "ui/plot/plot.h"

#include <QComboBox>
#include <qwt_scale_draw.h>

#include <algorithm>

namespace monro::ui {
namespace {

using Band = dsp::TransferBand;

/// Every bin as a thin line, the coherent ones as dots, and each band's mean as a bar.
void draw_transfer(Plot& plot, const dsp::TransferFunction& result,
                   const std::vector<double>& values, double Band::* mean, bool legend) {
    std::vector<double> coherent = values;
    for (std::size_t i = 0; i < coherent.size(); ++i) {
        coherent[i] = result.coherence[i] >= result.critical_coherence ? values[i] : kNoValue;
    }
    plot.add_curve("", Ink::Muted, Stroke::Thin, result.frequency_hz, values);
    plot.add_curve(legend ? "Coherent" : "", Ink::Cbfv, Stroke::Dots, result.frequency_hz,
                   coherent);
    for (const Band& band : result.bands) {
        plot.add_curve(legend && &band == result.bands.data() ? "Band" : "", Ink::Accent,
                       Stroke::Thick, std::array{band.low_hz, band.high_hz},
                       std::array{band.*mean, band.*mean});
    }
    plot.setAxisScale(QwtAxis::XBottom, 0, 0.5, 0.1);
    // The same width in each plot lines their frequencies up.
    plot.axisScaleDraw(QwtAxis::YLeft)->setMinimumExtent(36);
}

class TransferPanel final : public AnalysisPanel {
public:
    TransferPanel()
        : AnalysisPanel("From ABP to CBFV by CARNet's method. It needs 185 s without gaps.",
                        {"VLF", "LF", "HF"}),
          side_(new QComboBox),
          gain_(add_plot("", "Gain (cm/s/mmHg)")),
          phase_(add_plot("", "Phase (°)", 1)),
          coherence_(add_plot("Frequency (Hz)", "Squared coherence", 2)) {
        add_run_button("Anal&yse", [this] { run(); });
        side_->addItems({"first", "second"});
        add_control("C&BFV channel", side_);
    }

private:
    void run() {
        const auto side = static_cast<std::size_t>(side_->currentIndex());
        dsp::RecordedTransfer recorded;
        analyse([&](Reader& reader, const Settings& /*settings*/, const Progress& progress) {
            recorded = dsp::read_transfer(reader, side, progress);
        });
        const dsp::TransferFunction& result = recorded.function;
        draw_transfer(*gain_, result, result.gain, &Band::gain, true);
        gain_->setAxisScale(QwtAxis::YLeft, 0, 1.3 * std::ranges::max(result.gain));
        draw_transfer(*phase_, result, result.phase_deg, &Band::phase_deg, false);
        draw_transfer(*coherence_, result, result.coherence, &Band::coherence, false);
        coherence_->add_rule(Qt::Horizontal, result.critical_coherence, Ink::Caution, "critical");
        coherence_->setAxisScale(QwtAxis::YLeft, 0, 1.05, 0.25);
        const auto row = [&](double Band::* field, const Quantity& measure) {
            add_row(measure,
                    {result.bands[0].*field, result.bands[1].*field, result.bands[2].*field});
        };
        row(&Band::low_hz, {"", "From", "Hz", "The band's lower edge, which it includes."});
        row(&Band::high_hz, {"", "To", "Hz", "The band's upper edge."});
        row(&Band::abp_power, {"", "ABP power", "mmHg²", "The variance of ABP in the band."});
        row(&Band::cbfv_power, {"", "CBFV power", "cm²/s²", "The variance of CBFV in the band."});
        row(&Band::coherence,
            {"", "Squared coherence", "", "The share of CBFV that ABP explains."});
        row(&Band::gain, {"", "Gain", "cm/s/mmHg", "The mean over the coherent bins."});
        row(&Band::gain_percent, {"", "Gain", "%/mmHg", "The same, relative to mean CBFV."});
        row(&Band::phase_deg,
            {"", "Phase", "°", "How far CBFV leads ABP; near 0, flow is passive.", 1});
        present(recorded.caveat);
    }

    QComboBox* side_;
    Plot* gain_;
    Plot* phase_;
    Plot* coherence_;
};

}  // namespace

SelectionPanel* make_transfer_panel() {
    return new TransferPanel;
}

}  // namespace monro::ui
