#pragma once

#include <string>
#include <string_view>

namespace monro::formats {

inline constexpr const char* kWesternCodePage = "WINDOWS-1252";

/// The iconv name of the likeliest legacy code page of text that is not UTF-8.
[[nodiscard]] std::string guess_code_page(std::string_view bytes);

}  // namespace monro::formats
