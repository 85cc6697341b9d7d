#include "ui/calibration/calibration_workspace.h"

#include "core/recording/open_recording.h"
#include "core/signal/byte_output.h"
#include "core/signal/text.h"
#include "dsp/calibration/bench_text.h"
#include "ui/calibration/ask_rate.h"
#include "ui/calibration/bench_form.h"
#include "ui/calibration/capture_page.h"
#include "ui/calibration/library_page.h"
#include "ui/calibration/line_page.h"
#include "ui/calibration/monitor_feed.h"
#include "ui/calibration/profile_menu.h"
#include "ui/calibration/pulse_page.h"
#include "ui/calibration/record_page.h"
#include "ui/common/qt_text.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/import/file_filters.h"

#include <QBuffer>
#include <QComboBox>
#include <QDate>
#include <QFileDialog>
#include <QFormLayout>
#include <QGridLayout>
#include <QLabel>
#include <QLineEdit>
#include <QPdfWriter>
#include <QPrintDialog>
#include <QPrinter>
#include <QPushButton>
#include <QScrollArea>
#include <QTabWidget>

namespace monro::ui {
namespace {

struct TestMethod {
    const char* name;
    const char* label;
    const char* guidance;
};

constexpr std::array<TestMethod, 3> kTestMethods{{
    {"step", "Steps",
     "Fill the drain, clear all air and close it. Hold 15 mmHg at the catheter's tip, release "
     "suddenly to 10 and wait 3 s. Repeat seven times."},
    {"sweep", "Sweep",
     "Fill the drain, clear all air and close it. Put a reference transducer at the catheter's "
     "tip, and drive it with sines up to 15 Hz or more, from 0.01 Hz for PRx."},
    {"pair", "Pair of pressures",
     "Record a reference beside the closed drain for 2 minutes or more. A pulse reaches only as "
     "high as its harmonics, so look at the usable band."},
}};

// The first entries of the source list; the saved beds follow.
enum SourceRow : std::uint8_t { VirtualBench, File, RunningMonitor, Replay };

}  // namespace

CalibrationWorkspace::CalibrationWorkspace(Shell& shell, std::unique_ptr<TestSources> sources)
    : shell_(shell),
      sources_(std::move(sources)),
      method_(new QComboBox),
      source_(new QComboBox),
      poles_(new QComboBox),
      name_(new QLineEdit),
      drain_(new QLineEdit),
      tubing_(new QLineEdit),
      guidance_(make_paragraph("", Look::Muted)),
      status_(make_paragraph("Choose a test and a source, then press Capture.", Look::Muted)),
      tabs_(new QTabWidget),
      captured_(new CapturePage([this] { withdraw_fit(); })),
      plots_(make_fit_plots()),
      pulse_(new PulsePage(*sources_)),
      library_(
          new LibraryPage(shell, [this](const dsp::LibraryEntry& entry) { try_stored(entry); })),
      record_(new RecordPage([this] { show_verdict(); })) {
    status_->setObjectName("calibration status");
    auto* page = new QHBoxLayout(this);
    QWidget* const steps = make_steps();
    page->addWidget(steps);
    auto* right = new QVBoxLayout;
    page->addLayout(right, 1);
    // Of a fixed height, so that a warning moves no field and squeezes no plot.
    auto* status_area = new QScrollArea;
    status_area->setWidget(status_);
    status_area->setWidgetResizable(true);
    status_area->setFrameShape(QFrame::NoFrame);
    status_area->setFixedHeight(3 * fontMetrics().lineSpacing() + 4);
    status_->setAlignment(Qt::AlignTop);
    right->addWidget(status_area);
    right->addWidget(tabs_, 1);
    tabs_->setObjectName("calibration pages");
    tabs_->addTab(captured_, "Test");
    tabs_->addTab(make_fit_page(), "Fit");
    tabs_->addTab(pulse_, "Before and after");
    tabs_->addTab(library_, "Library");
    tabs_->addTab(record_, "Record");
    tabs_->addTab(new LinePage(shell), "From the patient");
    show_fit(plots_, {});
    list_sources();
    // No page may make the window taller, since that would push Bedside's buttons off the screen.
    tabs_->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Ignored);
    // The last page has no use for the bench.
    QSizePolicy keeps_room = status_area->sizePolicy();
    keeps_room.setRetainSizeWhenHidden(true);
    status_area->setSizePolicy(keeps_room);
    connect(tabs_, &QTabWidget::currentChanged, this, [this, steps, status_area](int index) {
        const bool bench = feed_ || index + 1 < tabs_->count();
        steps->setEnabled(bench);
        status_area->setVisible(bench);
    });
    connect(&polling_, &QTimer::timeout, this, [this] { attempt(this, [this] { poll_feed(); }); });
}

