#pragma once

#include "core/model/csf/csf_system.h"
#include "core/signal/results.h"

#include <array>
#include <vector>

namespace monro::dsp {

/// What staff did during one block.
struct BlockCauses {
    /// Infused less drained, in each half of the block.
    std::array<double, 2> added_ml{};
    /// The block's mean of KnownCauses::venous_shift().
    double venous_shift = 0;
    /// The first head angle was entered: the patient may have moved, from where is not known.
    bool first_angle = false;
};

/// Turns the entered events (head angle, drained volumes, infusions) into the model's inputs.
class KnownCauses {
public:
    void on_event(const Event& event);
    void tick();
    /// The block that has just ended; the next one begins.
    [[nodiscard]] BlockCauses take_block();

    /// Of the block under way.
    [[nodiscard]] double added_ml() const { return block_.added_ml[0] + block_.added_ml[1]; }
    [[nodiscard]] double elapsed_s() const;
    [[nodiscard]] bool block_complete() const;
    /// The CSF model's change of venous pressure since the first entered angle, mmHg.
    [[nodiscard]] double venous_shift() const { return shift_; }
    /// What it shifts from, mmHg; as when lying until an angle is entered.
    [[nodiscard]] double first_venous_pressure() const { return first_venous_; }
    /// NaN until one is entered.
    [[nodiscard]] double head_deg() const { return head_deg_; }

private:
    struct Drainage {
        double ml_per_s = 0;
        double seconds_left = 0;
    };

    BlockCauses block_;
    int ticks_ = 0;
    std::vector<Drainage> drainages_;
    double infusion_ml_per_s_ = 0;
    double head_deg_ = kNoValue;
    double first_venous_ = model::kLyingVenousPressure;
    double shift_ = 0;
    double final_shift_ = 0;
};

}  // namespace monro::dsp
