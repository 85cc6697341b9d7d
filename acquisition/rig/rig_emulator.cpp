#include "acquisition/rig/rig_emulator.h"

#include "core/model/csf/csf_system.h"

namespace monro::acquisition {
namespace {

constexpr double kRigDelaySeconds = 0.025;
constexpr double kRigLagMs = 3;
constexpr int kReportMs = 10;
constexpr double kSameInstant = 1e-6;

}  // namespace

void RigEmulator::receive(std::string_view bytes, double now_s) {
    parser_.feed(bytes);
    while (const auto point = parser_.next_set_point()) {
        command(*point, now_s);
    }
}

void RigEmulator::command(const model::SetPoint& point, double now_s) {
    orders_.push_back({now_s + kRigDelaySeconds, point});
}

std::string RigEmulator::transmit(double now_s) {
    std::string bytes;
    while (static_cast<double>(milliseconds_ + 1) / 1000 <= now_s + kSameInstant) {
        const double time_s = static_cast<double>(++milliseconds_) / 1000;
        const double share = -std::expm1(-1 / kRigLagMs);
        state_ = {std::lerp(state_.icp, target_.icp, share),
                  std::lerp(state_.peritoneal, target_.peritoneal, share),
                  std::lerp(state_.trunk_deg, target_.trunk_deg, share),
                  std::lerp(state_.head_deg, target_.head_deg, share)};
        for (; !orders_.empty() && orders_.front().due_s <= time_s + kSameInstant;
             orders_.pop_front()) {
            target_ = orders_.front().point;
        }
        if (milliseconds_ % kReportMs == 0) {
            const double across = state_.icp - state_.peritoneal +
                                  model::shunt_column(state_.trunk_deg, state_.head_deg);
            bytes += feedback_line({valve_.flow(across, state_.trunk_deg) + noise_(random_),
                                    state_.icp + noise_(random_)});
        }
    }
    return bytes;
}

}  // namespace monro::acquisition
