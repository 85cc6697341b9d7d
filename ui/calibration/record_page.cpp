#include "ui/calibration/record_page.h"

#include "core/signal/text.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/user_folders.h"
#include "ui/common/widgets.h"

#include <QBoxLayout>
#include <QGridLayout>
#include <QLabel>
#include <QLineEdit>

#include <algorithm>

namespace monro::ui {
namespace {

std::filesystem::path bench_limits_file() {
    return user_folder("calibration") / "limits.json";
}

double entered_limit(const QLineEdit& field, double if_empty) {
    const QString text = field.text().trimmed().replace(QChar(0x2212), '-').replace(',', '.');
    const std::optional<double> value =
        text.isEmpty() ? if_empty : parse_number(text.toStdString());
    if (!value) {
        throw Error(field.accessibleName().toStdString() + " is not a number");
    }
    return *value;
}

}  // namespace

RecordPage::RecordPage(std::function<void()> changed)
    : changed_(std::move(changed)), verdict_(make_paragraph("")) {
    verdict_->setObjectName("acceptance");
    auto* page = new QVBoxLayout(this);
    page->addWidget(make_label("Serial or lot numbers", Look::Heading));
    auto* serials = new QHBoxLayout;
    constexpr std::array names{"Drain set", "Its transducer", "Reference transducer"};
    for (std::size_t i = 0; i < names.size(); ++i) {
        serials_.at(i) = new QLineEdit;
        add_labelled(*serials, names.at(i), serials_.at(i));
    }
    page->addLayout(serials);
    page->addWidget(make_label("The unit's limits", Look::Heading));
    auto* grid = new QGridLayout;
    grid->setVerticalSpacing(2);
    grid->setHorizontalSpacing(20);
    grid->setColumnStretch(4, 1);
    int column = 0;
    for (const char* heading : {"Figure", "This test", "Least", "Most", "Result"}) {
        grid->addWidget(make_label(heading, Look::Muted), 0, column++);
    }
    for (const dsp::BenchFigure& figure : dsp::bench_figures()) {
        const auto field = [&](const char* side) {
            auto* edit = new QLineEdit;
            edit->setObjectName(QString(figure.key) + " " + side);
            edit->setAccessibleName(QString("the %1 of %2").arg(side, figure.label));
            edit->setFixedWidth(100);
            connect(edit, &QLineEdit::textEdited, this, [this] { store_limits(); });
            return edit;
        };
        const Row& row = rows_.emplace_back(
            Row{&figure, make_label(""), field("least"), field("most"), make_label("")});
        row.value->setMinimumWidth(110);
        column = 0;
        for (QWidget* cell : std::array<QWidget*, 5>{make_label(figure.label), row.value, row.least,
                                                     row.most, row.result}) {
            grid->addWidget(cell, static_cast<int>(rows_.size()), column++);
        }
    }
    page->addLayout(grid);
    page->addWidget(verdict_);
    page->addStretch();
    load_limits();
    show_test({});
}

void RecordPage::load_limits() {
    try {
        if (!std::filesystem::exists(bench_limits_file())) {
            return;
        }
        dsp::BenchLimits stored = dsp::read_limits(bench_limits_file());
        const auto text = [](double limit) {
            return std::isinf(limit) ? QString() : QString::number(limit, 'g', 12);
        };
        for (const Row& row : rows_) {
            row.least->setText(text(stored[row.figure->key].least));
            row.most->setText(text(stored[row.figure->key].most));
        }
    } catch (const Error& error) {
        unreadable_ = std::string(error.what()) + "; mend that file, or enter the limits anew";
    }
}

void RecordPage::store_limits() {
    unreadable_.clear();
    std::string problem;
    try {
        dsp::write_limits(bench_limits_file(), limits());
    } catch (const Error& error) {
        problem = error.what();
    }
    unstored_ = problem.empty() ? "" : "The limits are not stored: " + problem + ".";
    changed_();
}

dsp::BenchLimits RecordPage::limits() const {
    if (!unreadable_.empty()) {
        throw Error(unreadable_);
    }
    dsp::BenchLimits limits;
    const dsp::FigureLimits none;
    for (const Row& row : rows_) {
        const dsp::FigureLimits limit{entered_limit(*row.least, none.least),
                                      entered_limit(*row.most, none.most)};
        if (limit.least > limit.most) {
            throw Error(row.least->accessibleName().toStdString() + " is above its most");
        }
        if (std::isfinite(limit.least) || std::isfinite(limit.most)) {
            limits[row.figure->key] = limit;
        }
    }
    return limits;
}

void RecordPage::add_serial_numbers(dsp::ProfileLabel& label) const {
    label.drain_serial = serials_[0]->text().trimmed().toStdString();
    label.transducer_serial = serials_[1]->text().trimmed().toStdString();
    label.reference_serial = serials_[2]->text().trimmed().toStdString();
}

void RecordPage::show_test(const dsp::Identification& found, bool refused) {
    const bool fitted = !found.modes.empty();
    for (const Row& row : rows_) {
        const double value = fitted ? row.figure->of(found) : 0;
        row.value->setText(!fitted             ? ""
                           : std::isnan(value) ? "not measured"
                                               : number_text(value, row.figure->decimals));
        const auto check = std::ranges::find(found.checks, row.figure->key, &dsp::LimitCheck::key);
        const bool judged = check != found.checks.end();
        row.result->setText(!judged ? "" : check->passed() ? "pass" : "FAIL");
        set_look(row.result, judged && check->passed() ? Look::Good : Look::Bad);
    }
    const std::string problem =
        (refused ? "The test was refused, so it has no result and no record. " : "") + unreadable_ +
        unstored_;
    if (!problem.empty() || !fitted) {
        verdict_->setText(problem.empty()
                              ? "The limits are kept for later tests. An empty field sets none."
                              : to_qt(problem));
        set_look(verdict_, problem.empty() ? Look::Muted : Look::Bad);
        return;
    }
    verdict_->setText(to_qt("Result: " + dsp::describe_acceptance(found) + "."));
    set_look(verdict_, found.checks.empty()                                          ? Look::Muted
                       : std::ranges::all_of(found.checks, &dsp::LimitCheck::passed) ? Look::Good
                                                                                     : Look::Bad);
}

}  // namespace monro::ui
