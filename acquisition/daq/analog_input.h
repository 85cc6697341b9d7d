#pragma once

#include "acquisition/protocols/common/protocol.h"

namespace monro::acquisition {

/// Gathers one input's samples between two polls, and tells when they touch the ends of its range.
class AnalogInput {
public:
    /// `skew_s` is how long after the start of a scan it is converted.
    AnalogInput(SignalInfo signal, double skew_s) : signal_(std::move(signal)), skew_s_(skew_s) {}

    void add(double value, bool at_bottom, bool at_top) {
        values_.push_back(static_cast<float>(value));
        at_bottom_ = at_bottom_ || at_bottom;
        at_top_ = at_top_ || at_top;
    }
    void send(DeviceSink& sink);

private:
    SignalInfo signal_;
    double skew_s_;
    std::vector<float> values_;
    double sent_ = 0;
    bool at_bottom_ = false;
    bool at_top_ = false;
    double doubted_until_s_ = -1;
};

}  // namespace monro::acquisition
