#pragma once

#include "ui/review/timeline.h"

#include <QDateTime>

class QCheckBox;
class QSpinBox;

namespace monro::ui {

/// The timeline with its controls.
class WavesPage final : public QWidget {
public:
    WavesPage();

    [[nodiscard]] Timeline& timeline() const { return *timeline_; }
    /// Starts on a session that the timeline has just been given.
    void reset(const RecordingInfo& info);
    /// Offers to draw the trends of any other analysis too.
    void offer_others(const std::vector<store::StoredAnalysis>& analyses, std::int64_t shown);

    /// The user has made the selection side 0 (A) or 1 (B) of the comparison.
    std::function<void(std::size_t side)> on_set_side;

private:
    void show_clock();

    Timeline* timeline_;
    QCheckBox* clock_;
    QSpinBox* lanes_;
    QComboBox* other_;
    std::vector<store::StoredAnalysis> others_;
    QDateTime start_;
};

}  // namespace monro::ui
