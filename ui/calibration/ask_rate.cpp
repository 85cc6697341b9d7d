#include "ui/calibration/ask_rate.h"

#include "core/formats/open_file.h"
#include "core/recording/open_recording.h"
#include "ui/common/task.h"

#include <QInputDialog>

namespace monro::ui {

ReadOptions ask_missing_rate(QWidget* parent, const std::filesystem::path& path) {
    try {
        run_task(parent, "Opening", [&](const Progress&) { (void)open_recording(path); });
        return {};
    } catch (const formats::MissingRate&) {
        bool given = false;
        const double rate_hz = QInputDialog::getDouble(
            parent, "Monro", "The file has no time column. Samples a second:", 1000, 1, 1e6, 1,
            &given);
        if (!given) {
            throw Cancelled();
        }
        return {.rate_hz = rate_hz};
    }
}

}  // namespace monro::ui
