#pragma once

#include "core/signal/series.h"
#include "ui/plot/plot.h"

namespace monro::ui {

/// PRx as a strip of colour, from dark at -1 to bright at +1, over the trends' time axis. Missing
/// values are hatched, so that they cannot pass for a dark, healthy one.
class PrxStrip : public Plot {
public:
    PrxStrip();
    void set_prx(Series prx) { prx_ = std::move(prx); }

    /// The key to the colours.
    [[nodiscard]] static QWidget* make_legend();

private:
    class Strip;
    Series prx_;
};

}  // namespace monro::ui