QWidget* CalibrationWorkspace::make_steps() {
    for (const TestMethod& method : kTestMethods) {
        method_->addItem(method.label);
    }
    poles_->addItems({"Chosen by validation", "2", "4", "6", "8"});
    drain_->setPlaceholderText("make and model");
    tubing_->setPlaceholderText("catheter and line, with lengths");
    source_->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    for (QComboBox* box : {method_, source_}) {
        connect(box, &QComboBox::currentIndexChanged, this, [this] { show_guidance(); });
    }
    capture_ = make_button("&Capture", [this] { capture(); }, Look::Primary);

    auto* steps = new QWidget;
    steps->setFixedWidth(290);
    auto* form = new QFormLayout(steps);
    form->setVerticalSpacing(10);
    form->setContentsMargins(0, 0, 8, 0);
    const auto add = [&](const char* label, QWidget* field) {
        field->setObjectName(QString(label).remove('&'));
        form->addRow(label, field);
    };
    form->addRow(make_label("1  Connect", Look::Heading));
    add("&Test", method_);
    add("&Source", source_);
    form->addRow(guidance_);
    form->addRow(make_paragraph(
        "Steps and sweeps are for the bench, never for a drain that is connected to a patient.",
        Look::Caution));
    form->addRow(make_label("2  Capture", Look::Heading));
    form->addRow(capture_);
    form->addRow(make_label("3  Check the fit", Look::Heading));
    add("Po&les", poles_);
    form->addRow(make_button("&Fit again", [this] { fit(); }));
    form->addRow(make_label("4  Save", Look::Heading));
    add("Na&me", name_);
    add("&Drain", drain_);
    add("Tubin&g", tubing_);
    form->addRow(make_button("Sa&ve to the library", [this] { save_profile(); }));
    auto* paper = new QHBoxLayout;
    paper->setSpacing(6);
    paper->addWidget(make_button("Record as PDF…", [this] {
        (void)record();
        const QString file =
            ask_where_to_save(this, "Save the record", "calibration.pdf", "PDF (*.pdf)");
        if (!file.isEmpty()) {
            save_record(to_path(file));
        }
    }));
    paper->addWidget(make_button("&Print…", [this] { print(); }));
    form->addRow(paper);
    return steps;
}

QWidget* CalibrationWorkspace::make_fit_page() {
    auto* page = new QWidget;
    auto* grid = new QGridLayout(page);
    int column = 0;
    for (QFormLayout*& figures : figures_) {
        figures = new QFormLayout;
        figures->setVerticalSpacing(2);
        grid->setColumnStretch(column, 1);
        grid->addLayout(figures, 0, column++);
    }
    share_height({plots_[0], plots_[1], plots_[2], plots_[3]});
    for (int i = 0; i < 4; ++i) {
        grid->addWidget(plots_.at(static_cast<std::size_t>(i)), 1 + i / 2, i % 2);
        grid->setRowStretch(1 + i / 2, 1);
    }
    return page;
}

void CalibrationWorkspace::showEvent(QShowEvent* /*event*/) {
    list_sources();
}

