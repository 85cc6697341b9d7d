#pragma once

#include "core/signal/results.h"
#include "dsp/nicp/ppg_features.h"

#include <filesystem>
#include <string>

// ICP estimated from the shape of the PPG pulse, after Appl Sci 2023, doi 10.3390/app13010534.
namespace monro::dsp {

struct NicpModel {
    double intercept = 0;
    PpgFeatures coefficients{};
    /// The ranges seen in training.
    PpgFeatures lowest{};
    PpgFeatures highest{};
    double lowest_icp = 0;
    double highest_icp = 0;

    [[nodiscard]] double predict(const PpgFeatures& features) const;
    /// The prediction, withheld outside the training range.
    [[nodiscard]] Reading estimate(const PpgFeatures& features) const;
    /// One line, without its end.
    [[nodiscard]] std::string to_json() const;
    /// These throw Error for anything but a model of a known version.
    [[nodiscard]] static NicpModel from_json(const std::string& text);
    [[nodiscard]] static NicpModel load(const std::filesystem::path& path);
};

}  // namespace monro::dsp
