#include "ui/summary/summary_view.h"

#include "dsp/summary/counted_trend.h"
#include "ui/common/number_field.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/review/shown_signal.h"
#include "ui/summary/summary_listing.h"
#include "ui/summary/summary_plots.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QLabel>
#include <QLineEdit>
#include <QPushButton>
#include <QTableWidget>

namespace monro::ui {
namespace {

constexpr std::size_t kMostRowsInWindow = 100'000;

QLineEdit* make_short_field(const QString& text, const QString& placeholder, int width) {
    auto* const field = new QLineEdit(text);
    field->setPlaceholderText(placeholder);
    field->setFixedWidth(width);
    return field;
}

QComboBox* make_open_list(const QStringList& entries, const QString& placeholder, int width) {
    auto* const box = new QComboBox;
    box->setEditable(true);
    box->setInsertPolicy(QComboBox::NoInsert);
    box->setCompleter(nullptr);
    box->addItems(entries);
    box->lineEdit()->setPlaceholderText(placeholder);
    box->setFixedWidth(width);
    return box;
}

QString method_text(const dsp::SummaryRequest& request, bool cohort) {
    if (!request.is_pooled()) {
        return cohort ? "A row for each recording and period." : "Of the whole recording.";
    }
    if (cohort) {
        return "Means with 95% intervals, which count each recording once.";
    }
    using enum dsp::PeriodRule::Kind;
    if (request.against.empty() && request.around.empty() && request.periods.kind != Hour &&
        request.periods.kind != Shift) {
        return "Choose hour or shift to average those of several days.";
    }
    return !request.against.empty()
               ? "Of the whole recording. The intervals count stretches of time, not blocks."
               : QString("The intervals count each %1 once.")
                     .arg(request.around.empty() ? "period" : "event");
}

/// The plot cannot show them, and the list may have them out of sight.
QString caveats_text(const dsp::SummaryTable& table, const dsp::SummaryRequest& request,
                     const Quantity& trend) {
    const bool pooled = request.is_pooled();
    const std::size_t mean =
        table.find(pooled ? "mean" : dsp::averaged_quantity(trend).name).value();
    const std::size_t note = table.find(pooled ? "notes" : trend.name + "_note").value();
    Status caveats;
    for (const std::vector<dsp::SummaryTable::Cell>& row : table.rows) {
        caveats |= std::isnan(row[mean].number) ? Status() : Status::parse(row[note].text);
    }
    return caveats.empty() ? QString()
                           : to_qt("Some values are marked \"" + caveats.text() + "\".");
}

}  // namespace

SummaryView::SummaryView()
    : mode_(new QComboBox),
      trend_(new SignalChoice),
      every_(make_open_list({"1h", "10min", "hour", "shift", "day"}, "whole", 90)),
      at_(make_short_field({}, {}, 130)),
      event_(make_open_list({}, "Kind, or first words", 170)),
      window_(make_short_field("30min", {}, 64)),
      step_(make_short_field({}, "auto", 64)),
      against_(new SignalChoice),
      bin_(make_short_field({}, "auto", 64)),
      open_drain_(new QCheckBox("Count an open drain")),
      save_(make_button("Save table…",
                        [this] {
                            const QString path = ask_where_to_save(
                                this, "Save table", "trend-summary.csv", "CSV (*.csv)");
                            if (!path.isEmpty()) {
                                save_table(to_path(path));
                            }
                        })),
      plots_(new SummaryPlots),
      list_(make_table({})),
      remarks_(make_paragraph({}, Look::Muted)) {
    mode_->addItems(
        {"Each period", "Mean of periods", "Each event", "Mean response", "Bins of another trend"});
    every_->setToolTip("A time, counted from the start; or hour, shift or day, by the clock");
    open_drain_->setToolTip("Lets values through an open drain into means and bins");
    list_->setObjectName("summary table");
    list_->setAccessibleName("Summary");
    remarks_->setObjectName("summary remarks");
    remarks_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    connect(open_drain_, &QCheckBox::clicked, this, [this] { calculate(); });

    auto* const top = new QHBoxLayout;
    for (const auto& [label, field] :
         std::initializer_list<std::pair<const char*, QWidget*>>{{"Show", mode_},
                                                                 {"Trend", trend_},
                                                                 {"Every", every_},
                                                                 {"From", at_},
                                                                 {"Around", event_},
                                                                 {"Window", window_},
                                                                 {"Step", step_},
                                                                 {"Against", against_},
                                                                 {"Bin", bin_}}) {
        add_field(*top, label, field);
    }
    top->addStretch();
    auto* const foot = new QHBoxLayout;
    foot->addWidget(remarks_, 1);
    foot->addWidget(open_drain_);
    foot->addWidget(save_);
    auto* const layout = new QVBoxLayout(this);
    layout->setContentsMargins(0, 6, 0, 0);
    layout->addLayout(top);
    layout->addWidget(plots_, 3);
    layout->addWidget(list_, 2);
    layout->addLayout(foot);
    list_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    list_->setMinimumHeight(80);
    show_nothing({});
}

void SummaryView::add_field(QBoxLayout& row, const QString& label, QWidget* field) {
    auto* const pair = new QHBoxLayout(new QWidget);
    pair->setContentsMargins(0, 0, 4, 0);
    add_labelled(*pair, label, field);
    pair->parentWidget()->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Preferred);
    row.addWidget(pair->parentWidget());
    auto* const box = qobject_cast<QComboBox*>(field);
    if (box != nullptr) {
        connect(box, &QComboBox::activated, this, [this] { calculate(); });
    }
    if (QLineEdit* const line =
            box != nullptr ? box->lineEdit() : qobject_cast<QLineEdit*>(field)) {
        connect(line, &QLineEdit::editingFinished, this, [this, line] {
            if (line->isModified()) {
                line->setModified(false);
                calculate();
            }
        });
    }
}

