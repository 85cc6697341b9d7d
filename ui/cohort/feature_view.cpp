#include "ui/cohort/feature_view.h"

#include "core/alarms/level_units.h"
#include "core/model/infusion/saved_fit.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/session/level_trends.h"
#include "ui/cohort/comparison_table.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/plot/picture.h"
#include "ui/plot/plot.h"

#include <QComboBox>
#include <QGridLayout>
#include <QLabel>
#include <QSignalBlocker>
#include <qwt_plot_marker.h>
#include <qwt_scale_draw.h>
#include <qwt_text.h>

#include <array>

namespace monro::ui {
namespace {

/// Names the groups, which stand at 0 and 1.
class GroupScale final : public QwtScaleDraw {
public:
    explicit GroupScale(QStringList names) : names_(std::move(names)) {
        enableComponent(Backbone, false);
        enableComponent(Ticks, false);
        setMinimumExtent(26);
    }
    [[nodiscard]] QwtText label(double at) const override {
        return {names_.value(qRound(at)), QwtText::PlainText};
    }

private:
    QStringList names_;
};

void name_axis(Plot& plot, QwtAxisId axis, const QString& words) {
    QwtText title = plot.axisTitle(axis);
    title.setText(words, QwtText::PlainText);
    plot.setAxisTitle(axis, title);
}

/// Leaves room around the points, and above them for a legend.
void fit_axis(Plot& plot, QwtAxisId axis, const std::vector<double>& values, double room_above) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (const double value : values) {
        low = std::fmin(low, value);
        high = std::fmax(high, value);
    }
    const double span = high > low ? high - low : 1;
    if (low <= high) {
        plot.setAxisScale(axis, low - 0.06 * span, high + room_above * span);
    }
}

/// The trend or beat feature behind a column of a batch's summary.
const Quantity* quantity_of(std::string_view column) {
    const ResultLayout& layout = dsp::result_layout();
    if (const auto trend = layout.find_trend(column)) {
        return &layout.trends[*trend];
    }
    const std::size_t split = column.find("_beat_");
    const auto feature = split == std::string_view::npos
                             ? std::nullopt
                             : layout.find_beat_feature(column.substr(split + 6));
    return feature ? &layout.beat_features[*feature] : nullptr;
}

QString with_unit(const std::string& column) {
    for (const model::FitEstimate& estimate : std::span(model::kFitEstimates).first(2)) {
        if (column == estimate.name) {
            return to_qt(column + " (" + estimate.unit + ")");
        }
    }
    const Quantity* const quantity = quantity_of(column);
    const std::string unit(quantity != nullptr
                               ? std::string_view(quantity->unit)
                               : level_unit(dsp::role_of_trend(column).value_or(Role::None)));
    return to_qt(unit.empty() ? column : column + " (" + unit + ")");
}

QString short_name(const std::string& group) {
    const QString name = to_qt(group);
    return name.size() > 18 ? name.left(17) + "…" : name;
}

QString percent_text(double share) {
    return number_text(100 * share, 0) + "%";
}

}  // namespace

FeatureView::FeatureView()
    : title_(make_paragraph({}, Look::Heading)),
      reason_(make_paragraph({}, Look::Muted)),
      statistics_(make_paragraph({})),
      correlation_(make_paragraph({})),
      covariate_(new QComboBox),
      groups_plot_(new Plot({}, "Feature")),
      roc_plot_(new Plot("1 − specificity", "Sensitivity")),
      covariate_plot_(new Plot("Covariate", "Feature")) {
    statistics_->setObjectName("statistics");
    correlation_->setObjectName("correlation");
    covariate_->setObjectName("covariate");
    groups_plot_->setObjectName("groups plot");
    roc_plot_->setObjectName("roc plot");
    covariate_plot_->setObjectName("covariate plot");
    for (const QwtAxisId axis : {QwtAxis::XBottom, QwtAxis::YLeft}) {
        roc_plot_->setAxisScale(axis, -0.02, 1.02, 0.2);
    }
    for (Plot* const plot : {groups_plot_, roc_plot_, covariate_plot_}) {
        plot->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    }
    roc_plot_->set_legend_corner(Qt::AlignBottom | Qt::AlignRight);
    groups_plot_->setAxisScale(QwtAxis::XBottom, -0.6, 1.6, 1);
    QLabel* const covariate_label = make_label("Covariate");
    covariate_label->setBuddy(covariate_);
    connect(covariate_, &QComboBox::currentIndexChanged, this, [this] { draw_covariate(); });

    auto* const choice = new QHBoxLayout;
    choice->addWidget(covariate_label);
    choice->addWidget(covariate_, 1);
    auto* const words = new QVBoxLayout;
    words->addWidget(statistics_);
    words->addLayout(choice);
    words->addWidget(correlation_);
    words->addStretch();
    for (QLabel* const label : {title_, statistics_, correlation_}) {
        label->setTextInteractionFlags(Qt::TextSelectableByMouse);
        label->setMinimumWidth(120);
    }
    auto* const grid = new QGridLayout(new QWidget);
    addWidget(grid->parentWidget());
    addWidget(reason_);
    reason_->setAlignment(Qt::AlignCenter);
    grid->setContentsMargins(8, 0, 0, 0);
    grid->addWidget(title_, 0, 0, 1, 2);
    grid->addWidget(groups_plot_, 1, 0);
    grid->addWidget(roc_plot_, 1, 1);
    grid->addWidget(covariate_plot_, 2, 0);
    grid->addLayout(words, 2, 1);
    for (const int index : {0, 1}) {
        grid->setColumnStretch(index, 1);
        grid->setRowStretch(index + 1, 1);
    }
}

