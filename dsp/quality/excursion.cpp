#include "dsp/quality/excursion.h"

#include "dsp/quality/faults.h"
#include "dsp/quality/overruler.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <cmath>

namespace monro::dsp {
namespace {

bool has_fault_within(const Signal& signal, double from_s, double to_s) {
    const auto is_fault = [](Artefact reason) {
        return spoils_mean(reason) && reason != Artefact::Motion;
    };
    return has_had_fault(signal, from_s, to_s, is_fault);
}

/// What a line that lies flat at `level` is, beside a wave between `least` and `most`.
Artefact fault_at_level(double level, float least, float most) {
    return level > most + 10                          ? Artefact::Flush
           : level < least - 2 && std::abs(level) < 5 ? Artefact::Zeroing
                                                      : Artefact::None;
}

/// Going from `time_s` by steps of `step_s`, where the wave leaves this level.
double end_of_level(const Trace& wave, double level, double time_s, double step_s) {
    constexpr double flat_mmhg = 0.5;
    for (int step = 0; step < 30; ++step, time_s += step_s) {
        const double from_s = std::min(time_s, time_s + step_s);
        const double mean = mean_if_half_valid(wave.between(from_s, from_s + std::abs(step_s)));
        if (!(std::abs(mean - level) < flat_mmhg)) {
            break;
        }
    }
    return time_s;
}

}  // namespace

std::optional<Marks::Span> find_brief_fault(const Signal& signal, const Second& second,
                                            double now_s) {
    const Trace& wave = signal.raw;
    for (const double back_s : {3.4, 3.2, 3.0, 2.8, 2.6}) {
        const double probe_s = now_s - back_s;
        const double level = mean_if_half_valid(wave.between(probe_s, probe_s + 0.2));
        const Artefact fault = fault_at_level(level, second.min, second.max);
        if (fault == Artefact::None || has_fault_within(signal, probe_s, probe_s + 0.2)) {
            continue;
        }
        const double from_s = end_of_level(wave, level, probe_s, -0.1);
        const double to_s = end_of_level(wave, level, probe_s, 0.1);
        // A slower edge upwards could hide the beat of a cough.
        const double edge_s = fault == Artefact::Flush ? 0.4 : 1;
        const auto is_back = [&](double second_s) {
            const SampleExtent beside = extent_of(wave.between(second_s, second_s + 1));
            return beside.min <= beside.max &&
                   fault_at_level(level, beside.min, beside.max) == fault;
        };
        // A cough that the monitor cuts off, or the trough of a sigh, may be flat for a moment.
        const bool far = fault == Artefact::Flush ? level >= 100 : level < second.min - 6;
        if (to_s - from_s > (far ? 0.35 : 0.75) && to_s + edge_s + 1 <= now_s &&
            is_back(from_s - edge_s - 1) && is_back(to_s + edge_s)) {
            return Marks::Span{from_s - edge_s, to_s + edge_s, fault};
        }
    }
    return std::nullopt;
}

bool follows_leap(const Signal& signal, double from_s, double to_s) {
    // The whole wave lies this far above the peaks of the 2 s that ended `edge_s` before.
    constexpr float least_leap_mmhg = 15;
    constexpr float least_drop_mmhg = 5;
    constexpr double doubted_s = 10;
    const Trace& wave = signal.raw;
    const bool numerics = !signal.pulsatile();
    // A monitor averages its numerics.
    const double edge_s = numerics ? 4 : 1.5;
    const double first_s = from_s - doubted_s;
    const SampleExtent all = extent_of(wave.between(first_s - edge_s - 2, to_s));
    const auto is_beyond = [&](const SampleExtent& piece, float least, float most) {
        return piece.min > most + least_leap_mmhg ||
               (numerics && piece.max < std::min(kNearZeroMmhg, least - least_drop_mmhg));
    };
    // Whether it is beyond anything in reach, which is cheaper to ask.
    const auto stands_out = [&](const SampleExtent& piece) {
        return is_beyond(piece, all.max, all.min);
    };
    if (!stands_out({.min = all.max, .max = all.min})) {
        return false;
    }
    const double piece_s = numerics ? 1 : 0.6;
    const double step_s = numerics ? 1 : 0.2;
    SampleExtent before;
    double until_s = first_s - 1;
    for (int step = 0; first_s + step * step_s + piece_s / 2 < to_s; ++step) {
        const double at_s = first_s + step * step_s;
        const SampleExtent piece = extent_of(wave.between(at_s, at_s + piece_s));
        if (piece.min > piece.max || !stands_out(piece)) {
            continue;
        }
        if (at_s >= until_s) {
            const double before_s = at_s - edge_s - 2;
            before = extent_of(wave.between(before_s, before_s + 2));
            if (before.min > before.max || !is_beyond(piece, before.min, before.max) ||
                has_fault_within(signal, before_s, before_s + 2)) {
                continue;
            }
            until_s = at_s + doubted_s;
        }
        if (at_s + piece_s / 2 >= from_s && is_beyond(piece, before.min, before.max) &&
            !has_fault_within(signal, at_s, at_s + piece_s)) {
            return true;
        }
    }
    return false;
}

}  // namespace monro::dsp
