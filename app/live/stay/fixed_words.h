#pragma once

// Texts of events that the monitor writes. A report knows them for Monro's own by these words,
// which sessions store, so they never change.
namespace monro::app {

inline constexpr const char* kResumedNote = "Recording resumed";
inline constexpr const char* kIdentityChanged = "The patient's identity was changed";
inline constexpr const char* kDischargeTakenBack = "The discharge was taken back";

}  // namespace monro::app
