#include "core/recording/stream_buffer.h"

namespace monro {

void StreamBuffer::on_samples(const SampleBlock& block) {
    items_.emplace_back(Block{block.channel, block.start_s, block.rate_hz, block.values.size()});
    values_.insert(values_.end(), block.values.begin(), block.values.end());
}

void StreamBuffer::on_gap(const Gap& gap) {
    items_.emplace_back(gap);
}

void StreamBuffer::on_event(const Event& event) {
    items_.emplace_back(event);
}

void StreamBuffer::send_to(SampleSink& sink) const {
    std::span<const float> rest = values_;
    for (const auto& item : items_) {
        if (const auto* block = std::get_if<Block>(&item)) {
            sink.on_samples(
                {block->channel, block->start_s, block->rate_hz, rest.first(block->count)});
            rest = rest.subspan(block->count);
        } else if (const auto* gap = std::get_if<Gap>(&item)) {
            sink.on_gap(*gap);
        } else {
            sink.on_event(std::get<Event>(item));
        }
    }
}

void StreamBuffer::clear() {
    items_.clear();
    values_.clear();
}

std::size_t StreamBuffer::bytes() const {
    return items_.size() * sizeof(items_[0]) + values_.size() * sizeof(float);
}

}  // namespace monro
