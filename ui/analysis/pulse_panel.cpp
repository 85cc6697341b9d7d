#include "core/signal/text.h"
#include "dsp/pulse/final_figures.h"
#include "ui/analysis/analysis_panel.h"
#include "ui/analysis/mark_editor.h"
#include "ui/analysis/panel_makers.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_plot.h"

#include <QPushButton>
#include <qwt_plot_curve.h>

#include <algorithm>

namespace monro::ui {
namespace {

class PulsePanel final : public AnalysisPanel {
public:
    PulsePanel()
        : AnalysisPanel(
              "P1, P2 and P3, averaged over 30 s. Click the trend to choose a pulse, and drag a "
              "mark to correct it.",
              {"Median", "Given (%)"}),
          pulse_(add_plot("Time from the foot (ms)", "Averaged pulse (mmHg)")),
          trend_(add_time_plot("P2/P1 and confidence", 1)),
          editor_(new MarkEditor(*pulse_)),
          earlier_(make_button("Earlier", [this] { show_pulse(shown_ - 1); })),
          later_(make_button("Later", [this] { show_pulse(shown_ + 1); })),
          share_(make_button("Apply to the span", [this] { share(); })) {
        pulse_->setObjectName("averaged pulse");
        add_run_button("Anal&yse", [this] { run(); });
        share_->setToolTip(
            "Gives these corrected marks to every pulse of like height and shape in the span that "
            "was analysed");
        for (QPushButton* button : {earlier_, later_, share_}) {
            button->setEnabled(false);
            add_control(button);
        }
        trend_->on_point = [this](double time_s) { show_pulse_near(time_s); };
        editor_->on_moved = [this](const dsp::PeakMarks& marks) {
            attempt(this, [&] { save(marks); });
        };
    }

    void set_selection(const Selection& selection) override {
        // On the recording's own blocks, so that analysis meets the very pulse that is corrected.
        Selection whole_blocks = selection;
        if (const double from_s = kBlockSeconds * std::ceil(selection.from_s / kBlockSeconds);
            from_s + kBlockSeconds <= selection.to_s) {
            whole_blocks.from_s = from_s;
        }
        AnalysisPanel::set_selection(whole_blocks);
        edit_ = selection.edit;
        corrections_.clear();
        events_.clear();
        for (const Event& event : selection.events) {
            if (const auto correction = dsp::PeakCorrection::from(event)) {
                corrections_.push_back(*correction);
                events_.push_back(event);
            }
        }
        show_pulse(shown_);
    }

private:
    void run() {
        const std::vector<std::string> names{"p2p1",          "p2p1_confidence", "shape_class",
                                             "p1_latency_ms", "p2_latency_ms",   "p3_latency_ms",
                                             "ttp_ms",        "rise_slope",      "mwa"};
        dsp::ChosenTrends results;
        analyse([&](Reader& reader, const Settings& settings, const Progress& progress) {
            std::vector<std::string> kept = names;
            kept.emplace_back("p2p1_automatic");
            results = dsp::trends_and_pulses(reader, kept, settings, progress);
        });
        const std::vector<double>& ratios = results.trends["p2p1_automatic"].values;
        const std::vector<double> times_s = place_in_time(*trend_, results.times_s);
        trend_->add_rule(Qt::Horizontal, 1, Ink::Muted);
        trend_->add_curve("P2/P1", Ink::Icp, Stroke::Dots, times_s, ratios);
        trend_->add_curve("Confidence", Ink::Index, Stroke::Thin, times_s,
                          results.trends["p2p1_confidence"].values);
        corrected_ = trend_->add_curve("Corrected", Ink::Caution, Stroke::Dots);
        for (const double ratio : ratios) {
            top_ = std::fmax(top_, 1.2 * ratio);
        }
        for (const std::string& name : names) {
            const dsp::TrendColumn& column = results.trends[name];
            add_row(trend_quantity(name), {column.median()}, column.percent_given());
        }
        pulses_ = std::move(results.pulses);
        if (pulses_.empty()) {
            pulses_.push_back(results.figures["mean_pulse"]);
        }
        std::size_t chosen = pulses_.size() - 1;
        for (std::size_t i = 0; i < pulses_.size(); ++i) {
            pulses_[i] = dsp::with_automatic_marks(std::move(pulses_[i]));
            pulses_[i].time_s += analysed().from_s;
            chosen = own_correction(pulses_[i]) != nullptr ? i : chosen;
        }
        show_pulse(chosen);
        const std::string notes = results.trends["p2p1"].describe_notes("P2/P1");
        present(notes.empty() ? notes : std::string(trim(notes)) + " Drag a mark to correct it.");
    }