void SummaryView::show_source(const std::function<dsp::SummarySource(const Progress&)>& open,
                              const QDateTime& start) {
    show_nothing({});
    start_ = start;
    guarded([&] {
        dsp::SummarySource source;
        run_task(this, "Reading the results",
                 [&](const Progress& progress) { source = open(progress); });
        source_ = std::move(source);
        offer_choices();
        calculate();
    });
}

void SummaryView::show_nothing(const QString& reason) {
    source_ = {};
    show_fields();
    clear_results(reason);
}

void SummaryView::save_table(const std::filesystem::path& path) {
    for (const std::filesystem::path& input : inputs) {
        refuse_to_overwrite(input, path);
    }
    run_task(this, "Saving", [&](const Progress& /*progress*/) { write_file(path, table_.csv()); });
}

void SummaryView::offer_choices() {
    std::vector<dsp::SessionSignal> trends;
    trends.reserve(source_.trends.size());
    for (const Quantity& trend : source_.trends) {
        trends.push_back({.kind = dsp::SessionSignal::Kind::Trend, .quantity = trend});
    }
    const bool first = against_->count() == 0;
    trend_->offer(trends);
    against_->offer(trends);
    if (first) {
        against_->choose("cpp");
    }
    const QString chosen = event_->currentText();
    event_->clear();
    for (const std::string& name : source_.event_names) {
        event_->addItem(to_qt(name));
    }
    if (!chosen.isEmpty()) {
        event_->setCurrentText(chosen);
    }
}

void SummaryView::show_fields() {
    const auto mode = static_cast<Mode>(mode_->currentIndex());
    const QString every = every_->currentText().trimmed().toLower();
    const bool periods = mode <= Mode::MeanOfPeriods;
    const bool begins = periods && (every == "shift" || every == "day");
    const bool events = mode == Mode::Events || mode == Mode::Response;
    for (const auto& [field, shown] :
         std::initializer_list<std::pair<QWidget*, bool>>{{every_, periods},
                                                          {at_, begins},
                                                          {event_, events},
                                                          {window_, events},
                                                          {step_, mode == Mode::Response},
                                                          {against_, mode == Mode::Bins},
                                                          {bin_, mode == Mode::Bins}}) {
        field->parentWidget()->setVisible(shown);
    }
    at_->setPlaceholderText(every == "day" ? "00:00" : "07:00,19:00");
    const dsp::SessionSignal* const trend = trend_->chosen();
    // A row for each period has columns of its own for ICP through an open drain.
    open_drain_->setVisible((mode != Mode::Periods && mode != Mode::Events) ||
                            (trend != nullptr && dsp::is_formula_trend(trend->quantity.name)));
}

