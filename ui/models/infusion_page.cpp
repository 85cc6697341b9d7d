#include "ui/models/infusion_page.h"

#include "core/model/infusion/amplitude_line.h"
#include "core/model/infusion/saved_fit.h"
#include "core/recording/open_recording.h"
#include "core/store/session_reader.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"

#include <QDoubleSpinBox>
#include <QFormLayout>
#include <QLabel>
#include <QMouseEvent>
#include <QPushButton>
#include <QTableWidget>

#include <algorithm>
#include <array>

namespace monro::ui {
namespace {

constexpr double kShownBaselineSeconds = 600;

dsp::InfusionData live_infusion_data(const Monitor& monitor) {
    const model::Infusion entered = model::last_infusion(monitor.events());
    const double from_s =
        (entered.ml_per_min > 0 ? entered.start_s : monitor.status().now_s) - kShownBaselineSeconds;
    return dsp::infusion_data_of(monitor.trend("icp", from_s), monitor.trend("amp", from_s),
                                 entered);
}

template <class Rows, class Field>
std::vector<double> column_of(const Rows& rows, Field field, double unit = 1) {
    std::vector<double> values;
    values.reserve(rows.size());
    for (const auto& row : rows) {
        values.push_back(std::invoke(field, row) / unit);
    }
    return values;
}

}  // namespace

InfusionPage::InfusionPage(Monitor& monitor)
    : monitor_(monitor),
      source_(make_paragraph({})),
      rate_(make_number_box(1.5, 0.01, 20, 2, "mL/min")),
      start_(make_number_box(0, 0, 1e7, 0, "s")),
      stop_(make_number_box(0, 0, 1e7, 0, "s")),
      saved_(make_paragraph({}, Look::Muted)),
      estimates_(make_text_table("infusion estimates", {"Estimate", "Value", "95%"}, 0)),
      note_(make_paragraph({})),
      course_(make_page_plot("Time (min)", "Mean ICP (mmHg)")),
      growth_(make_page_plot("Data up to (min)", "Rout (mmHg·min/mL)")),
      volume_(make_page_plot("Stored volume (mL)", "Mean ICP (mmHg)")),
      amplitude_(make_page_plot("Mean ICP (mmHg)", "AMP (mmHg)")) {
    const auto [controls, plots] = split_page(this);
    add_controls(controls);
    course_->setObjectName("infusion course");
    plots->addWidget(course_, 1);
    plots->setStretchFactor(add_widget_row(plots, {growth_, volume_, amplitude_}), 1);
    for (Plot* plot : {volume_, amplitude_}) {
        plot->set_legend_corner(Qt::AlignTop | Qt::AlignLeft);
    }
    course_->canvas()->installEventFilter(this);
    refresh_while_visible(this, 200, [this] { poll(); });
}

bool InfusionPage::eventFilter(QObject* /*watched*/, QEvent* event) {
    if (!live_ && event->type() == QEvent::MouseButtonPress) {
        const auto& press = static_cast<const QMouseEvent&>(*event);
        if (press.button() == Qt::LeftButton) {
            (press.modifiers().testFlag(Qt::ShiftModifier) ? stop_ : start_)
                ->setValue(60 * course_->invTransform(QwtAxis::XBottom, press.position().x()));
        }
    }
    return false;
}

void InfusionPage::add_controls(QVBoxLayout* column) {
    column->addWidget(make_label("Constant-rate infusion test", Look::Heading));
    add_widget_row(column, {make_button("&Live patient", [this] { use_monitor(); }),
                            make_recording_button(this, Role::Icp,
                                                  std::bind_front(&InfusionPage::open, this))});
    source_->setObjectName("infusion source");
    column->addWidget(source_);
    QFormLayout* form = add_form(column);
    add_field(form, "&Rate", rate_);
    add_field(form, "S&tart", start_);
    add_field(form, "Sto&p", stop_);
    start_->setSpecialValueText("not marked");
    stop_->setSpecialValueText("not marked");
    start_->setMinimum(-1);
    start_->setValue(-1);
    for (QDoubleSpinBox* box : {rate_, start_, stop_}) {
        connect(box, &QDoubleSpinBox::valueChanged, this, [this] { start_afresh(); });
    }
    mark_start_ = make_button(
        "&Mark the start now",
        [this] { monitor_.add_event({.kind = event_kind::kInfusion, .value = rate_->value()}); },
        Look::Primary);
    mark_stop_ = make_button("Mar&k the stop now", [this] {
        monitor_.add_event({.kind = event_kind::kInfusion, .value = 0});
    });
    add_widget_row(column, {mark_start_, mark_stop_});
    column->addWidget(estimates_);
    fit_table_height(estimates_, 6);
    note_->setObjectName("infusion note");
    column->addWidget(note_);
    save_ = make_button("Sa&ve the fit", [this] { save_fit(); });
    saved_->setObjectName("infusion saved");
    add_widget_row(column, {save_, saved_})->setStretchFactor(saved_, 1);
    column->addWidget(make_paragraph(
        "Marmarou's curve is fitted from 10 min before the start to 20 min after the stop. In a "
        "recording, click the plot to mark the start, and Shift-click for the stop. Monro "
        "does not drive the pump.",
        Look::Muted));
    column->addStretch();
}

void InfusionPage::open(const std::filesystem::path& path, const ReadOptions& options) {
    dsp::InfusionData fresh;
    run_task(this, "Reading " + to_qt(path.filename().string()) + "…",
             [&](const Progress& progress) {
                 const auto reader = open_recording(path, options);
                 const auto icp = reader->info().primary(Role::Icp);
                 if (!icp) {
                     throw Error(path.string() + ": no ICP channel");
                 }
                 fresh = dsp::read_infusion_data(*reader, *icp, progress);
             });
    data_ = std::move(fresh);
    live_ = false;
    session_ = store::is_session(path) ? path : std::filesystem::path();
    QString text = to_qt(path.filename().string());
    for (const std::string& warning : data_.warnings) {
        text += "; " + plain_message(to_qt(warning));
    }
    const bool marked = data_.entered.ml_per_min > 0;
    for (const Event& event : data_.events) {
        if (const std::optional<model::SavedFit> saved = model::saved_fit_in(event)) {
            text += QString("; a fit from %1 s is saved, with Rout %2")
                        .arg(number_text(event.time_s, 0), number_text(event.value, 1));
            data_.entered = marked ? data_.entered : saved->infusion;
        }
    }
    set_status(source_, text, data_.warnings.empty() ? Look::Muted : Look::Caution);
    for (QWidget* field : {rate_, start_, stop_}) {
        field->setEnabled(true);
    }
    mark_start_->setEnabled(false);
    mark_stop_->setEnabled(false);
    show_entered();
    start_afresh();
}

void InfusionPage::show_entered() {
    const model::Infusion& entered = data_.entered;
    if (entered.ml_per_min > 0) {
        rate_->setValue(entered.ml_per_min);
    }
    start_->setValue(entered.ml_per_min > 0 ? entered.start_s : -1);
    stop_->setValue(std::isinf(entered.stop_s) ? 0 : entered.stop_s);
}

void InfusionPage::use_monitor() {
    live_ = true;
    run_ = -1;
    poll();
}

void InfusionPage::start_afresh() {
    job_stale_ = job_.has_value();
    fit_due_ = true;
    analysis_ = {.problem = "fitting"};
    set_status(saved_,
               live_ || !session_.empty()
                   ? ""
                   : "To save a fit, import this file in Review and open its session here.",
               Look::Muted);
    show_analysis();
}

model::Infusion InfusionPage::infusion() const {
    if (live_) {
        return data_.entered;
    }
    const bool as_marked = std::abs(start_->value() - data_.entered.start_s) < kBlockSeconds;
    return {start_->value() < 0 ? 0 : rate_->value(), start_->value(),
            stop_->value() > 0 ? stop_->value() : HUGE_VAL,
            as_marked && data_.entered.follows_another};
}

void InfusionPage::follow_monitor() {
    const MonitorStatus status = monitor_.status();
    const std::pair moment(status.running, std::floor(status.now_s));
    if (std::exchange(followed_, moment) == moment && status.run == run_) {
        return;
    }
    dsp::InfusionData fresh = live_infusion_data(monitor_);
    const bool other = status.run != run_ || fresh.entered != data_.entered;
    fit_due_ = fit_due_ || fresh.time_s != data_.time_s;
    run_ = status.run;
    data_ = std::move(fresh);
    if (other) {
        show_entered();
        start_afresh();
    }
    const bool infusing = data_.entered.ml_per_min > 0 && std::isinf(data_.entered.stop_s);
    show_live_source(source_, status);
    rate_->setEnabled(!infusing);
    start_->setEnabled(false);
    stop_->setEnabled(false);
    mark_start_->setEnabled(status.running && !infusing);
    mark_stop_->setEnabled(status.running && infusing);
}

void InfusionPage::poll() {
    if (live_) {
        follow_monitor();
    }
    if (job_ && job_->has_ended()) {
        try {
            job_->finish();
        } catch (const std::exception& error) {
            job_result_ = {.problem = error.what()};
        }
        job_.reset();
        if (!std::exchange(job_stale_, false)) {
            analysis_ = std::move(job_result_);
            show_analysis();
        }
    }
    if (job_ || !std::exchange(fit_due_, false)) {
        return;
    }
    if (infusion().ml_per_min > 0) {
        job_.emplace(
            [this, means = data_.means, test = infusion(), earlier = analysis_](const Progress&) {
                job_result_ = model::analyse_infusion(means, test, earlier);
            });
    } else {
        analysis_ = {.problem = "mark the start of the infusion"};
        show_analysis();
    }
}

void InfusionPage::save_fit() {
    // The patient may have changed since the page last looked.
    poll();
    if (!analysis_.fit) {
        return;
    }
    const Event fresh = model::fit_event(analysis_.infusion, *analysis_.fit);
    const store::EventEdit edit{
        model::fit_replaced_by(fresh, live_ ? monitor_.events() : data_.events), fresh};
    if (live_) {
        monitor_.stay().change_event(edit, {});
    } else {
        store::EventHistory(session_).apply(edit);
        std::erase_if(data_.events, [&](const Event& event) {
            return edit.removed && event.kind == fresh.kind && event.time_s == edit.removed->time_s;
        });
        data_.events.push_back(fresh);
    }
    set_status(saved_,
               QString("Saved %1, for the session's report%2.")
                   .arg(std::isnan(fresh.value) ? QString("without Rout")
                                                : "with Rout " + number_text(fresh.value, 1),
                        edit.removed ? ", in place of the earlier fit" : ""),
               Look::Good);
}

void InfusionPage::show_analysis() {
    save_->setEnabled(analysis_.fit && (live_ || !session_.empty()));
    const model::InfusionFit fit = analysis_.fit.value_or(model::InfusionFit{.residual = kNoValue});
    int row = 0;
    for (const auto& [name, label, unit, decimals, member] : model::kFitEstimates) {
        set_table_row(
            estimates_, row++,
            {QString("%1, %2").arg(label, QString(unit).replace(' ', "·")),
             number_text((fit.*member).value, decimals), interval_text(fit.*member, decimals)});
    }
    set_table_row(estimates_, row, {"RMS misfit, mmHg", number_text(fit.residual, 2), ""});
    if (!analysis_.fit) {
        set_status(note_, "No fit: " + to_qt(analysis_.problem) + ".", Look::Muted);
    } else if (fit.note.empty()) {
        set_status(note_, "The data separate Rout, elastance and p0.", Look::Good);
    } else {
        set_status(note_, "Take care: " + to_qt(fit.note) + ".", Look::Caution);
    }
    set_table_notes(*estimates_, {note_->text()});
    draw_course(fit);
    draw_growth();
    draw_relations(fit);
}

void InfusionPage::draw_course(const model::InfusionFit& fit) {
    const std::vector<double> icp = column_of(data_.means, &model::MeanPressure::icp);
    course_->clear();
    add_time_curve(*course_, "measured", Ink::Icp,
                   column_of(data_.means, &model::MeanPressure::time_s), icp, 60);
    course_->add_curve("fit", Ink::Model, Stroke::Thick,
                       column_of(fit.means, &model::FittedMean::time_s, 60),
                       column_of(fit.means, &model::FittedMean::fitted_icp));
    const model::Infusion test = infusion();
    if (test.ml_per_min > 0) {
        course_->add_rule(Qt::Vertical, test.start_s / 60, Ink::Caution, "start");
    }
    if (const double stop_s = std::min(test.stop_s, fit.stop_s); std::isfinite(stop_s)) {
        course_->add_rule(Qt::Vertical, stop_s / 60, Ink::Caution, "stop");
    }
    course_->set_message(icp.empty() ? "no ICP yet" : "");
    const double first_s = icp.empty() ? 0 : data_.means.front().time_s;
    course_->setAxisScale(
        QwtAxis::XBottom, std::floor(first_s / 60),
        std::max(first_s + 600, icp.empty() ? 0 : data_.means.back().time_s) / 60);
    fit_y_axis(*course_, {icp}, 10);
    course_->replot();
}

void InfusionPage::draw_growth() {
    const std::vector<double> minutes = column_of(analysis_.growth_s, std::identity(), 60);
    const std::vector<double> rout = column_of(analysis_.growth, &model::Estimate::value);
    const std::vector<double> low = column_of(analysis_.growth, &model::Estimate::low);
    const std::vector<double> high = column_of(analysis_.growth, &model::Estimate::high);
    growth_->clear();
    set_samples(growth_->add_band({}, Ink::Model), minutes, low, high);
    growth_->add_curve("as the fit grew", Ink::Model, Stroke::Line, minutes, rout);
    const bool known = std::ranges::any_of(rout, [](double value) { return !std::isnan(value); });
    growth_->set_message(known ? "" : "Rout is not determined");
    growth_->setAxisScale(QwtAxis::XBottom, known ? analysis_.infusion.start_s / 60 : 0,
                          known ? minutes.back() : 10);
    fit_y_axis(*growth_, {low, high}, 5);
    growth_->replot();
}

void InfusionPage::draw_relations(const model::InfusionFit& fit) {
    volume_->clear();
    if (std::isnan(fit.rout.value)) {
        volume_->set_message("needs Rout");
        volume_->setAxisScale(QwtAxis::XBottom, 0, 10);
        fit_y_axis(*volume_, {}, 10);
    } else {
        const std::vector<double> icp = column_of(fit.means, &model::FittedMean::icp);
        volume_->add_curve("measured", Ink::Icp, Stroke::Dots,
                           column_of(fit.means, &model::FittedMean::volume), icp);
        volume_->add_curve("fit", Ink::Model, Stroke::Thick,
                           column_of(fit.means, &model::FittedMean::fitted_volume),
                           column_of(fit.means, &model::FittedMean::fitted_icp));
        volume_->setAxisAutoScale(QwtAxis::XBottom);
        fit_y_axis(*volume_, {icp}, 10);
    }
    volume_->replot();

    Points points;
    for (std::size_t i = 0; i < data_.time_s.size() && !fit.means.empty(); ++i) {
        if (data_.time_s[i] >= fit.means.front().time_s &&
            data_.time_s[i] <= fit.means.back().time_s + kBlockSeconds &&
            std::isfinite(data_.icp[i] + data_.amplitude[i])) {
            points.x.push_back(data_.icp[i]);
            points.y.push_back(data_.amplitude[i]);
        }
    }
    amplitude_->clear();
    amplitude_->add_curve({}, Ink::Icp, Stroke::Dots, points.x, points.y);
    const auto [low, high] =
        points.x.empty() ? std::ranges::minmax({0.0, 40.0}) : std::ranges::minmax(points.x);
    if (const auto [slope, intercept] = model::fit_amplitude_line(points.x, points.y);
        !std::isnan(slope)) {
        amplitude_->add_curve("slope " + number_text(slope, 2), Ink::Model, Stroke::Thick,
                              std::array{low, high},
                              std::array{intercept + slope * low, intercept + slope * high});
    }
    amplitude_->set_message(points.x.empty() ? (fit.means.empty() ? "needs a fit" : "no ICP pulse")
                                             : "");
    amplitude_->setAxisScale(QwtAxis::XBottom, std::floor(low), std::floor(high + 1));
    fit_y_axis(*amplitude_, {points.y}, 1);
    amplitude_->replot();
}

}  // namespace monro::ui
