#pragma once

#include "dsp/statistics/comparison.h"

#include <QWidget>

namespace monro::ui {

class Plot;

/// Each group's mean CBFV pulse beside its mean CaBV pulse.
class PulsesView final : public QWidget {
public:
    PulsesView();

    void show_groups(const dsp::Cohort& cohort, const dsp::Comparison& comparison);

private:
    Plot* cbfv_;
    Plot* cabv_;
};

}  // namespace monro::ui
