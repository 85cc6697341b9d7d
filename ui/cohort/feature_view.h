#pragma once

#include "dsp/statistics/comparison.h"
#include "ui/common/theme.h"

#include <QStackedWidget>

class QComboBox;
class QLabel;

namespace monro::ui {

class Plot;

inline constexpr Ink kCasesInk = Ink::Cbfv;
inline constexpr Ink kControlsInk = Ink::Accent;

/// One feature of a comparison: its values in each group, its ROC curve, its relation to a
/// covariate, and the statistics in words.
class FeatureView : public QStackedWidget {
public:
    FeatureView();

    /// Both must stay unchanged until the next call of either function.
    void show_feature(const dsp::Cohort& cohort, const dsp::Comparison& comparison,
                      std::size_t feature);
    void show_nothing(const QString& reason);

private:
    void draw_groups();
    void draw_roc();
    void draw_covariate();
    [[nodiscard]] QString statistics_text() const;
    [[nodiscard]] const dsp::FeatureComparison& result() const;

    const dsp::Cohort* cohort_ = nullptr;
    const dsp::Comparison* comparison_ = nullptr;
    std::size_t feature_ = 0;
    QLabel* title_;
    QLabel* reason_;
    QLabel* statistics_;
    QLabel* correlation_;
    QComboBox* covariate_;
    Plot* groups_plot_;
    Plot* roc_plot_;
    Plot* covariate_plot_;
};

}  // namespace monro::ui
