#include "dsp/cabv/summaries.h"
#include "dsp/cabv/tally.h"
#include "ui/analysis/analysis_panel.h"
#include "ui/analysis/panel_makers.h"
#include "ui/common/qt_text.h"
#include "ui/figures/figure_plots.h"

#include <QComboBox>

#include <algorithm>

namespace monro::ui {
namespace {

Quantity cabv_row(const std::string& key) {
    static const std::vector<Quantity> rows = [] {
        std::vector<Quantity> all = dsp::cabv_quantities();
        all.insert(all.end(),
                   {{"pulses", "Accepted pulses", "", "The pulses behind these means.", 0},
                    {"coverage", "Time covered", "%", "By accepted pulses; half is needed.", 0},
                    {"cbfv", "Mean CBFV", "cm/s", "Of the accepted pulses.", 0},
                    {"dropped", "Dropped pulses", "", "Their reasons follow.", 0}});
        return all;
    }();
    const auto found = std::ranges::find(rows, key, &Quantity::name);
    return found != rows.end() ? *found
                               : Quantity{key, "   " + key.substr(dsp::kDroppedPrefix.size()), "",
                                          "The pulses that were dropped for this reason.", 0};
}

void show_flow_pulse(Plot& plot, const QString& channel, const Figure& figure) {
    const std::span<const double> cbfv = figure.curve("cbfv");
    plot.add_curve(channel, Ink::Cbfv, Stroke::Thick, pulse_phases(cbfv.size()), cbfv);
    plot.set_message(cbfv.empty() ? to_qt(figure.note) : "");
    plot.setAxisScale(QwtAxis::XBottom, 0, 1, 0.25);
}

class CabvPanel final : public AnalysisPanel {
public:
    CabvPanel()
        : AnalysisPanel("How far the pulse of arterial blood volume lies from a triangle.",
                        {"Mean"}),
          outflow_(new QComboBox),
          flow_plots_{add_plot("Share of the beat", "Mean CBFV pulse (cm/s)"),
                      add_plot("Share of the beat", "Mean CBFV pulse (cm/s)", 1, 0)},
          plots_{add_plot("Share of the pulse", "Mean CaBV pulse, scaled", 0, 1),
                 add_plot("Share of the pulse", "Mean CaBV pulse, scaled", 1, 1)} {
        add_run_button("Anal&yse", [this] { run(); });
        outflow_->addItems({"steady", "pulsatile"});
        outflow_->setToolTip("Pulsatile outflow follows ABP.");
        add_control("&Blood outflow", outflow_);
    }

private:
    void run() {
        const std::string outflow = outflow_->currentText().toStdString();
        dsp::CabvSummaries summaries;
        analyse([&](Reader& reader, Settings settings, const Progress& progress) {
            settings[dsp::kCabvOutflowSetting] = outflow;
            summaries = dsp::summarise_cabv(reader, settings, progress);
        });
        QStringList names;
        std::string caveat;
        for (std::size_t side = 0; side < summaries.sides.size(); ++side) {
            const Figure& figure = summaries.sides[side];
            names << to_qt(summaries.channels[side]);
            show_cabv_pulse(*plots_[side], figure);
            plots_[side]->add_curve(names.back(), Ink::Cbfv);
            show_flow_pulse(*flow_plots_[side], names.back(), figure);
            caveat +=
                figure.note.empty() ? "" : summaries.channels[side] + ": " + figure.note + ". ";
        }
        plots_[1]->setVisible(names.size() > 1);
        flow_plots_[1]->setVisible(names.size() > 1);
        set_columns(names);
        for (const std::string& key : summaries.keys()) {
            add_row(cabv_row(key), summaries.values(key));
        }
        present(caveat);
    }

    QComboBox* outflow_;
    std::array<Plot*, 2> flow_plots_;
    std::array<Plot*, 2> plots_;
};

}  // namespace

SelectionPanel* make_cabv_panel() {
    return new CabvPanel;
}

}  // namespace monro::ui