void FeatureView::show_nothing(const QString& reason) {
    cohort_ = nullptr;
    for (QLabel* const label : {title_, statistics_, correlation_}) {
        label->clear();
    }
    for (Plot* const plot : {groups_plot_, roc_plot_, covariate_plot_}) {
        plot->clear();
    }
    reason_->setText(reason);
    setCurrentIndex(1);
}

void FeatureView::show_feature(const dsp::Cohort& cohort, const dsp::Comparison& comparison,
                               std::size_t feature) {
    setCurrentIndex(0);
    cohort_ = &cohort;
    comparison_ = &comparison;
    feature_ = feature;
    const Quantity* const quantity = quantity_of(result().feature);
    title_->setText(
        to_qt(result().feature + (quantity == nullptr ? "" : ": " + quantity->explanation)) +
        (result().caveats.empty() ? "" : to_qt(" (" + result().caveats + ")")));
    statistics_->setText(statistics_text());
    const QSignalBlocker quiet(covariate_);
    const QString chosen = covariate_->currentText();
    covariate_->clear();
    for (const dsp::CohortColumn& covariate : cohort.covariates) {
        covariate_->addItem(to_qt(covariate.name));
    }
    covariate_->setCurrentText(chosen);
    covariate_->setEnabled(!cohort.covariates.empty());
    draw_groups();
    draw_roc();
    draw_covariate();
}

const dsp::FeatureComparison& FeatureView::result() const {
    return comparison_->features[feature_];
}

QString FeatureView::statistics_text() const {
    const dsp::FeatureComparison& row = result();
    if (std::isnan(row.test.p)) {
        return "No test: " + to_qt(row.note) + ".";
    }
    const QString interval =
        std::isnan(row.roc.low)
            ? "no interval, as the groups do not overlap"
            : "95% interval " + number_text(row.roc.low, 2) + " to " + number_text(row.roc.high, 2);
    QString text = QString("Mann-Whitney U %1, p %2, %3.\n")
                       .arg(QString::number(row.test.u, 'g', 12), p_text(row.test.p),
                            std::isnan(row.adjusted_p) ? "not adjusted: " + to_qt(row.note)
                                                       : "adjusted " + p_text(row.adjusted_p));
    text +=
        QString("AUC %1 with cases %2; %3.\n")
            .arg(number_text(row.roc.auc, 2), row.roc.cases_higher ? "higher" : "lower", interval);
    text += QString("Best split: cases %1 %2. Sensitivity %3, specificity %4, accuracy %5")
                .arg(row.split.cases_above ? "above" : "below", statistic_text(row.split.threshold),
                     percent_text(row.split.sensitivity), percent_text(row.split.specificity),
                     percent_text(row.split.accuracy));
    return text + (std::isnan(row.left_out_accuracy) ? "."
                                                     : " (" + percent_text(row.left_out_accuracy) +
                                                           " on recordings left out in turn).");
}

