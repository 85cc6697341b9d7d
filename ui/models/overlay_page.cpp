#include "ui/models/overlay_page.h"

#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/widgets.h"

#include <QComboBox>
#include <QDoubleSpinBox>
#include <QGridLayout>
#include <QLabel>
#include <QPushButton>
#include <QTableWidget>

#include <algorithm>
#include <array>

namespace monro::ui {
namespace {

constexpr double kShownWaveSeconds = 8;

struct OverlayParameter {
    const char* key;
    const char* label;
    int decimals;
    const char* explanation;
};

constexpr std::array<OverlayParameter, 7> kOverlayParameters{{
    {"baseline", "Resting ICP, mmHg", 1, "At the present head angle, without drainage or infusion"},
    {"pulse_product", "Elastance × pulse volume", 2, "From the pulse, for the model's own p0"},
    {"posture_gain", "Response to posture", 2,
     "Over the model's 11 mmHg for 30°; patients average 0.5. Measured once the head has been "
     "moved"},
    {"stiffness", "Stiffness, mmHg/mL", 1,
     "The slope of the pressure-volume curve at rest; measured after a known volume change"},
    {"rout", "Rout, mmHg·min/mL", 0,
     "Outflow resistance; measured from the recovery after a known volume change"},
    {"elastance", "Elastance, 1/mL", 2, "Measured after large volume changes"},
    {"p0", "p0, mmHg", 0, "The reference pressure of the pressure-volume curve"},
}};

QString cause_label(const Event& event) {
    const QString value = QString::number(event.value, 'g', 3);
    if (event.kind == event_kind::kHeadAngle) {
        return value + "°";
    }
    if (event.kind == event_kind::kDrained) {
        return QString(event.value > 0 ? "−" : "+") +
               QString::number(std::abs(event.value), 'g', 3) + " mL";
    }
    return event.kind == event_kind::kInfusion ? value + " mL/min" : QString();
}

std::vector<double> shifted(std::vector<double> values, double by) {
    for (double& value : values) {
        value += by;
    }
    return values;
}

}  // namespace

OverlayPage::OverlayPage(Monitor& monitor)
    : monitor_(monitor),
      source_(make_paragraph({})),
      verdict_(make_paragraph({})),
      record_(make_paragraph({}, Look::Muted)),
      parameters_(make_text_table("overlay parameters", {"Parameter", "Value", "95%", ""}, 0)),
      entries_(new QWidget),
      span_(new QComboBox),
      trend_(make_page_plot("Minutes before now", "Mean ICP (mmHg)")),
      wave_(make_page_plot("Seconds before now", "ICP (mmHg)")),
      pulse_(make_page_plot("Time from the foot (ms)", "Average pulse (mmHg)")) {
    const auto [controls, plots] = split_page(this);
    verdict_->setObjectName("verdict");
    controls->addWidget(make_label("The model beside the patient", Look::Heading));
    controls->addWidget(source_);
    controls->addWidget(make_paragraph(
        "The forecast uses no ICP from the last 60 s, so a difference from the measured trace "
        "means that something has happened which it does not know of.",
        Look::Muted));
    controls->addWidget(verdict_);
    controls->addWidget(parameters_);
    fit_table_height(parameters_, kOverlayParameters.size());
    controls->addWidget(record_);
    add_entries(controls);
    controls->addStretch();

    for (const int minutes : {10, 30, 120, 480}) {
        span_->addItem(
            minutes < 60 ? QString("%1 min").arg(minutes) : QString("%1 h").arg(minutes / 60),
            minutes);
    }
    span_->setCurrentIndex(1);
    connect(span_, &QComboBox::currentIndexChanged, this, [this] { refresh(); });
    QHBoxLayout* top = add_widget_row(plots, {});
    top->addStretch();
    add_field(top, "&Trend of", span_);
    trend_->set_legend_corner(Qt::AlignTop | Qt::AlignLeft);
    plots->addWidget(trend_, 5);
    auto* lower = new QHBoxLayout;
    lower->addWidget(wave_, 3);
    lower->addWidget(pulse_, 2);
    plots->addLayout(lower, 4);
    refresh_while_visible(this, 1000, [this] { refresh(); });
}

void OverlayPage::add_entries(QVBoxLayout* column) {
    column->addWidget(make_label("Record what has just been done", Look::Heading));
    column->addWidget(entries_);
    auto* grid = new QGridLayout(entries_);
    grid->setContentsMargins(0, 0, 0, 0);
    const auto add_entry = [&](const QString& label, QDoubleSpinBox* box, const QString& verb,
                               const char* kind) {
        auto* field = new QHBoxLayout;
        add_field(field, label, box);
        const int row = grid->rowCount();
        grid->addLayout(field, row, 0);
        grid->addWidget(make_button(verb,
                                    [this, box, kind] {
                                        monitor_.add_event({.kind = kind, .value = box->value()});
                                    }),
                        row, 1);
    };
    add_entry("&Head of the bed", make_number_box(30, -30, 90, 0, "°"), "Record angl&e",
              event_kind::kHeadAngle);
    add_entry("CSF &drained", make_number_box(2, -20, 50, 1, "mL"), "Record &volume",
              event_kind::kDrained);
}

void OverlayPage::refresh() {
    const MonitorStatus status = monitor_.status();
    const Figure figure =
        status.running ? monitor_.figure("overlay") : Figure{.note = "not monitoring"};
    show_live_source(source_, status);
    entries_->setEnabled(status.running);
    const Reading disagrees =
        status.running ? monitor_.reading("model_disagrees") : Reading::withheld(figure.note);
    if (status.running && monitor_.reading("icp_model").status.has(Cause::ModelLost)) {
        set_status(verdict_,
                   "The model has lost the patient, and draws nothing until it agrees with "
                   "ICP again.",
                   Look::Caution);
    } else if (!disagrees.has_value()) {
        set_status(verdict_, "No comparison: " + to_qt(disagrees.note) + ".", Look::Muted);
    } else if (figure.value("apart") > 0) {
        set_status(verdict_, "No comparison: " + to_qt(figure.note) + ".", Look::Caution);
    } else {
        set_status(verdict_, "No sustained disagreement.", Look::Good);
    }
    set_table_notes(*parameters_, {source_->text(), verdict_->text()});
    show_parameters(figure);
    draw_trend(status);
    draw_wave(status, figure);
    draw_pulse(figure);
}

void OverlayPage::show_parameters(const Figure& figure) {
    int row = 0;
    for (const auto& [key, label, decimals, explanation] : kOverlayParameters) {
        const model::Estimate estimate = figure_estimate(figure, key);
        const QString basis =
            std::isnan(estimate.value) ? QString() : to_qt(figure.readings.at(key).note);
        const bool measured = basis == "measured";
        set_table_row(parameters_, row,
                      {label, number_text(estimate.value, decimals),
                       measured ? interval_text(estimate, decimals) : "", basis});
        parameters_->item(row, 0)->setToolTip(explanation);
        parameters_->item(row, 1)->setForeground(colour(measured ? Ink::Text : Ink::Muted));
        parameters_->item(row++, 3)->setForeground(colour(measured ? Ink::Good : Ink::Muted));
    }
    record_->setText(
        figure.value("checked_blocks") >= 12
            ? QString(
                  "So far the forecast was given %4% of the time. It was off by %1 mmHg on "
                  "average, and \"nothing changes\" by %2. Its band held %3% of those 10 s means.")
                  .arg(number_text(figure.value("error"), 2),
                       number_text(figure.value("error_of_no_change"), 2),
                       number_text(100 * figure.value("inside_share"), 0),
                       number_text(100 * figure.value("given_share"), 0))
            : QString());
}

void OverlayPage::draw_trend(const MonitorStatus& status) {
    const double minutes = span_->currentData().toDouble();
    const double from_s = status.now_s - 60 * minutes;
    const auto points = [&](const char* name) {
        return series_points(monitor_.trend(name, from_s), status.now_s, 60);
    };
    const Points icp = points("icp");
    const Points forecast = points("icp_model");
    const Points low = points("icp_model_low");
    const Points high = points("icp_model_high");
    Points apart = points("model_disagrees");
    for (std::size_t i = 0; i < apart.y.size(); ++i) {
        apart.y[i] = apart.y[i] > 0 && i < icp.y.size() ? icp.y[i] : kNoValue;
    }
    trend_->clear();
    set_samples(trend_->add_band("95% band", Ink::Model), low.x, low.y, high.y);
    trend_->add_curve("model", Ink::Model, Stroke::Line, forecast.x, forecast.y);
    trend_->add_curve("measured", Ink::Icp, Stroke::Line, icp.x, icp.y);
    if (std::ranges::any_of(apart.y, [](double y) { return !std::isnan(y); })) {
        trend_->add_curve("disagreement", Ink::Caution, Stroke::Dots, apart.x, apart.y);
    }
    for (const Event& event : monitor_.events()) {
        if (event.time_s >= from_s && !cause_label(event).isEmpty()) {
            trend_->add_rule(Qt::Vertical, (event.time_s - status.now_s) / 60, Ink::Muted,
                             cause_label(event));
        }
    }
    trend_->set_message(icp.x.empty() ? "no trend yet" : "");
    trend_->setAxisScale(QwtAxis::XBottom, -minutes, 0);
    fit_y_axis(*trend_, {icp.y, forecast.y}, 15);
    trend_->replot();
}

void OverlayPage::draw_wave(const MonitorStatus& status, const Figure& figure) {
    const double from_s = status.now_s - kShownWaveSeconds;
    Series measured;
    Series predicted;
    const bool corrected = !status.evd_profile.empty();
    if (const auto icp = status.running ? status.info->primary(Role::Icp) : std::nullopt) {
        measured = corrected ? monitor_.wave(DerivedWave::CorrectedIcp, from_s)
                             : monitor_.wave(*icp, from_s);
        predicted = monitor_.wave(DerivedWave::ModelIcp, from_s);
    }
    const Points icp = series_points(measured, status.now_s, 1);
    const Points forecast = series_points(predicted, status.now_s, 1);
    const double half =
        std::hypot(monitor_.reading("icp_model_high").value - monitor_.reading("icp_model").value,
                   figure.value("pulse_band"));
    const std::vector<double> low = shifted(forecast.y, -half);
    const std::vector<double> high = shifted(forecast.y, half);
    wave_->clear();
    set_samples(wave_->add_band({}, Ink::Model), forecast.x, low, high);
    wave_->add_curve("model", Ink::Model, Stroke::Thin, forecast.x, forecast.y);
    wave_->add_curve(corrected ? "measured, corrected" : "measured", Ink::Icp, Stroke::Thin, icp.x,
                     icp.y);
    wave_->set_message(icp.x.empty() ? to_qt(figure.note) : "");
    wave_->setAxisScale(QwtAxis::XBottom, -kShownWaveSeconds, 0);
    fit_y_axis(*wave_, {icp.y, forecast.y}, 10);
    wave_->replot();
}

void OverlayPage::draw_pulse(const Figure& figure) {
    pulse_->clear();
    const auto time_ms = figure.curve("time_ms");
    const Figure measured = time_ms.empty() ? Figure() : monitor_.figure("mean_pulse");
    if (time_ms.empty()) {
        pulse_->set_message(figure.note.empty() ? "collecting" : to_qt(figure.note));
    } else {
        set_samples(pulse_->add_band({}, Ink::Model), time_ms, figure.curve("low"),
                    figure.curve("high"));
        pulse_->add_curve("model, " + to_qt(figure.note), Ink::Model, Stroke::Line, time_ms,
                          figure.curve("icp"));
        pulse_->add_curve("measured", Ink::Icp, Stroke::Line, measured.curve("time_ms"),
                          measured.curve("icp"));
    }
    pulse_->setAxisScale(QwtAxis::XBottom, 0, time_ms.empty() ? 800 : time_ms.back());
    fit_y_axis(*pulse_, {figure.curve("low"), figure.curve("high"), measured.curve("icp")}, 1);
    pulse_->replot();
}

}  // namespace monro::ui
