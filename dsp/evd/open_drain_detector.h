#pragma once

#include <deque>
#include <optional>

namespace monro::dsp {

/// Tells an open drain by the size of the ICP pulse. The patient changes it over minutes; the
/// stopcock changes it at once, and leaves the arterial pulse as it was.
class OpenDrainDetector {
public:
    /// A change is known about this long after it happened.
    static constexpr double kLagSeconds = 8;

    /// `known_drain`: a drain is in place, so a recording may begin with it open.
    explicit OpenDrainDetector(bool known_drain) : known_drain_(known_drain) {}

    /// Once a second: the RMS size of each pulse in mmHg, NaN where it cannot be trusted.
    void add(double icp_pulse, double abp_pulse);
    /// Withdraws sizes that have since turned out to be artefacts.
    void forget_icp(int seconds_back);
    [[nodiscard]] bool open() const { return open_; }

private:
    [[nodiscard]] bool has_opened(double recent) const;
    [[nodiscard]] bool has_closed(double recent) const;

    bool known_drain_;
    bool open_ = false;
    /// Newest first.
    std::deque<double> icp_;
    std::deque<double> abp_;
    /// The pulse's size when the drain was last known to be closed.
    std::optional<double> closed_size_;
};

}  // namespace monro::dsp