void CalibrationWorkspace::list_sources() {
    const QString chosen = source_->currentText();
    source_->clear();
    source_->addItems({"Virtual bench", "A file", "The running monitor", "Live replay of a file"});
    for (const TestSources::Bed& bed : sources_->beds()) {
        source_->addItem("Bed: " + to_qt(bed.name), to_qt(bed.source));
    }
    source_->setCurrentText(chosen);
}

void CalibrationWorkspace::show_guidance() {
    guidance_->setText(kTestMethods.at(static_cast<std::size_t>(method_->currentIndex())).guidance);
    captured_->bench().setVisible(source_->currentIndex() == VirtualBench);
    capture_->setText(feed_                             ? "Stop the &capture, and fit"
                      : source_->currentIndex() == File ? "&Choose the file…"
                                                        : "&Capture");
}

bool CalibrationWorkspace::confirm_close() {
    return !unsaved_ ||
           confirm(this, "The captured drain test has no saved profile. Discard it?", "Discard");
}

void CalibrationWorkspace::capture() {
    if (feed_) {
        end_feed();
        return;
    }
    if (!confirm_close()) {
        return;
    }
    const int row = source_->currentIndex();
    if (row == VirtualBench) {
        run_virtual_bench();
    } else if (row == RunningMonitor) {
        start_feed(make_monitor_feed(shell_.monitor()), "the running monitor");
    } else if (row > Replay) {
        start_feed(sources_->open(source_->currentData().toString().toStdString()),
                   source_->currentText().toStdString());
    } else if (const QString file =
                   QFileDialog::getOpenFileName(this, "A recorded test", {}, recording_filters());
               !file.isEmpty()) {
        if (row == Replay) {
            start_feed(sources_->open("replay:" + file.toStdString()), "a replay");
        } else {
            open_file(to_path(file), ask_missing_rate(this, to_path(file)));
        }
    }
}

void CalibrationWorkspace::run_virtual_bench() {
    const dsp::BenchSpec bench = captured_->bench().next_bench();
    const int method = method_->currentIndex();
    const double rate_hz = method == 2 ? 250 : bench.rate_hz;
    dsp::CapturedTest test(
        {.channels = {{.name = "p_out", .role = Role::PressureOut, .rate_hz = rate_hz},
                      {.name = "p_in", .role = Role::PressureIn, .rate_hz = rate_hz}}});
    run_task(this, "Running the virtual bench", [&](const Progress&) {
        const dsp::BenchTest made =
            dsp::run_bench(bench, method == 0   ? dsp::step_drive(rate_hz, 7)
                                  : method == 1 ? dsp::slow_sweep_drive(rate_hz)
                                                : sources_->simulated_icp(300, rate_hz, 72));
        test.on_samples({0, 0, rate_hz, made.output.values});
        test.on_samples({1, 0, rate_hz, made.input.values});
    });
    captured_->begin(std::move(test));
    captured_->show_whole();
    result_.origin = "the virtual bench (simulated)";
    result_.simulated = true;
    unsaved_ = false;
    fit();
}

void CalibrationWorkspace::open_file(const std::filesystem::path& path,
                                     const ReadOptions& options) {
    dsp::CapturedTest test;
    run_task(this, "Reading the test", [&](const Progress& progress) {
        const auto reader = open_recording(path, options);
        test = dsp::CapturedTest(reader->info());
        while (!test.full() && reader->read(test)) {
            report_progress(progress, reader->progress());
        }
    });
    source_->setCurrentIndex(File);
    captured_->begin(std::move(test));
    captured_->show_whole();
    result_.origin = path.filename().string();
    result_.simulated = false;
    unsaved_ = false;
    fit();
}

void CalibrationWorkspace::start_feed(std::unique_ptr<TestFeed> feed, const std::string& origin) {
    captured_->begin(dsp::CapturedTest(feed->info()));
    test_ = {};
    show_result({}, "");
    result_.simulated = feed->info().origin == Origin::Simulated;
    result_.origin = origin + (result_.simulated ? " (simulated)" : "");
    feed_ = std::move(feed);
    unsaved_ = true;
    show_guidance();
    polling_.start(100);
}

