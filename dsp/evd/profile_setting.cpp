#include "dsp/evd/profile_setting.h"

#include "core/signal/error.h"
#include "core/signal/resources.h"
#include "dsp/evd/profile.h"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

namespace monro::dsp {

std::vector<std::string> builtin_profile_names() {
    std::vector<std::string> names;
    for (const Resource& resource : resources_in("evd")) {
        names.push_back(std::filesystem::path(resource.path).stem().string());
    }
    return names;
}

std::string load_profile_json(const std::string& name_or_path) {
    if (const auto built_in = find_resource("evd/" + name_or_path + ".json")) {
        return std::string(*built_in);
    }
    std::ifstream file(name_or_path, std::ios::binary);
    if (!file) {
        throw Error(fmt::format("{}: no such drain profile; give a readable JSON file or one of {}",
                                name_or_path, fmt::join(builtin_profile_names(), ", ")));
    }
    constexpr std::size_t largest_profile = 1U << 20U;
    std::string json(largest_profile, '\0');
    file.read(json.data(), largest_profile);
    json.resize(static_cast<std::size_t>(file.gcount()));
    json.shrink_to_fit();
    try {
        (void)parse_profile(json);
    } catch (const Error& error) {
        throw Error(name_or_path + ": " + error.what());
    }
    return json;
}

std::string profile_title(const std::string& json) {
    try {
        return parse_profile(json).name;
    } catch (const Error&) {
        return "an unreadable profile";
    }
}

}  // namespace monro::dsp
