#pragma once

#include "core/signal/samples.h"

#include <variant>
#include <vector>

namespace monro {

/// A copy of a piece of a stream, to be handed to another thread and sent on in the same order.
class StreamBuffer final : public SampleSink {
public:
    void on_samples(const SampleBlock& block) override;
    void on_gap(const Gap& gap) override;
    void on_event(const Event& event) override;

    void send_to(SampleSink& sink) const;
    /// Keeps its memory for the next piece.
    void clear();
    [[nodiscard]] bool empty() const { return items_.empty(); }
    /// Roughly the memory in use.
    [[nodiscard]] std::size_t bytes() const;

private:
    struct Block {
        ChannelId channel;
        double start_s;
        double rate_hz;
        std::size_t count;
    };

    std::vector<std::variant<Block, Gap, Event>> items_;
    std::vector<float> values_;
};

}  // namespace monro
