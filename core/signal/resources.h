#pragma once

#include <optional>
#include <string_view>
#include <vector>

// The files under resources/, compiled into the programs.
namespace monro {

struct Resource {
    /// Relative to resources/, such as "evd/step-6.json".
    std::string_view path;
    std::string_view bytes;
};

[[nodiscard]] std::optional<std::string_view> find_resource(std::string_view path);
/// Those in a folder such as "evd", in order of their paths.
[[nodiscard]] std::vector<Resource> resources_in(std::string_view folder);
/// Defined in the source that the build generates.
[[nodiscard]] const std::vector<Resource>& all_resources();

/// The version of Monro, such as "0.1.0".
[[nodiscard]] std::string_view version();

}  // namespace monro
