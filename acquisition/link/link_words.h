#pragma once

// What follows "DEVICE: " in the events of a link. Sessions store these words, so they never
// change.
namespace monro::acquisition {

/// The reason follows it.
inline constexpr const char* kLinkLostWords = "link lost; ";
inline constexpr const char* kLinkStreamingWords = "streaming";
inline constexpr const char* kLinkNormalWords = "back to normal";

}  // namespace monro::acquisition
