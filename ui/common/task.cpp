#include "ui/common/task.h"

#include "ui/common/widgets.h"

#include <QDialog>
#include <QLabel>
#include <QProgressBar>
#include <QPushButton>
#include <QTimer>
#include <QVBoxLayout>

#include <atomic>
#include <future>

namespace monro::ui {

void run_task(QWidget* parent, const QString& activity,
              const std::function<void(const Progress&)>& work) {
    std::atomic<double> done{0};
    std::atomic<bool> cancelled{false};
    const Progress progress = [&](double share) {
        done = share;
        return !cancelled;
    };
    std::future<void> result = std::async(std::launch::async, [&] { work(progress); });
    const auto ends_within = [&](int ms) {
        return result.wait_for(std::chrono::milliseconds(ms)) == std::future_status::ready;
    };

    if (!ends_within(150)) {
        QDialog dialog(parent);
        dialog.setWindowTitle("Monro");
        dialog.setMinimumWidth(380);
        auto* bar = new QProgressBar;
        auto* layout = new QVBoxLayout(&dialog);
        layout->addWidget(make_label(activity));
        layout->addWidget(bar);
        layout->addWidget(make_button("Cancel", [&] { dialog.reject(); }), 0, Qt::AlignRight);
        QObject::connect(&dialog, &QDialog::rejected, [&] { cancelled = true; });

        QTimer poll;
        QObject::connect(&poll, &QTimer::timeout, [&] {
            bar->setMaximum(done > 0 ? 100 : 0);
            bar->setValue(static_cast<int>(100 * done));
            if (ends_within(0)) {
                dialog.accept();
            }
        });
        poll.start(30);
        // After Cancel the dialog comes back until the work has noticed, so that the window never
        // freezes. The loop's own exit, when the program quits, cancels too.
        while (dialog.exec() != QDialog::Accepted && !ends_within(100)) {
            cancelled = true;
        }
    }
    result.get();
}

}  // namespace monro::ui
