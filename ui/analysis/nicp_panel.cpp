#include "core/signal/byte_output.h"
#include "dsp/nicp/nicp_stage.h"
#include "dsp/nicp/nicp_training.h"
#include "dsp/pulse/final_figures.h"
#include "ui/analysis/analysis_panel.h"
#include "ui/analysis/kept_model.h"
#include "ui/analysis/panel_makers.h"
#include "ui/common/qt_text.h"
#include "ui/common/user_folders.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_plot.h"

#include <QComboBox>
#include <QFileDialog>
#include <QMenu>
#include <QPushButton>
#include <QSpinBox>

namespace monro::ui {
namespace {

constexpr const char* kModelFilter = "PPG models (*.json)";

class NicpPanel final : public AnalysisPanel {
public:
    explicit NicpPanel(RememberSetting remember)
        : AnalysisPanel("An estimate; its accuracy is shown in simulation only.", {"Held out"}),
          remember_(std::move(remember)),
          components_(new QSpinBox),
          split_(new QComboBox),
          trace_(add_time_plot("ICP (mmHg)", 0, 2)),
          correlation_(add_plot("Measured ICP (mmHg)", "Estimate (mmHg)", 1)),
          differences_(add_plot("Mean of the two (mmHg)", "Estimate − measured (mmHg)", 1, 1)) {
        add_run_button("T&rain", [this] { train(); });
        components_->setRange(1, 5);
        components_->setValue(3);
        add_control("Co&mponents", components_);
        split_->addItems({"two blocks", "every fifth window"});
        add_control("&Hold out", split_);
        add_control(make_model_menu());
        trace_->set_legend_corner(Qt::AlignTop | Qt::AlignLeft);
        correlation_->set_legend_corner(Qt::AlignTop | Qt::AlignLeft);
    }

private:
    QPushButton* make_model_menu() {
        auto* button = new QPushButton("Mo&del");
        auto* menu = new QMenu(button);
        button->setMenu(menu);
        const auto add = [&](const QString& text, const std::function<void()>& action) {
            QAction* const entry =
                menu->addAction(text, this, [=, this] { attempt(this, action); });
            entry->setObjectName(QString(text).remove('&'));
            return entry;
        };
        add("&Open and apply…", [this] { open_model(); });
        with_model_ = {add("&Apply to the selection", [this] { apply(); }),
                       add("&Save…", [this] { save_model(); })};
        if (remember_) {
            menu->addSeparator();
            with_model_.push_back(add("&Use in new recordings", [this] {
                remember_(dsp::kNicpModelSetting, model_->to_json());
                announce(
                    "Recordings that start from now on, also after a restart, show this model's "
                    "estimate.");
            }));
            add("Use &no model in new recordings", [this] {
                remember_(dsp::kNicpModelSetting, "");
                announce("Recordings that start from now on show no estimate.");
            });
        }
        set_model(kept_ppg_model());
        return button;
    }

    void set_model(const std::optional<dsp::NicpModel>& model) {
        model_ = model;
        for (QAction* action : with_model_) {
            action->setEnabled(model.has_value());
        }
    }

    void train() {
        const int components = components_->value();
        const auto split =
            split_->currentIndex() == 0 ? dsp::NicpSplit::Blocks : dsp::NicpSplit::Paper;
        dsp::NicpTraining training;
        analyse([&](Reader& reader, const Settings& settings, const Progress& progress) {
            dsp::require_role(reader.info(), Role::Icp);
            training = dsp::train_nicp(dsp::read_nicp_windows(reader, settings, progress),
                                       components, split);
        });
        set_model(training.model);
        set_columns({"Held out"});
        show_windows(training.windows, training.held_out, true);
        if (!training.held_out.beats_constant()) {
            present("The model is hardly better than a constant; do not use it.");
        } else {
            present(split == dsp::NicpSplit::Paper
                        ? "Windows overlap across this split, which flatters the result."
                        : "");
        }
    }

    void apply() {
        const std::string json = model_->to_json();
        std::vector<dsp::NicpWindow> windows;
        analyse([&](Reader& reader, Settings settings, const Progress& progress) {
            settings[dsp::kNicpModelSetting] = json;
            windows = dsp::read_nicp_windows(reader, settings, progress);
        });
        dsp::TrendColumn estimates;
        for (const dsp::NicpWindow& window : windows) {
            estimates.add(window.estimate.has_value() ? Reading{window.estimate.value, {}}
                                                      : window.estimate);
        }
        set_columns({"Selection"});
        show_windows(windows, dsp::agreement_of(windows), false);
        present(estimates.describe_notes("The estimate"));
    }

