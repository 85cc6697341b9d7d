#include "app/cohort/named_span.h"

#include "core/signal/error.h"

#include <gmock/gmock.h>

namespace monro::app {
namespace {

using testing::HasSubstr;

class NamedSpan : public testing::Test {
protected:
    [[nodiscard]] std::pair<double, double> times(std::string_view text) const {
        const FoundSpan span = find_span(text, events, 3000);
        return {span.from_s, span.to_s};
    }
    [[nodiscard]] std::string refusal(std::string_view text) const {
        try {
            (void)times(text);
        } catch (const Error& error) {
            return error.what();
        }
        return {};
    }

    std::vector<Event> events{
        {0, 0, "infusion", "", 0},       {100, 300, "note", "Baseline, quiet"},
        {900, 0, "infusion", "", 1.5},   {2000, 0, "infusion", "", 0},
        {2100, 60, "note", "after tap"}, {2500, 0, "note", "Tap"}};
};

TEST_F(NamedSpan, IsFoundByItsMarks) {
    using Times = std::pair<double, double>;
    EXPECT_EQ(times("BASELINE"), Times(100, 400));
    EXPECT_EQ(times("before infusion"), Times(0, 900));
    EXPECT_EQ(times("10min before infusion"), Times(300, 900));
    EXPECT_EQ(times("5 min after infusion=0"), Times(0, 300));
    EXPECT_EQ(times("after tap"), Times(2100, 2160));
    EXPECT_EQ(times("2min after tap"), Times(2500, 2620));
    EXPECT_EQ(times("before mannitol or first 10min"), Times(0, 600));
    EXPECT_EQ(times("before infusion or whole"), Times(0, 900));
}

TEST_F(NamedSpan, SaysWhatARecordingLacks) {
    EXPECT_THAT(refusal("rest or before drug"), HasSubstr("no mark of 'rest' or 'drug'"));
    EXPECT_THAT(refusal("tap or whole"), HasSubstr("marks a moment"));
    // Falling back here would take in the infusion.
    EXPECT_THAT(refusal("1h before infusion or whole"), HasSubstr("only 15 min"));
    EXPECT_THAT(find_span("20min before infusion", events, 3000).warnings,
                testing::ElementsAre(HasSubstr("only 15 min")));
    EXPECT_THAT(find_span("rest or whole", events, 3000).warnings,
                testing::ElementsAre(HasSubstr("its span is 'whole'")));
    for (const char* const text : {"before", "rest or", "or whole", "0 before tap", "first 1s"}) {
        EXPECT_THROW(check_span(text), Error) << text;
    }
}

}  // namespace
}  // namespace monro::app
