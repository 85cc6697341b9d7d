#pragma once

#include <string>
#include <vector>

namespace monro::dsp {

/// The setting that holds the JSON of the profile in use at the start; empty for no correction.
inline constexpr const char* kEvdProfileSetting = "evd.profile";
/// The setting that, at 0, keeps that profile throughout and ignores the recording's own changes.
inline constexpr const char* kEvdFollowEventsSetting = "evd.follow_events";
/// The setting that says whether ICP comes through a drain: "auto", "yes" or "no".
inline constexpr const char* kEvdChannelSetting = "evd.channel";

/// The checked JSON of a built-in profile or of a file. Throws Error with the cause and the remedy.
[[nodiscard]] std::string load_profile_json(const std::string& name_or_path);

[[nodiscard]] std::vector<std::string> builtin_profile_names();
/// What to call a profile on screen.
[[nodiscard]] std::string profile_title(const std::string& json);

}  // namespace monro::dsp
