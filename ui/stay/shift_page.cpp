#include "core/signal/byte_output.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/user_folders.h"
#include "ui/common/widgets.h"
#include "ui/stay/handover.h"
#include "ui/stay/stay_pages.h"

#include <QBuffer>
#include <QFormLayout>
#include <QHeaderView>
#include <QLabel>
#include <QPdfWriter>
#include <QPrinter>
#include <QPrinterInfo>
#include <QPushButton>
#include <QSettings>
#include <QTableWidget>

namespace monro::ui {
namespace {

constexpr const char* kShiftHoursKey = "bedside/shift_hours";

class ShiftPage final : public BedsidePage {
public:
    explicit ShiftPage(Monitor& monitor)
        : monitor_(monitor),
          period_(make_label({}, Look::Muted)),
          figures_(new QFormLayout),
          hourly_(make_table({})) {
        auto* head = new QHBoxLayout;
        head->addWidget(make_label("The last"));
        for (const int hours : {1, 4, 12, 24}) {
            QPushButton* button = make_button(QString("%1 h").arg(hours), [this, hours] {
                QSettings().setValue(kShiftHoursKey, hours_ = hours);
                drawn_minute_ = kNoValue;
                refresh(monitor_.status());
            });
            button->setCheckable(true);
            button->setAutoExclusive(true);
            button->setChecked(hours == hours_);
            head->addWidget(button);
        }
        head->addWidget(period_, 1);
        head->addWidget(make_button(
            "Print handover", [this] { carry_out([this] { return print(); }); }, Look::Primary));
        auto* left = new QWidget;
        left->setLayout(figures_);
        figures_->setHorizontalSpacing(14);
        figures_->setContentsMargins(0, 0, 8, 0);
        hourly_->setObjectName("hourly values");
        hourly_->horizontalHeader()->setSectionResizeMode(QHeaderView::Stretch);
        hourly_->horizontalHeader()->setStretchLastSection(false);
        hourly_->setMinimumWidth(460);
        scroll_by_touch(*hourly_);
        auto* body = new QHBoxLayout;
        body->addWidget(touch_scrolled(left), 1);
        body->addWidget(hourly_, 1);
        auto* column = new QVBoxLayout(this);
        column->addLayout(head);
        column->addLayout(body, 1);
        column->addWidget(reply());
        set_look(reply(), Look::Muted);
        reply()->setText(
            "Shares are of the time with valid data. A star marks a value with a caveat in part of "
            "its time.");
        set_table_notes(*hourly_, {reply()->text()});
    }

    void refresh(const MonitorStatus& status) override {
        const double minute = std::floor(status.now_s / (status.now_s < 600 ? 10 : 60));
        const std::size_t new_events = monitor_.events(events_seen_).size();
        events_seen_ += new_events;
        if (minute != drawn_minute_ || new_events > 0) {
            drawn_minute_ = minute;
            show_shift(Shift(monitor_, status, 3600.0 * hours_));
        }
    }

protected:
    void hideEvent(QHideEvent* /*event*/) override { drawn_minute_ = kNoValue; }

private:
    void show_shift(const Shift& shift) {
        period_->setText("  " + shift.period_text());
        while (figures_->rowCount() > 0) {
            figures_->removeRow(0);
        }
        for (const QStringList& row : shift.figures()) {
            QLabel* words = make_paragraph(row[1]);
            words->setObjectName("shift: " + row[0].section(" (", 0, 0));
            figures_->addRow(make_label(row[0], Look::Muted), words);
        }
        const std::vector<QStringList> rows = shift.periods(1);
        hourly_->setColumnCount(static_cast<int>(rows[0].size()));
        hourly_->setHorizontalHeaderLabels(rows[0]);
        hourly_->horizontalHeader()->setSectionResizeMode(0, QHeaderView::ResizeToContents);
        hourly_->setRowCount(0);
        for (const QStringList& row : std::span(rows).subspan(1)) {
            add_row(*hourly_, row);
        }
    }

    /// It is always saved too, since a printer may be out of paper.
    QString print() {
        const Shift shift(monitor_, monitor_.status(), 3600.0 * hours_);
        QBuffer pdf;
        pdf.open(QIODevice::WriteOnly);
        QPdfWriter writer(&pdf);
        draw_handover(shift, writer);
        const std::filesystem::path path =
            user_folder("handovers") /
            to_path(QDateTime::currentDateTime().toString("yyyy-MM-dd-hhmmss-zzz") + ".pdf");
        write_file(path, pdf.data().toStdString());
        std::filesystem::permissions(
            path, std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
        const QPrinterInfo usual = QPrinterInfo::defaultPrinter();
        if (usual.isNull()) {
            return "This computer has no default printer. The handover is saved as " +
                   to_qt(path.string());
        }
        QPrinter printer(usual);
        draw_handover(shift, printer);
        if (printer.printerState() == QPrinter::Error) {
            throw Error("The printer refused the handover. It is saved as " + path.string());
        }
        return "Sent to " + usual.printerName() + ", and saved as " + to_qt(path.string());
    }

    Monitor& monitor_;
    QLabel* period_;
    QFormLayout* figures_;
    QTableWidget* hourly_;
    int hours_ = std::clamp(QSettings().value(kShiftHoursKey, 12).toInt(), 1, 24);
    double drawn_minute_ = kNoValue;
    std::size_t events_seen_ = 0;
};

}  // namespace

BedsidePage* make_shift_page(Monitor& monitor) {
    return new ShiftPage(monitor);
}

}  // namespace monro::ui
