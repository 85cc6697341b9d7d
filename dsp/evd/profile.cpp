#include "dsp/evd/profile.h"

#include "core/formats/text/json_file.h"
#include "core/signal/error.h"

#include <nlohmann/json.hpp>

#include <numbers>

namespace monro::dsp {
namespace {

constexpr int kProfileVersion = 1;

/// Routh's test: every root lies in the left half-plane when the array's first column keeps its
/// sign.
bool is_stable(std::vector<double> terms) {
    for (std::size_t row = 0; row + 1 < terms.size(); ++row) {
        const double ratio = terms[row] / terms[row + 1];
        if (!(ratio > 0) || std::isinf(ratio)) {
            return false;
        }
        for (std::size_t i = row + 2; i + 1 < terms.size(); i += 2) {
            terms[i] -= ratio * terms[i + 1];
        }
    }
    return true;
}

/// A description of an unexpected type is ignored: only the denominator decides what is computed.
void read_description(const nlohmann::json& fields, EvdProfile& profile) {
    const auto field = [&](const char* key) { return fields.value(key, nlohmann::json()); };
    const auto text = [](const nlohmann::json& value) {
        return value.is_string() ? value.get<std::string>() : "";
    };
    const auto number = [](const nlohmann::json& value) {
        return value.is_number() ? value.get<double>() : 0;
    };
    profile.drain = text(field("drain"));
    profile.tubing = text(field("tubing"));
    profile.date = text(field("date"));
    profile.method = text(field("method"));
    profile.fit_percent = number(field("fit_percent"));
    if (const nlohmann::json passed = field("passed"); passed.is_boolean()) {
        profile.passed = passed.get<bool>();
    }
    for (const nlohmann::json& edge : field("usable_band_hz")) {
        profile.usable_to_hz = number(edge);
    }
    for (const nlohmann::json& warning : field("warnings")) {
        profile.warnings.push_back(text(warning));
    }
}

}  // namespace

std::complex<double> EvdProfile::inverse_response(double frequency_hz) const {
    const std::complex<double> s(0, 2 * std::numbers::pi * frequency_hz);
    std::complex<double> sum = 0;
    for (const double term : denominator) {
        sum = sum * s + term;
    }
    return sum / denominator.back();
}

EvdProfile parse_profile(std::string_view json) {
    EvdProfile profile;
    const nlohmann::json object = formats::parse_json(json);
    const formats::JsonFields fields(object, "a drain profile");
    if (fields.number("version", kProfileVersion) > kProfileVersion) {
        throw Error("the drain profile is of a newer version; update Monro");
    }
    profile.name = fields.get("name", "an unnamed profile").get<std::string>();
    for (const nlohmann::json& term : fields.require("denominator", nlohmann::json::array())) {
        if (!term.is_number()) {
            throw Error("\"denominator\" of a drain profile must be a list of numbers, but holds " +
                        term.dump().substr(0, 40));
        }
        profile.denominator.push_back(term.get<double>());
    }
    read_description(object, profile);
    if (profile.denominator.size() < 2 || profile.denominator.size() > 13) {
        throw Error(
            "the drain profile's denominator needs 2 to 13 coefficients, highest power first");
    }
    if (!is_stable(profile.denominator)) {
        throw Error(
            "the drain profile is unstable, which no tubing is; check its coefficients' digits and "
            "order");
    }
    return profile;
}

}  // namespace monro::dsp
