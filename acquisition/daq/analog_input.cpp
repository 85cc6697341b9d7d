#include "acquisition/daq/analog_input.h"

namespace monro::acquisition {
namespace {

// One mark stands for this long, so that a loose wire does not flood the events.
constexpr double kClippingMarkSeconds = 5;

}  // namespace

void AnalogInput::send(DeviceSink& sink) {
    if (values_.empty()) {
        return;
    }
    const double start_s = sent_ / signal_.rate_hz;
    sent_ += static_cast<double>(values_.size());
    const double end_s = sent_ / signal_.rate_hz;
    sink.on_measurement({signal_.name, signal_.unit, signal_.rate_hz, start_s + skew_s_, values_});
    if ((at_bottom_ || at_top_) && end_s > doubted_until_s_) {
        sink.on_doubt(signal_.name, end_s - start_s, kClippingMarkSeconds,
                      at_bottom_ ? "below the input range" : "clipping");
        doubted_until_s_ = end_s + kClippingMarkSeconds;
    }
    values_.clear();
    at_bottom_ = at_top_ = false;
}

}  // namespace monro::acquisition
