#pragma once

#include <map>
#include <string>

namespace monro {

/// Analysis settings as text, by key ("prx.window_blocks"). An absent key takes its default.
/// They are stored with the results that they made.
using Settings = std::map<std::string, std::string, std::less<>>;

}  // namespace monro
