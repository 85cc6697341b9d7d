#pragma once

#include "ui/review/measures/review_state.h"
#include "ui/summary/summary_view.h"

namespace monro::ui {

/// Review's summaries of the analysis that is shown.
class SummaryPage final : public SummaryView {
public:
    /// Reads the session, unless it already shows this. One that is being recorded is read again
    /// when the page comes back, or a choice changes.
    void show_state(const ReviewState& state);

protected:
    void hideEvent(QHideEvent* /*event*/) override { was_hidden_ = true; }

private:
    ReviewState state_;
    bool was_hidden_ = false;
};

}  // namespace monro::ui