dsp::SummaryRequest SummaryView::read_request() const {
    const auto typed = [](const QLineEdit* line, const QWidget* field) {
        return field->parentWidget()->isHidden() ? "" : line->text().trimmed().toStdString();
    };
    const auto mode = static_cast<Mode>(mode_->currentIndex());
    dsp::SummaryRequest request{
        .periods = dsp::PeriodRule::parse(typed(every_->lineEdit(), every_), typed(at_, at_)),
        .around = typed(event_->lineEdit(), event_),
        .trends = {trend_->chosen()->quantity.name},
        .mean = mode == Mode::MeanOfPeriods || mode == Mode::Response,
        .against = mode == Mode::Bins ? against_->chosen()->quantity.name : "",
        .with_open_drain = !open_drain_->isHidden() && open_drain_->isChecked()};
    if (mode == Mode::Events || mode == Mode::Response) {
        if (request.around.empty()) {
            throw Error("choose a kind of event, or type the first words of a note or a drug");
        }
        request.window_s = dsp::parse_period_length("Window", typed(window_, window_));
    }
    if (const std::string step = typed(step_, step_); !step.empty()) {
        request.step_s = dsp::parse_period_length("Step", step);
    }
    if (!typed(bin_, bin_).empty()) {
        request.bin_width = typed_number(bin_->text()).value_or(0);
        if (request.bin_width <= 0) {
            throw Error("the width of a bin must be a number above 0");
        }
    }
    return request;
}

void SummaryView::calculate() {
    show_fields();
    if (source_.trends.empty()) {
        return;
    }
    clear_results({});
    guarded([this] {
        const dsp::SummaryRequest request = read_request();
        dsp::SummaryTable table;
        run_task(this, "Summarising", [&, source = source_](const Progress& progress) {
            table = dsp::summarise(source, request, progress, [&](const dsp::SummaryTable& rows) {
                report_progress(progress, 0);
                if (rows.rows.size() > kMostRowsInWindow) {
                    throw Error("that would be too many rows to show; choose longer periods");
                }
            });
        });
        const Quantity* const trend = source_.find(request.trends[0]);
        if (trend == nullptr) {
            return;
        }
        table_ = std::move(table);
        plots_->show_summary(table_, request, source_, start_, leading_groups);
        list_summary(*list_, table_, *trend, Clock(start_));
        QStringList remarks{method_text(request, !source_.cohort.empty()),
                            caveats_text(table_, request, *trend)};
        if (table_.rows.size() > kMostListedRows) {
            remarks << QString("The first %1 rows are listed; Save table has all.")
                           .arg(kMostListedRows);
        }
        for (const std::string& remark : table_.remarks) {
            remarks << to_qt(remark + ".");
        }
        remarks.removeAll(QString());
        remarks_->setText(remarks.join('\n'));
        set_table_notes(*list_, remarks);
        save_->setEnabled(!table_.rows.empty());
    });
}

void SummaryView::guarded(const std::function<void()>& work) {
    try {
        work();
    } catch (const Cancelled&) {
        clear_results("Cancelled.");
    } catch (const std::exception& error) {
        clear_results(plain_message(to_qt(error.what()).replace("--every", "Every")));
    }
}

void SummaryView::clear_results(const QString& reason) {
    table_ = {};
    plots_->show_nothing(reason);
    list_->setRowCount(0);
    list_->setColumnCount(0);
    remarks_->clear();
    save_->setEnabled(false);
}

}  // namespace monro::ui
