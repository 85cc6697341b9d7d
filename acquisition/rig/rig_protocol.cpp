#include "acquisition/rig/rig_protocol.h"

#include "core/signal/text.h"

#include <fmt/core.h>

namespace monro::acquisition {
namespace {

constexpr std::size_t kLongestRigLine = 128;
// No shunt carries more; a sensor that says so has failed.
constexpr double kLowestFlow = -20;
constexpr double kHighestFlow = 100;

std::string checksum_of(std::string_view body) {
    unsigned sum = 0;
    for (const char letter : body) {
        sum ^= static_cast<unsigned char>(letter);
    }
    return fmt::format("{:02X}", sum);
}

std::string framed(const std::string& body) {
    return '$' + body + '*' + checksum_of(body) + '\n';
}

std::vector<double> numbers_in(std::string_view line, char letter) {
    const std::size_t start = line.rfind('$');
    const std::size_t star = line.rfind('*');
    if (start == std::string_view::npos || star == std::string_view::npos || star < start + 3) {
        return {};
    }
    std::string_view body = line.substr(start + 1, star - start - 1);
    if (body[0] != letter || body[1] != ',' ||
        to_lower(trim(line.substr(star + 1))) != to_lower(checksum_of(body))) {
        return {};
    }
    std::vector<double> numbers;
    for (std::size_t comma = 1; comma != std::string_view::npos;) {
        body.remove_prefix(comma + 1);
        comma = body.find(',');
        const auto number = parse_number(body.substr(0, comma));
        if (!number) {
            return {};
        }
        numbers.push_back(*number);
    }
    return numbers;
}

}  // namespace

std::string set_point_line(const model::SetPoint& point) {
    return framed(fmt::format("S,{:.3f},{:.3f},{:.1f},{:.1f}", point.icp, point.peritoneal,
                              point.trunk_deg, point.head_deg));
}

std::string feedback_line(const model::RigFeedback& feedback) {
    return framed(std::isnan(feedback.icp)
                      ? fmt::format("F,{:.3f}", feedback.flow)
                      : fmt::format("F,{:.3f},{:.3f}", feedback.flow, feedback.icp));
}

void RigLineParser::feed(std::string_view bytes) {
    if (pending_.size() > kLongestRigLine && pending_.find('\n') == std::string::npos) {
        pending_.erase(0, pending_.size() - kLongestRigLine);
    }
    pending_ += bytes;
}

std::vector<double> RigLineParser::next_numbers(char letter) {
    std::vector<double> numbers;
    for (std::size_t end = pending_.find('\n'); numbers.empty() && end != std::string::npos;
         end = pending_.find('\n')) {
        numbers = numbers_in(std::string_view(pending_).substr(0, end), letter);
        pending_.erase(0, end + 1);
    }
    return numbers;
}

std::optional<model::SetPoint> RigLineParser::next_set_point() {
    for (auto numbers = next_numbers('S'); !numbers.empty(); numbers = next_numbers('S')) {
        if (numbers.size() == 4) {
            return model::SetPoint{numbers[0], numbers[1], numbers[2], numbers[3]};
        }
    }
    return std::nullopt;
}

std::optional<model::RigFeedback> RigLineParser::next_feedback() {
    for (auto numbers = next_numbers('F'); !numbers.empty(); numbers = next_numbers('F')) {
        if (numbers.size() <= 2 && numbers[0] >= kLowestFlow && numbers[0] <= kHighestFlow) {
            return model::RigFeedback{numbers[0], numbers.size() == 2 ? numbers[1] : kNoValue};
        }
    }
    return std::nullopt;
}

}  // namespace monro::acquisition
