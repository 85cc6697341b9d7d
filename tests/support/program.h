#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace monro::test {

struct ProgramResult {
    /// The exit status, or 128 plus the signal that ended it.
    int status = 0;
    std::string out;
    std::string err;
};

/// Runs one of the built programs to its end.
[[nodiscard]] ProgramResult run_program(std::string_view name,
                                        const std::vector<std::string>& arguments);
[[nodiscard]] ProgramResult run_cli(const std::vector<std::string>& arguments);

/// A column of numbers from plain CSV text with a header; NaN for an empty field.
[[nodiscard]] std::vector<double> csv_column(std::string_view csv, std::string_view name);

}  // namespace monro::test
