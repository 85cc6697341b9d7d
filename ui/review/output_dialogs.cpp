#include "ui/review/output_dialogs.h"

#include "core/formats/export.h"
#include "core/signal/byte_output.h"
#include "core/signal/text.h"
#include "core/store/session_reader.h"
#include "ui/common/qt_text.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_text.h"
#include "ui/report/report.h"
#include "ui/review/form_dialog.h"
#include "ui/review/time_edit.h"

#include <QCheckBox>
#include <QFileDialog>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>
#include <QListWidget>
#include <QPushButton>
#include <QSettings>
#include <QSpinBox>
#include <QTimeEdit>

#include <array>

namespace monro::ui {
namespace {

constexpr const char* kOutputFolderKey = "review/output_folder";

/// The rows that an export and a report share: the span, what may identify the patient, the file.
class OutputFields {
public:
    OutputFields(FormDialog& dialog, const ReviewState& state, const RecordingInfo& info,
                 const QString& file_name)
        : dialog_(dialog), state_(state), offered_(file_name.toStdString()) {
        span_->setObjectName("span");
        span_->addItem("The whole recording");
        if (state.selected.length_s() < state.end_s) {
            span_->addItem("The selection, " +
                           state.clock.span_text(state.selected.from_s, state.selected.to_s));
        }
        span_->addItem("Other times");
        identity_->setObjectName("identity");
        dialog.form().addRow("&Span", span_);
        add_times_row();
        dialog.form().addRow("Privacy", identity_);
        add_date_row(start_time(info));
        add_file_row(file_name);
    }

    /// The name gives way only if it is still the one that was offered.
    void offer_name(const char* name, const QString& extension) {
        std::filesystem::path path = to_path(file_->text());
        if (path.stem() == std::exchange(offered_, name)) {
            path.replace_filename(name);
        }
        file_->setText(to_qt(path.replace_extension(extension.toStdString()).string()));
    }

    /// For an output that holds neither identity nor dates.
    void set_anonymous(bool anonymous) {
        identity_->setEnabled(!anonymous);
        dates_->parentWidget()->setEnabled(!anonymous);
    }

    /// Throws Error for typed times that are none.
    [[nodiscard]] Period span() const {
        if (span_->currentIndex() == 0) {
            return {0, std::numeric_limits<double>::infinity()};
        }
        const Period typed{from_->time_s(), to_->time_s()};
        if (typed.to_s <= typed.from_s) {
            throw Error("the end must come after the start");
        }
        if (typed.to_s <= 0 || typed.from_s >= state_.end_s) {
            throw Error("the recording runs from " +
                        state_.clock.span_text(0, state_.end_s).toStdString());
        }
        return {std::max(0.0, typed.from_s), typed.to_s};
    }

    /// Fills the fields that ExportOptions and ReportOptions have in common.
    template <class Options>
    [[nodiscard]] Options options() const {
        Options chosen;
        chosen.from_s = span().from_s;
        chosen.to_s = span().to_s;
        chosen.include_identity = identity_->isChecked();
        chosen.shift_days = days_->isEnabled() ? days_->value() : 0;
        chosen.omit_date = dates_->currentIndex() == 2;
        return chosen;
    }

    /// With the extension added if the name lacks it.
    [[nodiscard]] std::filesystem::path path(const QString& extension) const {
        const QString name = file_->text().trimmed();
        if (name.isEmpty()) {
            throw Error("choose a file to write");
        }
        return to_path(name.endsWith(extension, Qt::CaseInsensitive) ? name : name + extension);
    }

