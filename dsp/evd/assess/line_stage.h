#pragma once

#include "dsp/stage/each_channel.h"

#include <string>

namespace monro::dsp {

/// The setting that, at 0, turns the stage off.
inline constexpr const char* kJudgeLineSetting = "evd.judge";

/// Trends. The first two, and kPulseDistortedTrend, have a column for each ICP: see numbered().
inline constexpr const char* kLineRingsTrend = "line_rings";
inline constexpr const char* kLineHzTrend = "line_hz";
inline constexpr const char* kProfileMisfitTrend = "profile_misfit";
/// For each ICP, a figure with the readings of kLineRingsTrend and kProfileMisfitTrend, and a
/// LineEstimate. The one from finish() holds the last estimate that there was.
inline constexpr const char* kLineFigure = "line";
/// More of its readings: 1 where staff have said that the ICP comes from a probe; 1 for half an
/// hour after a likely bubble; and the name of the profile in use, as a note.
inline constexpr const char* kSaidProbeReading = "said_probe";
inline constexpr const char* kRecentBubbleReading = "recent_bubble";
inline constexpr const char* kProfileReading = "profile";
/// And the seconds for which the newest profile has been judged, and has not fitted.
inline constexpr const char* kProfileJudgedReading = "profile_judged_s";
inline constexpr const char* kMisfitSecondsReading = "misfit_s";

/// Findings, whose text says what to do.
inline constexpr const char* kLineRingsFinding = "line_rings";
inline constexpr const char* kProfileMisfitFinding = "profile_misfit";
inline constexpr const char* kPulseUndistortedFinding = "pulse_undistorted";
inline constexpr const char* kLikelyBubbleFinding = "likely_bubble";

/// What to do about Cause::LineRings or Cause::ProfileMisfit.
[[nodiscard]] std::string line_advice(Cause cause);

/// Judges the line of every ICP from its pulse, and feeds Distortion. It needs the beats.
[[nodiscard]] StageSpec line_stage();

}  // namespace monro::dsp
