#include "dsp/statistics/comparison.h"

#include <gmock/gmock.h>

namespace monro::dsp {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;
using Values = std::vector<double>;

TEST(RankStatistics, GiveTheValuesThatCanBeCountedByHand) {
    const Quartiles spread = quartiles({4, 1, 3, 2});
    EXPECT_THAT((Values{spread.lower, spread.median, spread.upper}), ElementsAre(1.75, 2.5, 3.25));
    EXPECT_THAT(ranks(Values{5, 1, 5, 2}), ElementsAre(3.5, 1, 3.5, 2));
    // Of the 20 orders of 3 and 3 values, one has U = 0 and one has U = 1.
    EXPECT_DOUBLE_EQ(mann_whitney(Values{1, 2, 3}, Values{4, 5, 6}).p, 0.1);
    EXPECT_DOUBLE_EQ(mann_whitney(Values{3, 5, 6}, Values{1, 2, 4}).p, 0.2);
    EXPECT_THAT(mann_whitney(Values{1, 1}, Values{1, 1}).p, IsNan());
    const Spearman falling = spearman(Values{1, 2, kNoValue, 3, 4}, Values{90, 9, 0, 2, 1});
    EXPECT_EQ(falling.rho, -1);
    EXPECT_DOUBLE_EQ(falling.p, 2.0 / 24);
}

TEST(RankStatistics, AdjustOnlyTheTestsThatWereMade) {
    const Values p{0.04, kNoValue, 0.01, 0.03};
    EXPECT_THAT(adjust_p_values(p, Correction::Holm),
                ElementsAre(DoubleEq(0.06), IsNan(), DoubleEq(0.03), DoubleEq(0.06)));
    EXPECT_THAT(adjust_p_values(p, Correction::BenjaminiHochberg),
                ElementsAre(DoubleEq(0.04), IsNan(), DoubleEq(0.03), DoubleEq(0.04)));
}

TEST(Roc, FindsTheDirectionAndWithholdsAnIntervalOfNoWidth) {
    const Roc lower = roc(Values{1, 2, 4}, Values{3, 4, 5, 6});
    EXPECT_FALSE(lower.cases_higher);
    EXPECT_DOUBLE_EQ(lower.auc, 10.5 / 12);
    EXPECT_EQ(lower.curve.front().sensitivity, 0);
    EXPECT_EQ(lower.curve.back().specificity, 0);
    EXPECT_EQ(lower.youden.threshold, 2.5);
    EXPECT_THAT(roc(Values{5, 6, 7}, Values{1, 2, 3}).low, IsNan());
    const Split split = best_split(Values{5, 6, 7}, Values{1, 2, 3});
    EXPECT_EQ(split.threshold, 4);
    EXPECT_EQ(split.accuracy, 1);
}

TEST(Comparison, ChoosesTheControlsAndSaysWhyATestIsWithheld) {
    Cohort cohort{
        .groups = {"NPH", "NPH", "Healthy", "Healthy"},
        .features = {
            {"flat", {1, 1, 1, 1}}, {"scarce", {1, kNoValue, 2, 3}}, {"fine", {1, 3, 2, 4}}}};
    const Comparison comparison = compare_groups(cohort, {});
    EXPECT_EQ(comparison.controls, "Healthy");
    EXPECT_THAT(comparison.features[0].note, HasSubstr("equal"));
    EXPECT_THAT(comparison.features[1].note, HasSubstr("fewer than 2"));
    EXPECT_EQ(comparison.features[2].adjusted_p, comparison.features[2].test.p);
    EXPECT_EQ(compare_groups(cohort, {.cases = "healthy"}).controls, "NPH");
    cohort.groups[3] = "TBI";
    EXPECT_THAT([&] { return compare_groups(cohort, {}); },
                testing::ThrowsMessage<Error>(HasSubstr("NPH, Healthy, TBI")));
}

}  // namespace
}  // namespace monro::dsp