void FeatureView::draw_groups() {
    Plot& plot = *groups_plot_;
    plot.clear();
    name_axis(plot, QwtAxis::YLeft, with_unit(result().feature));
    QStringList names;
    std::vector<double> all;
    for (const bool cases : {false, true}) {
        const std::string& group = cases ? comparison_->cases : comparison_->controls;
        const dsp::Quartiles& box = cases ? result().cases : result().controls;
        const double centre = cases ? 1 : 0;
        names << short_name(group) + QString(" (n = %1)").arg(box.count);
        std::vector<double> values = cohort_->within(cohort_->features[feature_], group);
        std::erase_if(values, [](double value) { return std::isnan(value); });
        all.insert(all.end(), values.begin(), values.end());
        // Steps of the golden ratio spread the dots evenly, and the same way every time.
        std::vector<double> places(values.size());
        for (std::size_t i = 0; i < places.size(); ++i) {
            places[i] = centre + 0.4 * std::remainder(0.618034 * static_cast<double>(i), 1);
        }
        const Ink ink = cases ? kCasesInk : kControlsInk;
        const std::array sides{centre - 0.3, centre + 0.3};
        set_samples(plot.add_band({}, ink), sides, std::array{box.lower, box.lower},
                    std::array{box.upper, box.upper});
        plot.add_curve({}, ink, Stroke::Dots, places, values);
        plot.add_curve(cases ? "Median, in its quartiles" : "", Ink::Text, Stroke::Thick, sides,
                       std::array{box.median, box.median});
    }
    if (const double split = result().split.threshold; !std::isnan(split)) {
        plot.add_curve("Best split", Ink::Muted, Stroke::Dashed, std::array{-0.6, 1.6},
                       std::array{split, split});
    }
    plot.setAxisScaleDraw(QwtAxis::XBottom, new GroupScale(names));
    fit_axis(plot, QwtAxis::YLeft, all, 0.16);
    plot.replot();
}

void FeatureView::draw_roc() {
    Plot& plot = *roc_plot_;
    plot.clear();
    const dsp::Roc& roc = result().roc;
    if (roc.curve.empty()) {
        plot.set_message("No curve: " + to_qt(result().note));
    } else {
        std::vector<double> x;
        std::vector<double> y;
        for (const dsp::Split& point : roc.curve) {
            x.push_back(1 - point.specificity);
            y.push_back(point.sensitivity);
        }
        plot.add_curve({}, Ink::Muted, Stroke::Dashed, std::array{0.0, 1.0}, std::array{0.0, 1.0});
        plot.add_curve("AUC " + number_text(roc.auc, 2), Ink::Text, Stroke::Thick, x, y);
        if (const dsp::Split& split = result().split; split.cases_above == roc.cases_higher) {
            plot.add_point(1 - split.specificity, split.sensitivity, kCasesInk, "Best split")
                ->setLabelAlignment(Qt::AlignBottom |
                                    (split.specificity > 0.3 ? Qt::AlignRight : Qt::AlignLeft));
        }
    }
    plot.replot();
}

void FeatureView::draw_covariate() {
    if (cohort_ == nullptr) {
        return;
    }
    Plot& plot = *covariate_plot_;
    plot.clear();
    correlation_->clear();
    const dsp::CohortColumn& feature = cohort_->features[feature_];
    name_axis(plot, QwtAxis::YLeft, with_unit(feature.name));
    plot.setProperty(kLeftOutOfPictures, cohort_->covariates.empty());
    if (cohort_->covariates.empty()) {
        name_axis(plot, QwtAxis::XBottom, "Covariate");
        plot.setAxisScale(QwtAxis::XBottom, 0, 1);
        fit_axis(plot, QwtAxis::YLeft, feature.values, 0.16);
        plot.set_message("Columns of numbers in the groups table, such as age, are shown here.");
        plot.replot();
        return;
    }
    const dsp::CohortColumn& covariate =
        cohort_->covariates.at(static_cast<std::size_t>(covariate_->currentIndex()));
    name_axis(plot, QwtAxis::XBottom, with_unit(covariate.name));
    std::vector<double> all_x;
    std::vector<double> all_y;
    for (const auto& [group, ink] : {std::pair(comparison_->controls, kControlsInk),
                                     std::pair(comparison_->cases, kCasesInk)}) {
        const std::vector<double> x = cohort_->within(covariate, group);
        const std::size_t first = all_x.size();
        for (std::size_t i = 0; i < x.size(); ++i) {
            if (!std::isnan(x[i] + feature.values[i])) {
                all_x.push_back(x[i]);
                all_y.push_back(feature.values[i]);
            }
        }
        plot.add_curve(short_name(group), ink, Stroke::Dots, std::span(all_x).subspan(first),
                       std::span(all_y).subspan(first));
    }
    fit_axis(plot, QwtAxis::XBottom, all_x, 0.06);
    fit_axis(plot, QwtAxis::YLeft, all_y, 0.16);
    plot.replot();
    QStringList lines;
    for (const dsp::CovariateCorrelation& row : comparison_->correlations) {
        if (row.feature == feature.name && row.covariate == covariate.name) {
            lines << QString("%1: Spearman ρ %2, p %3, adjusted %4")
                         .arg(row.group.empty() ? "Both" : short_name(row.group),
                              number_text(row.spearman.rho, 2), p_text(row.spearman.p),
                              p_text(row.adjusted_p));
        }
    }
    correlation_->setText(lines.join('\n'));
}

}  // namespace monro::ui
