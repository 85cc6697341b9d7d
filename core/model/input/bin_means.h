#pragma once

#include "core/signal/samples.h"

#include <functional>
#include <vector>

namespace monro::model {

/// Averages one channel of a recording over even bins, as the input of a model or a fit.
class BinMeans final : public SampleSink {
public:
    struct Settings {
        ChannelId channel = 0;
        double bin_s = 0;
        /// A sample outside this range is an artefact.
        double lowest = 0;
        double highest = 0;
    };
    /// At the mean time of the bin's samples. The mean is NaN if over a tenth of them are missing,
    /// out of range or marked as artefacts. A bin without samples is not sent.
    using Receiver = std::function<void(double time_s, double mean)>;

    BinMeans(const Settings& settings, Receiver receiver)
        : settings_(settings), receiver_(std::move(receiver)) {}

    void on_samples(const SampleBlock& block) override;
    void on_event(const Event& event) override;
    /// Sends the last bin.
    void flush();

private:
    struct Sums {
        double samples = 0;
        double time_s = 0;
        double good = 0;
        double value = 0;
    };

    Settings settings_;
    Receiver receiver_;
    std::vector<Event> marks_;
    double bin_ = -1;
    Sums sums_;
};

}  // namespace monro::model
