#include "tests/core/formats/opened_file.h"

#include <gmock/gmock.h>

namespace monro::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

TEST(LabChart, PlacesBlocksByTheirDatesAndMatchesChannelsByTitle) {
    const OpenedFile file = open_bytes(
        "Interval=\t500 ms\nExcelDateTime=\t45000\tx\nChannelTitle=\tICP\nRange=\t10 "
        "V\nUnitName=\tmmHg\n"
        "0\t1,5\n0,5\t2\t#* flush\n"
        "Interval=\t1 s\nExcelDateTime=\t45000.125\tx\nChannelTitle=\tEMG\tICP\nRange=\t5 mV\t10 "
        "V\nUnitName=\t*\tmmHg\n"
        "7\t3\n8\t4\n9\t5");
    ASSERT_EQ(file.info.channels.size(), 2U);
    EXPECT_EQ(file.info.channels[0].rate_hz, 2);
    EXPECT_EQ(file.info.channels[1].unit, "mV");
    EXPECT_THAT(file.channels[0].values, ElementsAre(1.5, 2, 3, 4, 5));
    EXPECT_THAT(file.channels[0].times_s, ElementsAre(0, 0.5, 10800, 10801, 10802));
    ASSERT_EQ(file.events.size(), 1U);
    EXPECT_EQ(file.events[0].text, "flush");
    EXPECT_THAT(file.warnings, HasSubstr("cut off"));
    EXPECT_THAT(refusal_of_bytes("Interval=\t0 s\n"), HasSubstr("rate"));
}

TEST(Laboratory, FilesGiveTheSameAfterASpreadsheetHasSavedThem) {
    for (const std::string text :
         {"Study 4;;\n\nINTERVAL=;0,5 "
          "s;\nchanneltitle=;ICP;\nUnitName=;mmHg;\n0;1,5;\n;;\n0,5;2,5;#* a\n1;3,5",
          "\"Interval=\",\"0.5 s\"\r\"ChannelTitle=\",\"ICP\"\r\"0\",\"1.5\"\r0.5,2.5,\"#* "
          "a\"\r1,3.5\r",
          "Study 4\nlabview "
          "measurement;\nSeparator;Tab\nX_VALUE;ICP;COMMENT\n0;1,5\n;;\n0,5;2,5;a\n1;3,5",
          "\"LabVIEW "
          "Measurement\",\n\"X_Value\",\"ICP\",\"Comment\"\n0,1.5,\n0.5,2.5,\"a\"\n1,3.5,\n"}) {
        SCOPED_TRACE(text);
        const OpenedFile file = open_bytes(text);
        EXPECT_EQ(file.info.channels.at(0).rate_hz, 2);
        EXPECT_THAT(file.channels.at(0).values, ElementsAre(1.5, 2.5, 3.5));
        EXPECT_EQ(file.events.at(0).text, "a");
        EXPECT_EQ(file.warnings, "");
    }
}

TEST(Laboratory, DamagedRowsAreLeftOutAndNamed) {
    for (const std::string heading :
         {"Interval=\t1 s\nChannelTitle=\ticp\n", "LabVIEW Measurement\nX_Value\ticp\n"}) {
        const OpenedFile file =
            open_bytes(heading + "0\t1.25\n1\t2.25\n2\t3.25\n3x\t4.25\n4\t5.25\n5\t6.2");
        EXPECT_THAT(file.channels.at(0).times_s, ElementsAre(0, 1, 2, 4));
        EXPECT_THAT(file.warnings, HasSubstr("line 6"));
        EXPECT_THAT(file.warnings, HasSubstr("cut off in line 8"));
    }
}

TEST(LabChart, OpensTheRealExport) {
    MONRO_NEEDS_DATA("formats/labchart/blocks.txt");
    const OpenedFile file(data_path("formats/labchart/blocks.txt"));
    ASSERT_EQ(file.info.channels.size(), 9U);
    EXPECT_EQ(file.info.channels[1].unit, "");
    EXPECT_EQ(file.info.channels[3].unit, "cmH2O");
    EXPECT_EQ(file.info.channels[4].unit, "L/min");
    EXPECT_EQ(file.channels[0].values.size(), 36000U);
    // The headings' clock times are 15:34:45.691 and 15:57:43.126.
    EXPECT_NEAR(file.channels[0].times_s.at(6000), 1377.435, 0.002);
    EXPECT_EQ(file.gaps.size(), 5U * 9U);
    EXPECT_TRUE(file.nominal);
    EXPECT_EQ(file.warnings, "");
}

TEST(Lvm, PlacesSegmentsThatStartTheirTimesAgain) {
    const auto segment = [](const std::string& time) {
        return "\nChannels\t1\nDate\t2020/08/07\nTime\t" + time +
               "\nY_Unit_Label\tkPa\nX0\t0\nDelta_X\t0,25\n"
               "***End_of_Header***\nX_Value\tICP\tComment\n\t2,0\n\t2,0\tnote\n\t2,0\n";
    };
    const OpenedFile file =
        open_bytes("LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\n" +
                   segment("09:00:00,5") + segment("09:01:40,5"));
    EXPECT_EQ(file.info.channels.at(0).rate_hz, 4);
    EXPECT_NEAR(file.mean(0), 15.0012, 1e-4);
    EXPECT_THAT(file.channels[0].times_s,
                Pointwise(DoubleNear(1e-6), {0.0, 0.25, 0.5, 100.0, 100.25, 100.5}));
    EXPECT_EQ(file.events.size(), 2U);
    EXPECT_THAT(refusal_of_bytes("LabVIEW Measurement\n"), HasSubstr("no signals"));
}

TEST(Lvm, OpensTheRealFiles) {
    const std::vector<std::tuple<std::string, std::size_t, double, std::size_t, float>> files{
        {"multi_time_column", 2, 51200, 3, 0.532608F},
        {"short", 2, 25600, 10, 1.204792F},
        {"with_empty_fields", 7, 1000, 7, -0.011923F},
        {"with_comments", 3, 0, 9, 0.0F},
        {"no_decimal_separator", 3, 4000, 4, 0.021503F}};
    for (const auto& [name, channels, rate_hz, samples, first] : files) {
        MONRO_NEEDS_DATA("formats/lvm/" + name + ".lvm");
        SCOPED_TRACE(name);
        const OpenedFile file(data_path("formats/lvm/" + name + ".lvm"));
        ASSERT_EQ(file.info.channels.size(), channels);
        EXPECT_EQ(file.info.channels.back().rate_hz, rate_hz);
        ASSERT_EQ(file.channels.back().values.size(), samples);
        EXPECT_EQ(file.channels.back().values[0], first);
        EXPECT_EQ(file.warnings, "");
    }
}

}  // namespace
}  // namespace monro::test
