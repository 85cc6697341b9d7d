#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace monro::formats {

/// Keeps the first warning of each kind and counts the rest, so that a bad file gives a few lines.
class Warnings {
public:
    void add(std::string_view kind, std::string message);
    void add(const std::string& message) { add(message, message); }
    [[nodiscard]] std::vector<std::string> lines() const;

private:
    struct Entry {
        std::string kind;
        std::string message;
        std::size_t repeats = 0;
    };
    std::vector<Entry> entries_;
};

}  // namespace monro::formats
