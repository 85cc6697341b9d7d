#pragma once

#include "dsp/calibration/captured_test.h"
#include "dsp/evd/identify/identification.h"

#include <QWidget>

class QComboBox;
class QDoubleSpinBox;
class QGridLayout;
class QTableWidget;

namespace monro::ui {

class BenchForm;
class Plot;

/// Holds a test and shows it: its pressures, the span to fit, and the steps found in it.
class CapturePage : public QWidget {
public:
    /// `changed` hears of another channel, scale or span.
    explicit CapturePage(std::function<void()> changed);

    [[nodiscard]] BenchForm& bench() { return *bench_; }
    [[nodiscard]] dsp::CapturedTest& test() { return test_; }
    /// Takes a new test, and chooses its output and reference by their roles.
    void begin(dsp::CapturedTest test);
    /// While it is being captured: its last seconds.
    void show_newest();
    /// Chooses the whole of it.
    void show_whole();
    void show_steps(const dsp::Identification& found);

    /// In mmHg, over the chosen span. Throws Error before there is a test, or while a channel that
    /// is no pressure has no scale.
    [[nodiscard]] Series output() const;
    /// The same; empty where none is chosen.
    [[nodiscard]] Series reference() const;
    /// The channels, their scales and the span, for the record.
    [[nodiscard]] std::string read_as() const;

private:
    /// A channel, and the gain and offset that turn its numbers into mmHg.
    struct Choice {
        QComboBox* channel;
        QDoubleSpinBox* gain;
        QDoubleSpinBox* offset;

        /// Among the test's channels; negative for none.
        [[nodiscard]] int index() const;
    };

    Choice add_choice(QGridLayout& grid, int row, const QString& label);
    /// Sets the scale that the chosen channel's unit gives.
    void reset_scale(const Choice& choice);
    [[nodiscard]] bool needs_scale(const Choice& choice) const;
    [[nodiscard]] Series scaled(const Choice& choice, double from_s, double to_s) const;
    [[nodiscard]] Series pressure(const Choice& choice) const;
    void draw(double from_s, double to_s);
    void draw_chosen();
    void take_change();

    std::function<void()> changed_;
    dsp::CapturedTest test_;
    BenchForm* bench_;
    Choice output_{};
    Choice reference_{};
    QDoubleSpinBox* from_;
    QDoubleSpinBox* to_;
    Plot* wave_;
    Plot* repeats_;
    QTableWidget* table_;
};

}  // namespace monro::ui
