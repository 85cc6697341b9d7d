#include "ui/summary/summary_page.h"

#include <utility>

namespace monro::ui {

void SummaryPage::show_state(const ReviewState& state) {
    const bool grown = std::exchange(was_hidden_, false) && state.end_s != state_.end_s;
    if (state.session == state_.session && state.revision == state_.revision &&
        state.analysis.id == state_.analysis.id && !grown) {
        return;
    }
    state_ = state;
    inputs = {state.session};
    if (state.analysis.trends.empty()) {
        show_nothing("This session has no analysis.");
        return;
    }
    show_source(
        [session = state.session, analysis = state.analysis](const Progress& /*progress*/) {
            return dsp::source_of_session(session, analysis);
        },
        state.clock.start());
}

}  // namespace monro::ui
