#include "core/signal/statistics.h"

namespace monro {
namespace {

// The selection below is quadratic at its worst, so it is kept to this many values.
constexpr std::size_t kMostSelectedPlainly = 256;

/// Moves the values that pass to the front, and counts them. It does not branch on a value: the
/// processor would guess half of those branches wrong.
template <class Value>
std::size_t move_to_front(std::span<Value> values, auto passes) {
    std::size_t count = 0;
    for (Value& place : values) {
        const Value value = place;
        place = values[count];
        values[count] = value;
        count += static_cast<std::size_t>(passes(value));
    }
    return count;
}

template <class Value>
void select_rank(std::span<Value> values, std::size_t rank) {
    if (values.size() > kMostSelectedPlainly) {
        std::nth_element(values.data(), values.data() + rank, values.data() + values.size());
        return;
    }
    while (values.size() > 1) {
        const Value pivot = values[rank];
        const std::size_t below = move_to_front(values, [=](Value x) { return x < pivot; });
        if (rank < below) {
            values = values.first(below);
            continue;
        }
        const std::size_t settled =
            below + move_to_front(values.subspan(below), [=](Value x) { return !(x > pivot); });
        if (rank < settled) {
            return;
        }
        values = values.subspan(settled);
        rank -= settled;
    }
}

}  // namespace

void partition_at_rank(std::span<float> values, std::size_t rank) {
    select_rank(values, rank);
}

void partition_at_rank(std::span<double> values, std::size_t rank) {
    select_rank(values, rank);
}

}  // namespace monro
