#pragma once

#include "core/signal/overruling.h"
#include "dsp/stage/context.h"

namespace monro::dsp {

/// Moves what a person has overruled from Signal::artefacts to Signal::overruled. Detection goes on
/// as ever, and still reports what it found.
class Overruler {
public:
    explicit Overruler(Context& context) : context_(&context) {}

    void hear(const Event& event);
    /// After any mark has been added.
    void apply(double now_s);
    /// Whether a fault that ends this second is overruled.
    [[nodiscard]] bool covers(const Signal& signal, Artefact reason, double now_s) const;

private:
    Context* context_;
    std::vector<Overruling> rulings_;
};

/// A second that holds an impossible sample stays out, with this margin, whatever is overruled.
inline constexpr double kImpossibleMarginSeconds = 1;
[[nodiscard]] inline bool is_impossible(const RoleSpec& role, float value) {
    return value < role.least || value > role.most;
}

}  // namespace monro::dsp
