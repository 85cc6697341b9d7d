#include "core/formats/icm/hdf5.h"
#include "tests/core/formats/opened_file.h"

#include <gmock/gmock.h>

#include <array>
#include <thread>

namespace monro::test {
namespace {

using formats::Hdf5Handle;
using testing::HasSubstr;

constexpr double kIcmStartUs = 1629359804e6;

void write_icm_table(hid_t group, hid_t signal, bool as_attribute, const std::string& name,
                     const std::vector<const char*>& members, const std::vector<double>& cells) {
    const Hdf5Handle type(H5Tcreate(H5T_COMPOUND, members.size() * sizeof(double)));
    for (std::size_t i = 0; i < members.size(); ++i) {
        H5Tinsert(type.id(), members[i], i * sizeof(double), H5T_NATIVE_DOUBLE);
    }
    const hsize_t rows = cells.size() / members.size();
    const Hdf5Handle space(H5Screate_simple(1, &rows, nullptr));
    if (as_attribute) {
        const Hdf5Handle table(
            H5Acreate2(signal, name.c_str(), type.id(), space.id(), H5P_DEFAULT, H5P_DEFAULT));
        H5Awrite(table.id(), type.id(), cells.data());
    } else {
        const Hdf5Handle table(H5Dcreate2(group, ("icp." + name).c_str(), type.id(), space.id(),
                                          H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
        H5Dwrite(table.id(), type.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, cells.data());
    }
}

/// 100 s at 100 Hz, a gap of 100 s, and 100 s at 50 Hz; 2 s of poor quality from 10 s.
std::filesystem::path write_icm_file(const TempFolder& folder, bool as_attributes) {
    const formats::Hdf5Lock lock;
    std::vector<float> samples(15000, 12);
    samples[3] = -99999;
    const hsize_t count = samples.size();
    const Hdf5Handle file(
        H5Fcreate((folder / "a.h5").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    const Hdf5Handle group(H5Gcreate2(file.id(), "waves", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    const Hdf5Handle space(H5Screate_simple(1, &count, nullptr));
    const Hdf5Handle signal(H5Dcreate2(group.id(), "icp", H5T_NATIVE_FLOAT, space.id(), H5P_DEFAULT,
                                       H5P_DEFAULT, H5P_DEFAULT));
    write_icm_table(group.id(), signal.id(), as_attributes, "index",
                    {"startidx", "starttime", "length", "frequency"},
                    {0, kIcmStartUs, 10000, 100, 10000, kIcmStartUs + 200e6, 5000, 50});
    write_icm_table(group.id(), signal.id(), as_attributes, "quality", {"time", "value"},
                    {kIcmStartUs + 10e6, 4, kIcmStartUs + 12e6, 0});
    H5Dwrite(signal.id(), H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, samples.data());
    return folder / "a.h5";
}

TEST(IcmHdf5, ReadsBothIndexFormsWithQualityAndArtefacts) {
    for (const bool as_attributes : {false, true}) {
        TempFolder folder;
        folder.write("a.artf",
                     R"(<ICMArtefacts><Global><Artefact StartTime="19/08/2021 07:57:44.500"
            EndTime="19/08/2021 07:57:47.500"/></Global></ICMArtefacts>)");
        const OpenedFile file(write_icm_file(folder, as_attributes));
        EXPECT_EQ(file.info.channels.at(0).rate_hz, 100);
        EXPECT_EQ(file.mean(0), 12);
        EXPECT_NEAR(file.channels[0].times_s.at(14999), 299.98, 1e-9);
        EXPECT_EQ(file.gaps.size(), 1U);
        ASSERT_EQ(file.events.size(), 2U);
        EXPECT_EQ(file.events[0].duration_s, 2);
        EXPECT_EQ(file.events[1].time_s, 60.5);
        EXPECT_FALSE(file.events[1].channel);
        EXPECT_THAT(file.warnings, HasSubstr("--keep-artefacts"));
    }
}

TEST(IcmHdf5, GivesWhatACutOffFileHoldsAndKeepsQuiet) {
    const TempFolder folder;
    const std::filesystem::path path = write_icm_file(folder, true);
    std::filesystem::resize_file(path, std::filesystem::file_size(path) - 4000);
    testing::internal::CaptureStderr();
    const OpenedFile file(path);
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
    EXPECT_EQ(file.channels[0].values.size(), 14000U);
    EXPECT_EQ(file.mean(0), 12);
    EXPECT_THAT(file.warnings, HasSubstr("cut off"));
}

TEST(IcmHdf5, CanBeReadFromSeveralThreads) {
    const TempFolder folder;
    const std::filesystem::path path = write_icm_file(folder, false);
    std::array<std::jthread, 4> threads;
    for (std::jthread& thread : threads) {
        thread = std::jthread([&] {
            for (int round = 0; round < 10; ++round) {
                EXPECT_EQ(OpenedFile(path).mean(0), 12);
            }
        });
    }
}

TEST(IcmHdf5, OpensTheRealHour) {
    MONRO_NEEDS_DATA("icp/tbi-hour.hdf5");
    const OpenedFile file(data_path("icp/tbi-hour.hdf5"));
    EXPECT_NEAR(file.mean(file.info.primary(Role::Icp).value()), 4.43613, 1e-5);
    EXPECT_NEAR(file.mean(file.info.primary(Role::Abp).value()), 89.1103, 1e-4);
    EXPECT_EQ(file.events.size(), 49U + 58U);
    EXPECT_TRUE(file.nominal);
}

}  // namespace
}  // namespace monro::test