    /// Throws Cancelled unless the user lets those that exist be replaced.
    void confirm_replacing(const std::vector<std::filesystem::path>& paths) const {
        QStringList existing;
        for (const std::filesystem::path& path : paths) {
            refuse_to_overwrite(state_.session, path);
            if (std::filesystem::exists(path)) {
                existing.append(to_qt(path.filename().string()));
            }
        }
        if (!existing.isEmpty() &&
            !confirm(&dialog_, "Replace " + existing.join(" and ") + "?", "Replace")) {
            throw Cancelled();
        }
        QSettings().setValue(kOutputFolderKey, QFileInfo(file_->text()).absolutePath());
    }

private:
    void add_times_row() {
        const auto follow = [this] {
            const bool typed = span_->currentIndex() == span_->count() - 1;
            const Period shown =
                span_->currentIndex() == 0 ? Period{0, state_.end_s} : state_.selected;
            for (const auto& [field, time_s] :
                 {std::pair(from_, shown.from_s), std::pair(to_, shown.to_s)}) {
                field->set_clock(state_.clock, near_within(time_s, state_.end_s));
                field->set_time_s(time_s);
                field->setEnabled(typed);
            }
        };
        QObject::connect(span_, &QComboBox::currentIndexChanged, follow);
        follow();
        auto* row = new QHBoxLayout;
        row->addWidget(from_, 1);
        row->addWidget(make_label("to"));
        row->addWidget(to_, 1);
        row->addStretch();
        dialog_.form().addRow(make_buddy("Fro&m", from_), row);
    }

    void add_date_row(const QDateTime& start) {
        dates_->setObjectName("dates");
        dates_->addItems({"As recorded", "Shifted by", "Left out"});
        dates_->setEnabled(start.isValid());
        days_->setObjectName("days");
        days_->setAccessibleName("Days to shift by");
        days_->setRange(-36500, 36500);
        days_->setSuffix(" days");
        QLabel* example = make_label({}, Look::Muted);
        const auto follow = [this, example, start] {
            days_->setEnabled(dates_->currentIndex() == 1);
            const QDateTime shifted = start.addDays(days_->isEnabled() ? days_->value() : 0);
            example->setText(!start.isValid() || dates_->currentIndex() == 2
                                 ? "undated"
                                 : "starts " + calendar_text(shifted, 0, "yyyy-MM-dd"));
        };
        QObject::connect(dates_, &QComboBox::currentIndexChanged, follow);
        QObject::connect(days_, &QSpinBox::valueChanged, follow);
        follow();
        auto* both = new QWidget;
        auto* row = new QHBoxLayout(both);
        row->setContentsMargins(0, 0, 0, 0);
        row->addWidget(dates_);
        row->addWidget(days_);
        row->addWidget(example, 1);
        dialog_.form().addRow(make_buddy("&Dates", dates_), both);
    }

    void add_file_row(const QString& file_name) {
        const QDir folder(QSettings().value(kOutputFolderKey, QDir::homePath()).toString());
        file_->setObjectName("file");
        file_->setText(folder.filePath(file_name));
        auto* row = new QHBoxLayout;
        row->addWidget(file_, 1);
        row->addWidget(make_button("&Browse…", [this] {
            const QString name =
                QFileDialog::getSaveFileName(&dialog_, "Write to", file_->text(), {}, nullptr,
                                             QFileDialog::DontConfirmOverwrite);
            if (!name.isEmpty()) {
                file_->setText(name);
            }
        }));
        dialog_.form().addRow(make_buddy("&File", file_), row);
    }