void CalibrationWorkspace::poll_feed() {
    const bool more = feed_->deliver(captured_->test());
    const std::string problem = feed_->problem();
    status_->setText(
        to_qt("Capturing: " + format_duration(std::floor(captured_->test().duration_s())) + ". " +
              problem));
    set_look(status_, problem.empty() ? Look::Plain : Look::Caution);
    captured_->show_newest();
    if (!more || captured_->test().full()) {
        end_feed();
    }
}

void CalibrationWorkspace::end_feed() {
    polling_.stop();
    feed_->deliver(captured_->test());
    const std::string problem = feed_->problem();
    feed_.reset();
    show_guidance();
    captured_->show_whole();
    if (captured_->test().duration_s() == 0) {
        unsaved_ = false;
        show_result({}, to_qt("nothing was captured" + (problem.empty() ? "" : ": " + problem)));
    } else {
        fit();
    }
}

void CalibrationWorkspace::fit() {
    if (feed_) {
        throw Error("stop the capture first");
    }
    const int poles = 2 * poles_->currentIndex();
    result_.label.method = kTestMethods.at(static_cast<std::size_t>(method_->currentIndex())).name;
    result_.label.read_as = captured_->read_as();
    dsp::FittedTest fitted;
    QString refusal;
    test_ = {};
    try {
        test_ = {captured_->output(), captured_->reference(), method_->currentIndex() == 0};
        run_task(this, "Fitting", [&](const Progress&) {
            try {
                fitted = dsp::fit_test(test_, poles);
            } catch (const Error& error) {
                refusal = error.what();
                if (!test_.input.values.empty()) {
                    fitted.found.measured = dsp::measure_response(test_.output, test_.input);
                }
            }
        });
    } catch (const Error& error) {
        refusal = refusal.isEmpty() ? error.what() : refusal;
    }
    show_result(std::move(fitted), refusal);
}

void CalibrationWorkspace::withdraw_fit() {
    if (!std::exchange(test_, {}).output.values.empty()) {
        // A field may commit in the middle of a change of tab.
        show_result({}, "", true);
        status_->setText("The channels, their scales or the span have changed. Press Fit again.");
        set_look(status_, Look::Caution);
    }
}

void CalibrationWorkspace::show_result(dsp::FittedTest fitted, const QString& refusal,
                                       bool keep_tab) {
    refused_ = !refusal.isEmpty();
    saved_as_.clear();
    result_.fitted = std::move(fitted);
    const dsp::Identification& shown = result_.fitted.found;
    const bool refused = shown.modes.empty();
    if (!keep_tab) {
        tabs_->setCurrentIndex(refused && (shown.measured.empty() || test_.steps) ? 0 : 1);
    }
    captured_->show_steps(shown);
    show_fit(plots_, shown);
    library_->compare_with(shown.modes);
    pulse_->show_profile(refused ? "" : dsp::profile_json(shown, {.name = "the new test"}),
                         result_.fitted.repeat, "a fit to the rest of the test");
    for (QFormLayout* figures : figures_) {
        while (figures->rowCount() > 0) {
            figures->removeRow(0);
        }
    }
    const auto add = [](QFormLayout* figures, const QString& heading, const QString& text) {
        figures->addRow(make_label(heading, Look::Muted), make_paragraph(text));
    };
    show_verdict();
    if (refused) {
        const bool measured = !shown.measured.empty();
        status_->setText(refusal.isEmpty()
                             ? ""
                             : "Refused: " + refusal + "." +
                                   (measured ? " Fit shows the response as measured." : ""));
        set_look(status_, Look::Bad);
        if (measured) {
            add(figures_[1], "Slow waves", to_qt(dsp::describe_slow_waves(shown.measured)));
        }
        return;
    }
    for (const auto& [heading, text] : describe_fit(shown)) {
        add(figures_[0], heading, text);
    }
    for (const auto& [heading, text] : dsp::describe_bench(result_.fitted)) {
        add(figures_[1], to_qt(heading), to_qt(text));
    }
}

