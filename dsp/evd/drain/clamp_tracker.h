#pragma once

#include "dsp/evd/drain/settling.h"

namespace monro::dsp {

/// Follows the closings of one drain. Staff and the waveform may each begin or end one, and the
/// waveform's news comes late, so a start that an end has overtaken is passed over.
class ClampTracker {
public:
    /// A closing shows in the pulse within this time.
    static constexpr double kClosingSeconds = 25;

    explicit ClampTracker(const LevelHistory& levels) : levels_(&levels) {}

    /// `pulseless`: only staff say so, and the pulse has yet to come back.
    void begin(double time_s, bool pulseless);
    /// Returns the reading of the closing that this ends.
    std::optional<ClampReading> end(double time_s);
    /// The closing under way has turned out to have no pulse of the patient's.
    void note_blockage() { pulseless_ = true; }
    void note_clipping(double time_s) { clipped_s_ = time_s; }
    void note_overruling(double time_s) { overruled_s_ = time_s; }

    [[nodiscard]] bool running() const { return running_; }
    /// While it is running. A fit is made only every 5 s.
    [[nodiscard]] ClampReading so_far(double now_s);

private:
    [[nodiscard]] ClampReading read(double end_s) const;

    const LevelHistory* levels_;
    bool running_ = false;
    bool pulseless_ = false;
    /// The start of the closing under way, or else the end of the last.
    double edge_s_ = -std::numeric_limits<double>::infinity();
    double clipped_s_ = -std::numeric_limits<double>::infinity();
    double overruled_s_ = -std::numeric_limits<double>::infinity();
    ClampReading shown_;
};

}  // namespace monro::dsp
