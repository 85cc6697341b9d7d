#include "ui/review/events/session_marks.h"

#include "core/signal/overruling.h"

namespace monro::ui {

SessionMarks read_marks(const store::SessionView& view, std::int64_t analysis) {
    std::vector<std::pair<Event, bool>> all;
    std::vector<Event> events = view.events();
    const std::vector<Overruling> rulings = Overruling::among(events);
    all.reserve(events.size());
    for (Event& event : events) {
        all.emplace_back(std::move(event), true);
    }
    for (Event& finding : view.findings(analysis)) {
        if (finding.kind != event_kind::kOverruled) {
            all.emplace_back(std::move(finding), false);
        }
    }
    for (const Gap& gap : view.gaps()) {
        all.emplace_back(
            Event{gap.start_s, gap.end_s - gap.start_s, "gap", gap.reason, kNoValue, gap.channel},
            false);
    }
    std::multimap<double, std::size_t> order;
    for (std::size_t i = 0; i < all.size(); ++i) {
        const auto& [mark, own] = all[i];
        if (mark.kind != event_kind::kArtefact ||
            !parts_of_mark(mark, !own, mark.channel, rulings).standing.empty()) {
            order.emplace(mark.time_s, i);
        }
    }
    SessionMarks marks;
    for (const auto& [time_s, index] : order) {
        marks.all.push_back(std::move(all[index].first));
        marks.is_own.push_back(all[index].second);
    }
    return marks;
}

}  // namespace monro::ui
