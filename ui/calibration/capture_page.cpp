#include "ui/calibration/capture_page.h"

#include "core/signal/text.h"
#include "ui/calibration/bench_form.h"
#include "ui/calibration/fit_plots.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"

#include <QBoxLayout>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QGridLayout>
#include <QLabel>
#include <QPushButton>
#include <QTableWidget>
#include <fmt/core.h>

#include <algorithm>

namespace monro::ui {

CapturePage::CapturePage(std::function<void()> changed)
    : changed_(std::move(changed)),
      bench_(new BenchForm),
      from_(make_number_box(0, 0, 1e6, 1, "s")),
      to_(make_number_box(0, 0, 1e6, 1, "s")),
      wave_(new Plot("Time (s)", "Pressure (mmHg)")),
      repeats_(new Plot("Time from halfway (s)", "Share of the step")),
      table_(make_table({"Step at (s)", "Size (mmHg)", "Verdict"})) {
    auto* choices = new QGridLayout;
    output_ = add_choice(*choices, 0, "Drain's &output");
    reference_ = add_choice(*choices, 1, "&Reference");
    auto* span = new QHBoxLayout;
    add_labelled(*span, "From", from_);
    add_labelled(*span, "To", to_);
    choices->setColumnStretch(6, 1);
    choices->addLayout(span, 0, 7);
    QPushButton* save = make_button("Save the test…", [this] {
        const Series measured = output();
        const Series input = reference();
        const QString file = ask_where_to_save(this, "Save the test", "test.csv", "CSV (*.csv)");
        if (!file.isEmpty()) {
            run_task(this, "Saving",
                     [&](const Progress&) { dsp::save_test(to_path(file), measured, input); });
        }
    });
    choices->addWidget(save, 1, 7, Qt::AlignRight);
    for (QDoubleSpinBox* box : {from_, to_}) {
        connect(box, &QDoubleSpinBox::valueChanged, this, [this] { take_change(); });
    }
    table_->setObjectName("repeats");
    wave_->set_legend_above();
    repeats_->set_legend_corner(Qt::AlignBottom | Qt::AlignRight);
    share_height({wave_, repeats_, table_});
    auto* below = new QHBoxLayout;
    below->addWidget(repeats_, 2);
    below->addWidget(table_, 1);
    auto* page = new QVBoxLayout(this);
    page->addWidget(bench_);
    page->addLayout(choices);
    page->addWidget(wave_, 1);
    page->addLayout(below, 1);
    draw_chosen();
    show_steps({});
}

int CapturePage::Choice::index() const {
    return channel->currentIndex() < 0 ? -1 : channel->currentData().toInt();
}

CapturePage::Choice CapturePage::add_choice(QGridLayout& grid, int row, const QString& label) {
    const Choice choice{new QComboBox, make_number_box(1, -1e5, 1e5, 4),
                        make_number_box(0, -1e4, 1e4, 2, "mmHg")};
    const QString name = QString(label).remove('&');
    int column = 0;
    const auto add = [&](const QString& text, QWidget* field, const QString& full_name) {
        QLabel* caption = make_label(text);
        caption->setBuddy(field);
        field->setObjectName(full_name);
        field->setAccessibleName(full_name);
        grid.addWidget(caption, row, column++);
        grid.addWidget(field, row, column++);
    };
    add(label, choice.channel, name);
    add("× gain", choice.gain, name + " gain");
    add("+ offset", choice.offset, name + " offset");
    choice.channel->setMinimumContentsLength(10);
    connect(choice.channel, &QComboBox::activated, this, [this, choice] {
        reset_scale(choice);
        take_change();
    });
    for (QDoubleSpinBox* box : {choice.gain, choice.offset}) {
        connect(box, &QDoubleSpinBox::valueChanged, this, [this] { take_change(); });
    }
    return choice;
}

void CapturePage::reset_scale(const Choice& choice) {
    const int index = choice.index();
    const QSignalBlocker gain_quiet(choice.gain);
    const QSignalBlocker offset_quiet(choice.offset);
    choice.gain->setValue(
        index < 0
            ? 1
            : dsp::mmhg_per(test_.channels().at(static_cast<std::size_t>(index)).unit).value_or(1));
    choice.offset->setValue(0);
}

void CapturePage::begin(dsp::CapturedTest test) {
    using Channel = dsp::CapturedTest::Channel;
    test_ = std::move(test);
    const auto& channels = test_.channels();
    // A channel in volts has no role, but its name still tells.
    const auto with_role = [&](Role role) {
        const auto found = std::ranges::find_if(channels, [role](const Channel& channel) {
            return channel.role == role ||
                   (channel.role == Role::None && to_lower(channel.name) == role_name(role));
        });
        return found == channels.end() ? -1 : static_cast<int>(found - channels.begin());
    };
    const int input = with_role(Role::PressureIn);
    const int output = with_role(with_role(Role::PressureOut) >= 0 ? Role::PressureOut : Role::Icp);
    const int last = static_cast<int>(channels.size()) - 1;
    for (const auto& [choice, index] : {std::pair(output_, output >= 0  ? output
                                                           : input == 0 ? last
                                                                        : 0),
                                        std::pair(reference_, input)}) {
        const QString before = choice.channel->currentText();
        choice.channel->clear();
        if (choice.channel == reference_.channel) {
            choice.channel->addItem("none", -1);
        }
        for (const Channel& channel : channels) {
            const bool plain = channel.unit.empty() || channel.unit == "mmHg";
            choice.channel->addItem(to_qt(channel.name + (plain ? "" : " (" + channel.unit + ")")),
                                    static_cast<int>(&channel - channels.data()));
        }
        choice.channel->setCurrentIndex(choice.channel->findData(index));
        // The next test of the same channel in volts keeps its scale.
        if (index < 0 || choice.channel->currentText() != before ||
            dsp::mmhg_per(channels.at(static_cast<std::size_t>(index)).unit)) {
            reset_scale(choice);
        }
    }
    show_steps({});
}

void CapturePage::show_newest() {
    constexpr double shown_s = 10;
    const double end_s = std::max(shown_s, test_.duration_s());
    draw(end_s - shown_s, end_s);
}

void CapturePage::show_whole() {
    from_->setValue(0);
    to_->setValue(std::ceil(10 * test_.duration_s()) / 10);
    draw_chosen();
}

void CapturePage::show_steps(const dsp::Identification& found) {
    show_repeats(*repeats_, found);
    table_->setRowCount(0);
    for (const dsp::FoundStep& step : found.steps) {
        add_row(*table_, {number_text(step.halfway_s, 2), number_text(step.size_mmhg, 2),
                          step.outlier ? "outlier" : "used"});
    }
}

bool CapturePage::needs_scale(const Choice& choice) const {
    return choice.index() >= 0 && choice.gain->value() == 1 && choice.offset->value() == 0 &&
           !dsp::mmhg_per(test_.channels().at(static_cast<std::size_t>(choice.index())).unit);
}

Series CapturePage::scaled(const Choice& choice, double from_s, double to_s) const {
    Series series = test_.span(static_cast<std::size_t>(choice.index()), from_s, to_s);
    const double gain = choice.gain->value();
    const double offset = choice.offset->value();
    for (float& value : series.values) {
        value = static_cast<float>(gain * value + offset);
    }
    return series;
}

Series CapturePage::pressure(const Choice& choice) const {
    if (needs_scale(choice)) {
        throw Error(choice.channel->currentText().toStdString() +
                    " is no pressure yet; enter its gain and offset, and fit again");
    }
    return scaled(choice, from_->value(), to_->value());
}

Series CapturePage::output() const {
    if (test_.channels().empty()) {
        throw Error("there is no test yet; capture one first");
    }
    return pressure(output_);
}

Series CapturePage::reference() const {
    return reference_.index() < 0 ? Series() : pressure(reference_);
}

std::string CapturePage::read_as() const {
    const auto words = [](const Choice& choice) {
        return choice.index() < 0
                   ? "none"
                   : fmt::format("{} × {} {:+} mmHg", choice.channel->currentText().toStdString(),
                                 choice.gain->value(), choice.offset->value());
    };
    return fmt::format("output {}; reference {}; from {:g} to {:g} s", words(output_),
                       words(reference_), from_->value(), to_->value());
}

void CapturePage::take_change() {
    draw_chosen();
    changed_();
}

void CapturePage::draw_chosen() {
    draw(from_->value(), std::max(to_->value(), from_->value() + 1));
}

void CapturePage::draw(double from_s, double to_s) {
    wave_->clear();
    if (!test_.channels().empty()) {
        if (reference_.index() >= 0) {
            add_series(*wave_, "reference", Ink::Model, scaled(reference_, from_s, to_s));
        }
        add_series(*wave_, "output", Ink::Icp, scaled(output_, from_s, to_s));
        wave_->set_titles("Time (s)", needs_scale(output_) || needs_scale(reference_)
                                          ? "Not scaled"
                                          : "Pressure (mmHg)");
    }
    wave_->setAxisScale(QwtAxis::XBottom, from_s, to_s);
    replot_or_say(*wave_, test_.channels().empty() ? "there is no test yet" : "");
}

}  // namespace monro::ui
