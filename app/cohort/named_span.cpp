#include "app/cohort/named_span.h"

#include "core/formats/common/calendar.h"
#include "core/signal/error.h"
#include "core/signal/results.h"
#include "core/signal/text.h"
#include "dsp/summary/named_events.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::app {
namespace {

struct SpanWords {
    enum class Kind : std::uint8_t { Marked, Before, After, First, Whole };

    std::string text;
    Kind kind = Kind::Marked;
    std::string event;
    double length_s = HUGE_VAL;
};

std::optional<double> span_length_s(std::string_view text) {
    const std::optional<double> seconds = parse_number(text);
    return seconds ? seconds : formats::parse_duration(text);
}

SpanWords read_span_words(const std::string& text) {
    using enum SpanWords::Kind;
    if (text == "whole") {
        return {text, Whole};
    }
    if (const auto length_s =
            text.starts_with("first ") ? span_length_s(text.substr(6)) : std::nullopt) {
        return {text, First, "", *length_s};
    }
    const std::string padded = " " + text + " ";
    for (const auto& [word, kind] :
         {std::pair<std::string_view, SpanWords::Kind>(" before ", Before), {" after ", After}}) {
        const std::size_t at = padded.find(word);
        if (at == std::string::npos) {
            continue;
        }
        if (const auto length_s = at == 0 ? HUGE_VAL : span_length_s(padded.substr(0, at))) {
            return {text, kind, std::string(trim(padded.substr(at + word.size()))), *length_s};
        }
    }
    return {text, Marked, text};
}

std::vector<SpanWords> read_alternatives(std::string_view text) {
    constexpr std::string_view between = " or ";
    const std::string all = " " + to_lower(text) + " ";
    std::vector<SpanWords> alternatives;
    for (std::size_t from = 0; from <= all.size();) {
        const std::size_t to = std::min(all.find(between, from), all.size());
        const SpanWords& words = alternatives.emplace_back(
            read_span_words(std::string(trim(all.substr(from, to - from)))));
        if ((words.kind < SpanWords::Kind::First && words.event.empty()) ||
            !(words.length_s >= kBlockSeconds)) {
            throw Error(
                fmt::format("'{}' is no span: give an event's name and a time of at least "
                            "10 s, as in '10min before infusion'",
                            text));
        }
        from = to + between.size();
    }
    return alternatives;
}

/// Not yet cut to the recording. Nothing if it lacks the mark.
std::optional<FoundSpan> place_span(SpanWords& words, const std::vector<Event>& events) {
    using enum SpanWords::Kind;
    // A span that was marked with these very words goes first.
    std::vector<Event> marks = dsp::events_named(events, words.text);
    std::erase_if(marks, [](const Event& mark) { return mark.duration_s <= 0; });
    if (words.kind == Whole || (words.kind == First && marks.empty())) {
        return FoundSpan{words.text, 0, words.length_s};
    }
    if (!marks.empty()) {
        words = {words.text, Marked, words.text, marks[0].duration_s};
    } else {
        marks = dsp::onsets_named(events, words.event);
    }
    if (marks.empty()) {
        return std::nullopt;
    }
    if (words.kind == Marked && std::isinf(words.length_s)) {
        throw Error(
            fmt::format("'{0}' marks a moment in it, not a span; give its mark a length, "
                        "or ask for a span such as '10min after {0}'",
                        words.text));
    }
    const double at_s = marks[0].time_s;
    FoundSpan span = words.kind == Before ? FoundSpan{words.text, at_s - words.length_s, at_s}
                                          : FoundSpan{words.text, at_s, at_s + words.length_s};
    if (marks.size() > 1) {
        span.warnings.push_back(fmt::format("it has {} marks of '{}'; the span goes by the first",
                                            marks.size(), words.event));
    }
    return span;
}

}  // namespace

FoundSpan find_span(std::string_view text, const std::vector<Event>& events, double end_s) {
    std::string lacking;
    for (SpanWords& words : read_alternatives(text)) {
        std::optional<FoundSpan> span = place_span(words, events);
        if (!span) {
            lacking += fmt::format("{}'{}'", lacking.empty() ? "" : " or ", words.event);
            continue;
        }
        span->from_s = std::clamp(span->from_s, 0.0, end_s);
        span->to_s = std::clamp(span->to_s, span->from_s, end_s);
        const double held_s = span->to_s - span->from_s;
        if (std::isfinite(words.length_s) && held_s < words.length_s - kBlockSeconds) {
            const std::string shortfall = fmt::format("it holds only {} of the span '{}'",
                                                      format_duration(held_s), words.text);
            if (2 * held_s < words.length_s) {
                throw Error(shortfall);
            }
            span->warnings.push_back(shortfall);
        }
        if (!lacking.empty()) {
            span->warnings.push_back(
                fmt::format("it has no mark of {}, so its span is '{}'", lacking, words.text));
        }
        return *span;
    }
    throw Error(fmt::format("it lacks the span, as it has no mark of {}", lacking));
}

void check_span(std::string_view text) {
    (void)read_alternatives(text);
}

}  // namespace monro::app
