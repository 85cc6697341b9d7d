#include "ui/cohort/feature_choice.h"

#include "dsp/cabv/triangle.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/review/form_dialog.h"

#include <QBoxLayout>
#include <QDoubleSpinBox>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>
#include <QListWidget>
#include <QPushButton>

#include <algorithm>

namespace monro::ui {
namespace {

bool has_feature(std::span<const dsp::CohortColumn> features, const std::string& name) {
    return std::ranges::count(features, name, &dsp::CohortColumn::name) > 0;
}

/// A row to tick for each feature.
class FeatureList final : public QListWidget {
public:
    FeatureList(const dsp::Cohort& cohort, std::span<const dsp::CohortColumn> chosen)
        : features_(cohort.features) {
        setObjectName("feature list");
        setMinimumHeight(320);
        for (const dsp::CohortColumn& feature : features_) {
            addItem(to_qt(feature.name +
                          (repeats(feature) ? ", which repeats " + feature.repeats : "")));
        }
        tick([chosen](const dsp::CohortColumn& feature, const QListWidgetItem& /*row*/) {
            return has_feature(chosen, feature.name);
        });
    }

    [[nodiscard]] bool repeats(const dsp::CohortColumn& feature) const {
        return has_feature(features_, feature.repeats);
    }
    void tick(const std::function<bool(const dsp::CohortColumn&, const QListWidgetItem&)>& wanted) {
        for (int row = 0; const dsp::CohortColumn& feature : features_) {
            QListWidgetItem& entry = *item(row++);
            entry.setCheckState(wanted(feature, entry) ? Qt::Checked : Qt::Unchecked);
        }
    }
    void show_only(const QString& part) {
        for (int row = 0; const dsp::CohortColumn& feature : features_) {
            item(row++)->setHidden(
                !to_qt(feature.name).contains(part.trimmed(), Qt::CaseInsensitive));
        }
    }
    [[nodiscard]] std::set<std::string> ticked() const {
        std::set<std::string> names;
        for (int row = 0; const dsp::CohortColumn& feature : features_) {
            if (item(row++)->checkState() == Qt::Checked) {
                names.insert(feature.name);
            }
        }
        return names;
    }

private:
    std::span<const dsp::CohortColumn> features_;
};

}  // namespace

std::vector<dsp::CohortColumn> FeatureChoice::among(const dsp::Cohort& cohort) const {
    const auto named = [this](const dsp::CohortColumn& each) { return names.contains(each.name); };
    const bool any = std::ranges::any_of(cohort.features, named);
    std::vector<dsp::CohortColumn> chosen;
    std::ranges::copy_if(cohort.features, std::back_inserter(chosen),
                         [&](const dsp::CohortColumn& each) {
                             return any ? named(each) : !has_feature(cohort.features, each.repeats);
                         });
    return chosen;
}

std::optional<FeatureChoice> ask_features(QWidget* parent, const dsp::Cohort& cohort,
                                          FeatureChoice choice) {
    FormDialog dialog(parent, "Features");
    auto* const list = new FeatureList(cohort, choice.among(cohort));
    auto* const find = new QLineEdit;
    find->setObjectName("Find");
    find->setPlaceholderText("Part of a feature's name");
    QObject::connect(find, &QLineEdit::textChanged, list, &FeatureList::show_only);
    QLabel* const count = make_paragraph({}, Look::Muted);
    const auto recount = [count, list] {
        count->setText(
            QString("Ticked: %1. Choose by your question, not by p.").arg(list->ticked().size()));
    };
    QObject::connect(list, &QListWidget::itemChanged, count, recount);
    recount();
    QDoubleSpinBox* const coverage = make_number_box(100 * choice.least_coverage, 0, 100, 0, "%");
    coverage->setToolTip("A value that rests on less of its recording is left out");

    QPushButton* const paper = make_button("As the CaBV paper", [&] {
        list->tick([](const dsp::CohortColumn& feature, const QListWidgetItem& /*row*/) {
            return std::ranges::count(dsp::cabv_quantities(), feature.name, &Quantity::name) > 0;
        });
        find->setText("cabv");
        coverage->setValue(50);
        choice.impurity = dsp::Impurity::Entropy;
    });
    paper->setToolTip(
        "The 27 triangle parameters, pulses in half of the time, and a split by entropy");
    paper->setEnabled(has_feature(cohort.features, dsp::cabv_quantities()[0].name));
    auto* const buttons = new QHBoxLayout;
    buttons->addWidget(make_button("Tick those shown", [list] {
        list->tick([list](const dsp::CohortColumn& feature, const QListWidgetItem& row) {
            return row.checkState() == Qt::Checked || (!row.isHidden() && !list->repeats(feature));
        });
    }));
    buttons->addWidget(make_button("Tick none", [list] {
        list->tick([](const dsp::CohortColumn& /*feature*/, const QListWidgetItem& /*row*/) {
            return false;
        });
    }));
    buttons->addWidget(paper);
    dialog.form().addRow("F&ind", find);
    dialog.form().addRow(buttons);
    dialog.form().addRow(list);
    dialog.form().addRow(count);
    dialog.form().addRow("&Least coverage", coverage);
    const bool accepted = dialog.run("Compare", [&] {
        choice.names = list->ticked();
        choice.least_coverage = coverage->value() / 100;
        if (choice.names.empty()) {
            throw Error("tick at least one feature");
        }
    });
    return accepted ? std::optional(choice) : std::nullopt;
}

}  // namespace monro::ui
