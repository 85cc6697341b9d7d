#include "core/model/input/bin_means.h"

#include "core/signal/overruling.h"
#include "core/signal/results.h"

#include <algorithm>
#include <cmath>

namespace monro::model {

void BinMeans::on_event(const Event& event) {
    if (event.kind == event_kind::kArtefact || event.kind == event_kind::kOverruled) {
        marks_.push_back(event);
    }
}

void BinMeans::on_samples(const SampleBlock& block) {
    if (block.channel != settings_.channel) {
        return;
    }
    std::erase_if(marks_,
                  [&](const Event& mark) { return mark.time_s + mark.duration_s < block.start_s; });
    const std::vector<Event> standing = standing_marks(marks_, settings_.channel);
    for (std::size_t i = 0; i < block.values.size(); ++i) {
        const double time_s = block.time_of(i);
        if (const double bin = std::floor(time_s / settings_.bin_s + 1e-6); bin != bin_) {
            flush();
            bin_ = bin;
        }
        ++sums_.samples;
        sums_.time_s += time_s;
        const double value = block.values[i];
        if (value >= settings_.lowest && value <= settings_.highest &&
            std::ranges::none_of(standing, [time_s](const Event& mark) {
                return time_s >= mark.time_s && time_s < mark.time_s + mark.duration_s;
            })) {
            ++sums_.good;
            sums_.value += value;
        }
    }
}

void BinMeans::flush() {
    if (sums_.samples > 0) {
        receiver_(sums_.time_s / sums_.samples,
                  sums_.good >= 0.9 * sums_.samples ? sums_.value / sums_.good : kNoValue);
    }
    sums_ = {};
}

}  // namespace monro::model
