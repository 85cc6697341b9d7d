#include "dsp/pulse/stages.h"

#include "dsp/pulse/stage_specs.h"

namespace monro::dsp {

std::vector<StageSpec> pulse_stages() {
    return {quality_stage(), beat_stage(), pulse_shape_stage(), cabv_stage()};
}

std::string absent_note(Role role, std::size_t nth) {
    return (nth == 0 ? "no " : "no second ") + std::string(role_label(role));
}

std::string why_no_pulses(const Signal* signal, Role role) {
    if (signal == nullptr) {
        return absent_note(role);
    }
    return signal->pulsatile() ? "" : "rate too low";
}

std::string why_no_beats(const Signal& signal, double end_s) {
    const std::vector<Marks::Span> marks = signal.artefacts.within(end_s - kBlockSeconds, end_s);
    return marks.empty() ? "too few beats" : std::string(artefact_name(marks.back().reason));
}

}  // namespace monro::dsp
