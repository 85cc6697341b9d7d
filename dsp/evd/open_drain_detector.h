#pragma once

#include <cmath>
#include <deque>
#include <limits>

namespace monro::dsp {

/// Tells an open drain by the size of the ICP pulse. The patient changes it over minutes; the
/// stopcock changes it at once, and leaves the arterial pulse as it was.
class OpenDrainDetector {
public:
    /// An opening is known at most this long after it happened.
    static constexpr double kLagSeconds = 8;
    /// How late each change is usually known.
    static constexpr double kOpeningLagSeconds = 5;
    static constexpr double kClosingLagSeconds = 13;
    /// A pulse under this RMS size, about 1.5 mmHg high, may have come through an open drain.
    static constexpr double kSmallPulseMmhg = 0.35;

    /// `known_drain`: a drain is in place, so a recording may begin with it open.
    explicit OpenDrainDetector(bool known_drain) : known_drain_(known_drain) {}

    /// Once a second: the RMS size of each pulse in mmHg, NaN where it cannot be trusted.
    void add(double icp_pulse, double abp_pulse);
    /// Withdraws sizes that have since turned out to be artefacts.
    void forget_icp(int seconds_back);
    [[nodiscard]] bool open() const { return open_; }
    /// What the pulse has reached in most of the last 15 s; NaN if that is not known.
    [[nodiscard]] double steady_size() const;

    /// For a state that is known from other signs than a change of the pulse's size.
    void assume_open();
    void assume_closed(bool closing_shown);
    /// It is open, and its full pulse has not been seen.
    [[nodiscard]] bool is_assumed_open() const { return open_ && std::isnan(closed_size_); }
    /// Until then, a drain that is not taken as open may have been so from the start.
    [[nodiscard]] bool is_certain() const { return certain_; }
    [[nodiscard]] bool has_shown_closing() const { return closing_shown_; }

private:
    [[nodiscard]] double usual_size() const;
    [[nodiscard]] bool has_opened(double recent) const;
    [[nodiscard]] bool has_closed(double recent) const;
    [[nodiscard]] bool has_jumped(double recent) const;
    [[nodiscard]] bool was_flat() const;
    void follow_return(double recent);
    void note_closing(double recent);

    bool known_drain_;
    bool open_ = false;
    bool certain_ = false;
    bool closing_shown_ = false;
    /// Newest first.
    std::deque<double> icp_;
    std::deque<double> abp_;
    /// Of the times when it was closed.
    std::deque<double> closed_;
    /// The pulse's size before the drain opened; NaN if it was open from the start.
    double closed_size_ = std::numeric_limits<double>::quiet_NaN();
    /// It was then known to be closed.
    bool closed_size_is_sure_ = false;
    bool has_pulsed_ = false;
    /// The length of the present spell without a pulse, or of one that has just ended.
    int flat_s_ = 0;
};

}  // namespace monro::dsp