    void forget() override {
        pulses_.clear();
        top_ = 2;
        editor_->forget();
        trend_->set_cursor(-1);
        earlier_->setEnabled(false);
        later_->setEnabled(false);
        share_->setEnabled(false);
    }

    /// Null unless the marks were placed on this very pulse.
    [[nodiscard]] const dsp::PeakCorrection* own_correction(const Figure& pulse) const {
        const dsp::PeakCorrection* const found = dsp::correction_for(pulse, corrections_);
        return found != nullptr && !found->corrected.shared ? found : nullptr;
    }

    void show_pulse_near(double time_s) {
        const auto nearest = std::ranges::min_element(
            pulses_, {}, [&](const Figure& pulse) { return std::abs(pulse.time_s - time_s); });
        show_pulse(static_cast<std::size_t>(nearest - pulses_.begin()));
    }

    void show_pulse(std::size_t index) {
        if (index >= pulses_.size()) {
            return;
        }
        shown_ = index;
        const Figure& pulse = pulses_[index];
        const dsp::PeakCorrection* const stored = dsp::correction_for(pulse, corrections_);
        pulse_->set_titles(
            "Time from the foot (ms), in the average up to " + analysed().clock.text(pulse.time_s),
            pulse_->accessibleName());
        editor_->show(pulse,
                      stored != nullptr ? std::optional(stored->marks_on(pulse)) : std::nullopt);
        earlier_->setEnabled(index > 0);
        later_->setEnabled(index + 1 < pulses_.size());
        share_->setEnabled(edit_ && own_correction(pulse) != nullptr);

        std::vector<double> times_s;
        std::vector<double> ratios;
        double top = top_;
        for (const Figure& each : pulses_) {
            if (const auto* const own = dsp::correction_for(each, corrections_)) {
                times_s.push_back(each.time_s);
                ratios.push_back(own->marks_on(each).p2p1);
                top = std::fmax(top, 1.2 * ratios.back());
            }
        }
        set_samples(corrected_, times_s, ratios);
        trend_->setAxisScale(QwtAxis::YLeft, 0, top);
        trend_->set_cursor(pulse.time_s);
        trend_->replot();
    }

    void save(const dsp::PeakMarks& marks) {
        if (!edit_) {
            throw Error("marks cannot be corrected while the session is being recorded");
        }
        const Figure& pulse = pulses_.at(shown_);
        replace(own_correction(pulse), dsp::PeakCorrection::of(pulse, marks));
    }

    void share() {
        const Figure& pulse = pulses_.at(shown_);
        dsp::PeakCorrection shared =
            dsp::PeakCorrection::of(pulse, own_correction(pulse)->corrected);
        shared.corrected.shared = true;
        shared.from_s = analysed().from_s;
        shared.to_s = analysed().to_s;
        // It takes the place of an earlier one for this kind of pulse, unless that reaches further.
        const auto earlier = std::ranges::find_if(corrections_, [&](const auto& each) {
            return each.corrected.shared && each.from_s >= shared.from_s &&
                   each.to_s <= shared.to_s + 1e-6 &&
                   dsp::correction_for(pulse, {&each, 1}) != nullptr;
        });
        replace(earlier != corrections_.end() ? &*earlier : nullptr, shared);
        const auto like = std::ranges::count_if(pulses_, [&](const Figure& each) {
            return dsp::correction_for(each, {&shared, 1}) != nullptr;
        });
        announce(QString("The marks hold for %1 of these %2 pulses. Any others differ in height or "
                         "shape, or are in doubt.")
                     .arg(like)
                     .arg(pulses_.size()));
    }

    /// `earlier` is null, or among the corrections.
    void replace(const dsp::PeakCorrection* earlier, const dsp::PeakCorrection& correction) {
        store::EventEdit change{.added = correction.event()};
        if (earlier != nullptr) {
            change.removed = events_.at(static_cast<std::size_t>(earlier - corrections_.data()));
        }
        // Storing brings a new selection, and with it a new edit_.
        const auto edit = edit_;
        edit(change);
    }

    Plot* pulse_;
    TimePlot* trend_;
    MarkEditor* editor_;
    QPushButton* earlier_;
    QPushButton* later_;
    QPushButton* share_;
    /// Valid while there are pulses.
    QwtPlotCurve* corrected_ = nullptr;
    double top_ = 2;
    /// At the recording's times.
    std::vector<Figure> pulses_;
    std::size_t shown_ = 0;
    std::vector<dsp::PeakCorrection> corrections_;
    /// What each of them was read from.
    std::vector<Event> events_;
    std::function<void(const store::EventEdit&)> edit_;
};

}  // namespace

SelectionPanel* make_pulse_panel() {
    return new PulsePanel;
}

}  // namespace monro::ui
