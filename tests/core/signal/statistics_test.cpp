#include "core/signal/statistics.h"

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <vector>

namespace monro {
namespace {

TEST(Statistics, MediansOfAnEvenNumberDiffer) {
    std::vector<double> values{4, 1, 3, 2};
    EXPECT_EQ(upper_median(values), 3);
    EXPECT_EQ(lower_median(values), 2);
    std::ranges::sort(values);
    EXPECT_EQ(quantile_of_sorted(values, 0.5), 2.5);
    EXPECT_EQ(quantile_of_sorted(values, 1), 4);
}

TEST(Statistics, RanksLeaveOutMissingValues) {
    std::array<float, 6> values{NAN, 50, 10, NAN, 30, 20};
    EXPECT_EQ(value_at_share(values, 0), 10);
    EXPECT_EQ(value_at_share(values, 0.25), 20);
    EXPECT_EQ(value_at_share(values, 1), 50);
    EXPECT_EQ(value_at_rank(without_nan(values), 2), 30);
}

TEST(Statistics, EveryRankAgreesWithSortingAndPartsTheValues) {
    std::mt19937 random(1);
    for (const std::size_t size : {1, 2, 3, 7, 8, 60, 256, 257}) {
        for (const unsigned kinds : {1U, 3U, 100000U}) {
            std::vector<double> given(size);
            std::ranges::generate(given, [&] { return static_cast<double>(random() % kinds); });
            std::vector<double> sorted = given;
            std::ranges::sort(sorted);
            for (std::size_t rank = 0; rank < size; ++rank) {
                std::vector<double> values = given;
                ASSERT_EQ(value_at_rank(values, rank), sorted[rank]);
                std::ranges::sort(std::span(values).first(rank));
                std::ranges::sort(std::span(values).subspan(rank + 1));
                ASSERT_EQ(values, sorted);
            }
        }
    }
}

TEST(Statistics, NoValuesGiveNoAnswer) {
    EXPECT_TRUE(std::isnan(upper_median(std::vector<float>{})));
    EXPECT_TRUE(std::isnan(lower_median(std::vector<double>{NAN})));
    EXPECT_TRUE(std::isnan(quantile_of_sorted({}, 0.5)));
    EXPECT_TRUE(std::isnan(moments_of({}, {}).pearson()));
}

TEST(Statistics, PearsonUsesWholePairsThatVary) {
    const std::vector<double> x{1, 2, NAN, 3, 4};
    const PairMoments moments = moments_of(x, std::vector<double>{1, 3, 9, 2, 4});
    EXPECT_EQ(moments.count, 4);
    EXPECT_DOUBLE_EQ(moments.pearson(), 0.8);
    EXPECT_DOUBLE_EQ(moments.slope(), 0.8);
    EXPECT_DOUBLE_EQ(moments.intercept(), 0.5);
    EXPECT_TRUE(std::isnan(moments_of(x, std::vector<double>{9, 9, 9, 9, 9 + 1e-7}).pearson()));
}

}  // namespace
}  // namespace monro