    FormDialog& dialog_;
    const ReviewState& state_;
    QComboBox* span_ = new QComboBox;
    TimeEdit* from_ = new TimeEdit("from");
    TimeEdit* to_ = new TimeEdit("to");
    QCheckBox* identity_ = new QCheckBox("&Include names, identifiers and the text of notes");
    QComboBox* dates_ = new QComboBox;
    QSpinBox* days_ = new QSpinBox;
    QLineEdit* file_ = new QLineEdit;
    std::string offered_;
};

QListWidget* make_channel_list(const RecordingInfo& info) {
    auto* list = new QListWidget;
    list->setObjectName("channels");
    list->setMaximumHeight(110);
    for (const ChannelInfo& channel : info.channels) {
        (new QListWidgetItem(to_qt(channel.name), list))->setCheckState(Qt::Checked);
    }
    return list;
}

std::vector<ChannelId> checked_channels(const QListWidget& list) {
    std::vector<ChannelId> channels;
    for (int row = 0; row < list.count(); ++row) {
        if (list.item(row)->checkState() == Qt::Checked) {
            channels.push_back(static_cast<ChannelId>(row));
        }
    }
    if (channels.empty()) {
        throw Error("choose at least one channel");
    }
    return channels;
}

struct ResultExport {
    const char* label;
    const char* file_name;
    const char* description;
    std::filesystem::path SessionJobs::ResultFiles::* file;
};

constexpr std::array<ResultExport, 3> kResultExports{
    {{"Trends and their notes", "trends",
      "A row for each 10 s. A second file, NAME.notes.csv, says why values are missing or in "
      "doubt. Doses count from the recording's start.",
      &SessionJobs::ResultFiles::trends},
     {"Beats", "beats", "A row for each beat, with its features or why it is not valid.",
      &SessionJobs::ResultFiles::beats},
     {"Findings", "findings", "What analysis found, such as artefacts and plateau waves.",
      &SessionJobs::ResultFiles::findings}}};

Written export_results(const SessionJobs& jobs, FormDialog& dialog, const OutputFields& fields,
                       const ReviewState& state, const ResultExport& what) {
    SessionJobs::ResultFiles files{.from_s = fields.span().from_s, .to_s = fields.span().to_s};
    Written written{files.*what.file = fields.path(".csv")};
    std::vector<std::filesystem::path> paths{written.path};
    if (!files.trends.empty()) {
        files.notes = std::filesystem::path(files.trends).replace_extension(".notes.csv");
        paths.push_back(written.beside = files.notes);
    }
    fields.confirm_replacing(paths);
    run_task(&dialog, "Analysing for the export", [&](const Progress& progress) {
        written.warnings =
            jobs.write_results(state.session, state.analysis.settings, files, progress);
    });
    return written;
}

Written export_samples(FormDialog& dialog, const OutputFields& fields, const ReviewState& state,
                       const formats::ExportFormatInfo& format, std::vector<ChannelId> channels) {
    auto options = fields.options<formats::ExportOptions>();
    options.channels = std::move(channels);
    options.format = format.format;
    Written written{fields.path(to_qt(format.extension))};
    fields.confirm_replacing(formats::export_paths(written.path, options));
    run_task(&dialog, "Exporting", [&](const Progress& progress) {
        written.warnings = formats::export_recording(*store::open_session_reader(state.session),
                                                     written.path, options, progress)
                               .warnings;
    });
    return written;
}

}  // namespace

std::optional<Written> ask_and_export(const SessionJobs& jobs, QWidget* parent,
                                      const ReviewState& state, const RecordingInfo& info) {
    FormDialog dialog(parent, "Export");
    dialog.setMinimumWidth(560);
    auto* content = new QComboBox;
    content->setObjectName("content");
    content->addItem("Raw samples and events");
    if (std::ranges::any_of(info.channels, stands_alone, &ChannelInfo::role)) {
        for (const ResultExport& each : kResultExports) {
            content->addItem(each.label);
        }
    }
    const auto results = [content]() -> const ResultExport* {
        const auto index = static_cast<std::size_t>(content->currentIndex());
        return index > 0 ? &kResultExports.at(index - 1) : nullptr;
    };
    auto* formats = new QComboBox;
    formats->setObjectName("format");
    for (const formats::ExportFormatInfo& format : formats::export_formats()) {
        formats->addItem(to_qt(format.label));
    }
    const auto chosen = [formats] {
        return formats::export_formats()[static_cast<std::size_t>(formats->currentIndex())];
    };
    QLabel* description = make_paragraph({}, Look::Muted);
    description->setMinimumHeight(4 * description->fontMetrics().lineSpacing());
    QListWidget* channels = make_channel_list(info);
    dialog.form().addRow("&What", content);
    dialog.form().addRow("F&ormat", formats);
    dialog.form().addRow(" ", description);
    dialog.form().addRow("&Raw channels", channels);
    // The session's own name may identify the patient.
    OutputFields fields(dialog, state, info, "recording");
    const auto follow_format = [&] {
        const ResultExport* const table = results();
        if (table != nullptr) {
            const QSignalBlocker quiet(formats);
            formats->setCurrentIndex(formats->findText("CSV", Qt::MatchStartsWith));
        }
        formats->setEnabled(table == nullptr);
        channels->setEnabled(table == nullptr);
        fields.set_anonymous(table != nullptr);
        description->setText(table == nullptr
                                 ? to_qt(chosen().description)
                                 : QString(table->description) +
                                       " The recording is analysed afresh, with its present marks "
                                       "and the settings of the analysis shown.");
        fields.offer_name(table != nullptr ? table->file_name : "recording",
                          to_qt(chosen().extension));
    };
    for (const QComboBox* box : {content, formats}) {
        QObject::connect(box, &QComboBox::currentIndexChanged, follow_format);
    }
    follow_format();

    Written written;
    const bool accepted = dialog.run("Export", [&] {
        written = results() != nullptr ? export_results(jobs, dialog, fields, state, *results())
                                       : export_samples(dialog, fields, state, chosen(),
                                                        checked_channels(*channels));
    });
    return accepted ? std::optional(written) : std::nullopt;
}

std::optional<Written> ask_and_report(const SessionJobs& jobs, QWidget* parent,
                                      const ReviewState& state, const RecordingInfo& info) {
    FormDialog dialog(parent, "Report");
    dialog.setMinimumWidth(560);
    dialog.form().addRow(make_paragraph(
        "A PDF of trends, dose, CPPopt, pulse shape and data quality. The recording is analysed "
        "afresh, with its present marks and the settings of the analysis shown.",
        Look::Muted));
    auto* every = new QComboBox;
    every->setObjectName("periods");
    every->addItem("Suited to the span", 0);
    for (const int minutes : {5, 15, 30, 60, 120, 240, 360, 480, 720, 1440}) {
        every->addItem(minutes == 1440 ? "24 h" : to_qt(format_duration(60.0 * minutes)),
                       60 * minutes);
    }
    auto* starting = new QTimeEdit(QTime(0, 0));
    starting->setObjectName("starting");
    starting->setDisplayFormat("hh:mm");
    starting->setEnabled(start_time(info).isValid());
    auto* periods = new QHBoxLayout;
    periods->addWidget(every, 1);
    periods->addWidget(make_buddy("one of which begins &at", starting));
    periods->addWidget(starting);
    dialog.form().addRow(make_buddy("&Periods of dose", every), periods);
    const OutputFields fields(dialog, state, info, "report.pdf");
    Written written;
    const bool accepted = dialog.run("Write", [&] {
        auto options = fields.options<ReportOptions>();
        options.period_s = every->currentData().toDouble();
        options.period_start_s = starting->time().msecsSinceStartOfDay() / 1000.0;
        written.path = fields.path(".pdf");
        fields.confirm_replacing({written.path});
        std::optional<ByteOutput> output;
        ReportContent content;
        run_task(&dialog, "Analysing for the report", [&](const Progress& progress) {
            output.emplace(written.path);
            content = jobs.report(state.session, state.analysis.settings, options, progress);
        });
        const std::string pdf = draw_report(content);
        run_task(&dialog, "Writing the report", [&](const Progress& /*progress*/) {
            output.value().write(pdf);
            output.value().commit();
        });
        written.warnings.assign(content.failures.begin(), content.failures.end());
        written.warnings.insert(written.warnings.end(), content.warnings.begin(),
                                content.warnings.end());
    });
    return accepted ? std::optional(written) : std::nullopt;
}

}  // namespace monro::ui
