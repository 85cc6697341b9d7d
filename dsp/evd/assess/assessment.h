#pragma once

#include "core/signal/reader.h"
#include "core/signal/settings.h"
#include "dsp/evd/assess/line_estimate.h"

#include <filesystem>
#include <vector>

namespace monro::dsp {

/// What the pulse of one ICP says of its line.
struct LineAssessment {
    std::string channel;
    /// Each is absent where it cannot be told, and the second without a profile.
    std::optional<bool> ringing;
    std::optional<bool> profile_fits;
    /// Only the first ICP can be corrected, and only if staff have not said that it is a probe.
    bool first_icp = true;
    bool said_probe = false;
    /// The name of the profile in use at the end.
    std::string profile;
    /// Why `ringing` is absent.
    std::string why_unknown;
    /// The newest, where it rings.
    std::optional<LineEstimate> estimate;
    /// Of a recording: the time with a verdict, and the parts of it with each doubt. The misfit is
    /// that of the last profile.
    double judged_s = 0;
    double ringing_s = 0;
    double misfit_s = 0;
    /// The longest stretch in which it rang.
    double rang_from_s = 0;
    double rang_to_s = 0;
    /// The likely bubbles.
    std::vector<Event> shifts;

    /// It rang for a good part of a recording, and not for another.
    [[nodiscard]] bool rang_in_part() const;
    /// The verdicts and what to do, as sentences.
    [[nodiscard]] std::vector<std::string> sentences() const;
    /// Why correction with the estimate is not offered; empty if it is.
    [[nodiscard]] std::string why_not_offered() const;
    /// The estimate as a profile. `source` names the recording, if any. Throws Error unless it is
    /// offered.
    [[nodiscard]] std::string profile_json(const std::string& source = "") const;
};

/// One for each ICP that has a wave, the first ICP first. Throws Error if there is no ICP, or no
/// signal.
[[nodiscard]] std::vector<LineAssessment> assess_lines(Reader& reader, Settings settings,
                                                       const Progress& progress = {});
/// `chosen`, and where the file is a session, what its newest analysis was told of the drain.
[[nodiscard]] Settings with_drain_of(const std::filesystem::path& file, Settings chosen);
/// How things stand at present, from the figure of a live pipeline.
[[nodiscard]] LineAssessment assessment_in(const Figure& figure);

}  // namespace monro::dsp