void CalibrationWorkspace::show_verdict() {
    dsp::Identification judged = result_.fitted.found;
    if (judged.modes.empty()) {
        record_->show_test(judged, refused_);
        return;
    }
    try {
        const dsp::BenchLimits limits = record_->limits();
        judged = dsp::with_limits(judged, limits);
    } catch (const Error& error) {
        judged.warnings.push_back(std::string("the unit's limits cannot be used: ") + error.what());
    }
    record_->show_test(judged);
    const std::size_t count = judged.warnings.size();
    std::string text =
        "Fitted the test from " + result_.origin +
        (count > 1 ? ", with " + std::to_string(count) + " warnings. " : ". ") +
        (saved_as_.empty() ? "Look it over, then save it." : "It is saved as " + saved_as_ + ".");
    for (const std::string& warning : judged.warnings) {
        text += "\nWarning: " + warning + ".";
    }
    status_->setText(to_qt(text));
    set_look(status_, judged.warnings.empty() ? Look::Good : Look::Caution);
}

void CalibrationWorkspace::try_stored(const dsp::LibraryEntry& entry) {
    const dsp::Identification& found = result_.fitted.found;
    pulse_->show_profile(
        entry.json,
        found.modes.empty() ? dsp::RepeatTrial() : dsp::try_on_repeat(entry.profile, test_, found),
        to_qt(entry.profile.name));
    tabs_->setCurrentWidget(pulse_);
}

CalibrationRecord CalibrationWorkspace::record() const {
    if (result_.fitted.found.modes.empty()) {
        throw Error("nothing has been fitted; capture a test, or press Fit again");
    }
    CalibrationRecord filled = result_;
    filled.label = {name_->text().trimmed().toStdString(), result_.label.method,
                    QDate::currentDate().toString(Qt::ISODate).toStdString(),
                    drain_->text().toStdString(), tubing_->text().toStdString()};
    filled.label.read_as = result_.label.read_as;
    record_->add_serial_numbers(filled.label);
    filled.fitted.found = dsp::with_limits(result_.fitted.found, record_->limits());
    return filled;
}

void CalibrationWorkspace::save_profile() {
    CalibrationRecord saved = record();
    if (saved.label.name.empty()) {
        name_->setFocus();
        throw Error("give the profile a name, by which staff will choose it");
    }
    std::vector<std::string>& warnings = saved.fitted.found.warnings;
    if (!warnings.empty() &&
        !confirm(this, status_->text().section('\n', 1) + "\n\nSave it with these warnings?",
                 "Save anyway")) {
        return;
    }
    if (saved.simulated) {
        warnings.emplace_back("made from a simulated test, so it describes no real drain");
    }
    if (!library_->store(dsp::profile_json(saved.fitted.found, saved.label))) {
        name_->setFocus();
        return;
    }
    unsaved_ = false;
    saved_as_ = saved.label.name;
    show_verdict();
    tabs_->setCurrentWidget(library_);
}

void CalibrationWorkspace::save_record(const std::filesystem::path& pdf) {
    const CalibrationRecord filled = record();
    QBuffer file;
    file.open(QIODevice::WriteOnly);
    {
        QPdfWriter writer(&file);
        writer.setResolution(96);
        writer.setPageMargins({15, 15, 15, 15}, QPageLayout::Millimeter);
        print_record(writer, filled);
    }
    write_file(pdf, file.data().toStdString());
}

void CalibrationWorkspace::print() {
    const CalibrationRecord filled = record();
    QPrinter printer;
    printer.setResolution(96);
    printer.setPageMargins({15, 15, 15, 15}, QPageLayout::Millimeter);
    if (QPrintDialog(&printer, this).exec() == QDialog::Accepted) {
        print_record(printer, filled);
    }
}

}  // namespace monro::ui
