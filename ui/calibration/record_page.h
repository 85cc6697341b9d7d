#pragma once

#include "dsp/calibration/acceptance.h"

#include <QWidget>

class QLabel;
class QLineEdit;

namespace monro::ui {

/// The serial numbers of a test, and its figures against the unit's limits, which are kept here.
class RecordPage : public QWidget {
public:
    /// `changed` hears of other limits.
    explicit RecordPage(std::function<void()> changed);

    /// Without modes: no test.
    void show_test(const dsp::Identification& found, bool refused = false);
    /// Throws Error while an entry, or the stored file, cannot be used.
    [[nodiscard]] dsp::BenchLimits limits() const;
    void add_serial_numbers(dsp::ProfileLabel& label) const;

private:
    struct Row {
        const dsp::BenchFigure* figure;
        QLabel* value;
        QLineEdit* least;
        QLineEdit* most;
        QLabel* result;
    };

    void load_limits();
    void store_limits();

    std::function<void()> changed_;
    /// Why the stored limits could not be read, and why the entered ones are not stored.
    std::string unreadable_;
    std::string unstored_;
    std::array<QLineEdit*, 3> serials_{};
    std::vector<Row> rows_;
    QLabel* verdict_;
};

}  // namespace monro::ui
