#pragma once

#include "app/api/monitor.h"

#include <QWidget>

namespace monro::ui {

class NumericTile;

/// The readings of a stay's drain, in time order, kept up to date from its findings.
class ClampLog {
public:
    /// Returns whether they have changed.
    bool update(const Monitor& monitor, const MonitorStatus& status);
    [[nodiscard]] const std::vector<Event>& clamps() const { return clamps_; }

private:
    std::vector<Event> clamps_;
    std::pair<int, int> revision_;
    std::size_t events_seen_ = 0;
};

/// The drain's state, with a timer while it is clamped, and its last settled reading. It is hidden
/// where there is neither a drain nor a plan.
class DrainTiles final : public QWidget {
public:
    explicit DrainTiles(const Monitor& monitor);
    /// A reading over `icp_limit` is marked.
    void refresh(const MonitorStatus& status, const Vitals& vitals, double icp_limit);

private:
    void show_last(Reading reading, const std::string& age, double icp_limit);

    const Monitor& monitor_;
    NumericTile* state_;
    NumericTile* reading_;
    ClampLog log_;
};

}  // namespace monro::ui