    void open_model() {
        const QString name = QFileDialog::getOpenFileName(
            this, "Open a PPG model", to_qt(user_folder("ppg-models").string()), kModelFilter);
        if (!name.isEmpty()) {
            set_model(dsp::NicpModel::load(to_path(name)));
            apply();
        }
    }

    void save_model() {
        const QString name = ask_where_to_save(
            this, "Save the PPG model", to_qt((user_folder("ppg-models") / "model.json").string()),
            kModelFilter);
        if (!name.isEmpty()) {
            write_file(to_path(name), model_->to_json() + '\n');
        }
    }

    void show_windows(const std::vector<dsp::NicpWindow>& windows, const dsp::NicpAgreement& score,
                      bool trained) {
        // Index 1 holds the windows that the score is of; index 0 those that were fitted.
        std::array<std::vector<double>, 2> measured, estimates, means, differences;
        std::vector<double> times_s, all_measured, all_estimates;
        double low = kNoValue;
        double high = kNoValue;
        for (const dsp::NicpWindow& window : windows) {
            const double estimate = window.estimate.value;
            times_s.push_back(window.time_s);
            all_measured.push_back(window.icp);
            all_estimates.push_back(estimate);
            if (std::isfinite(estimate + window.icp)) {
                const std::size_t set = window.held_out || !trained ? 1 : 0;
                measured[set].push_back(window.icp);
                estimates[set].push_back(estimate);
                means[set].push_back((estimate + window.icp) / 2);
                differences[set].push_back(estimate - window.icp);
                low = std::fmin(low, window.icp);
                high = std::fmax(high, window.icp);
            }
        }
        times_s = place_in_time(*trace_, times_s);
        trace_->add_curve("Measured", Ink::Icp, Stroke::Line, times_s, all_measured);
        trace_->add_curve("Estimate", Ink::Ppg, Stroke::Dots, times_s, all_estimates);
        show_score(score);
        if (std::isnan(score.rmse)) {
            correlation_->set_message("no measured ICP beside the estimates");
            differences_->set_message("no measured ICP beside the estimates");
            return;
        }
        correlation_->add_curve("", Ink::Muted, Stroke::Dashed, std::array{low, high},
                                std::array{low, high});
        correlation_->add_curve(trained ? "Fitted" : "", Ink::Muted, Stroke::Dots, measured[0],
                                estimates[0]);
        correlation_->add_curve(trained ? "Held out" : "", Ink::Ppg, Stroke::Dots, measured[1],
                                estimates[1]);
        differences_->add_curve("", Ink::Ppg, Stroke::Dots, means[1], differences[1]);
        differences_->add_rule(Qt::Horizontal, score.bias, Ink::Text, "bias");
        differences_->add_rule(Qt::Horizontal, score.bias + score.limits, Ink::Caution, "+1.96 SD");
        differences_->add_rule(Qt::Horizontal, score.bias - score.limits, Ink::Caution, "−1.96 SD");
        double reach = 1.6 * score.limits + 0.1;
        for (const double difference : differences[1]) {
            reach = std::max(reach, 1.1 * std::abs(difference - score.bias));
        }
        differences_->setAxisScale(QwtAxis::YLeft, score.bias - reach, score.bias + reach);
        differences_->setAxisScale(QwtAxis::XBottom, low - 2, high + 2);
    }

    void show_score(const dsp::NicpAgreement& score) {
        add_row({"", "Windows", "", "Of 15 s, with both an estimate and a measured ICP.", 0},
                {static_cast<double>(score.windows)});
        add_row({"", "Pearson r", "", "Between the estimate and measured ICP.", 3}, {score.r});
        add_row({"", "R²", "", "The share of ICP's variance that the estimate explains.", 3},
                {score.r_squared});
        add_row({"", "RMSE", "mmHg", "The root of the mean squared error."}, {score.rmse});
        add_row({"", "Of a constant", "mmHg", "The RMSE of always guessing the mean."},
                {score.constant_rmse});
        add_row({"", "Bias", "mmHg", "The mean of estimate less measured ICP."}, {score.bias});
        add_row({"", "Lower limit", "mmHg", "Of agreement: the bias less 1.96 SD."},
                {score.bias - score.limits});
        add_row({"", "Upper limit", "mmHg", "Of agreement: the bias plus 1.96 SD."},
                {score.bias + score.limits});
    }

    RememberSetting remember_;
    QSpinBox* components_;
    QComboBox* split_;
    TimePlot* trace_;
    Plot* correlation_;
    Plot* differences_;
    /// It outlasts the selection, so that it can be applied to another recording.
    std::optional<dsp::NicpModel> model_;
    std::vector<QAction*> with_model_;
};

}  // namespace

SelectionPanel* make_nicp_panel(const RememberSetting& remember) {
    return new NicpPanel(remember);
}

}  // namespace monro::ui
