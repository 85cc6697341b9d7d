#pragma once

#include <deque>
#include <limits>

namespace monro::dsp {

/// Tells an open drain by the size of the ICP pulse. The patient changes it over minutes; the
/// stopcock changes it at once, and leaves the arterial pulse as it was.
class OpenDrainDetector {
public:
    /// An opening is known at most this long after it happened.
    static constexpr double kLagSeconds = 8;

    /// `known_drain`: a drain is in place, so a recording may begin with it open.
    explicit OpenDrainDetector(bool known_drain) : known_drain_(known_drain) {}

    /// Once a second: the RMS size of each pulse in mmHg, NaN where it cannot be trusted.
    void add(double icp_pulse, double abp_pulse);
    /// Withdraws sizes that have since turned out to be artefacts.
    void forget_icp(int seconds_back);
    [[nodiscard]] bool open() const { return open_; }

private:
    [[nodiscard]] double usual_size() const;
    [[nodiscard]] bool has_opened(double recent) const;
    [[nodiscard]] bool has_closed(double recent) const;

    bool known_drain_;
    bool open_ = false;
    /// Newest first.
    std::deque<double> icp_;
    std::deque<double> abp_;
    /// Of the times when it was closed.
    std::deque<double> closed_;
    /// The pulse's size before the drain opened; NaN if it was open from the start.
    double closed_size_ = std::numeric_limits<double>::quiet_NaN();
    bool has_pulsed_ = false;
};

}  // namespace monro::dsp
