#include "core/signal/error.h"
#include "core/store/session_check.h"
#include "core/store/session_view.h"
#include "core/store/session_writer.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>
#include <sqlite3.h>
#include <unistd.h>

#include <cerrno>

namespace monro::store {
namespace {

// While it lives, SQLite's writes stop for good at a chosen one, of which half may reach the file.
class FailingDisk {
public:
    FailingDisk(int good_writes, bool tears) {
        writes_left = good_writes;
        tearing = tears;
        replace(reinterpret_cast<sqlite3_syscall_ptr>(&write_at));
    }
    ~FailingDisk() { replace(nullptr); }
    FailingDisk(const FailingDisk&) = delete;
    FailingDisk& operator=(const FailingDisk&) = delete;

    static inline int writes_left = 0;
    static inline bool tearing = false;

private:
    static void replace(sqlite3_syscall_ptr call) {
        sqlite3_vfs* vfs = sqlite3_vfs_find(nullptr);
        for (const char* name : {"pwrite", "pwrite64"}) {
            vfs->xSetSystemCall(vfs, name, call);
        }
    }
    static ssize_t write_at(int file, const void* bytes, size_t size, off_t offset) {
        if (--writes_left >= 0) {
            return pwrite(file, bytes, size, offset);
        }
        if (writes_left == -1 && tearing) {
            EXPECT_GE(pwrite(file, bytes, size / 2, offset), 0);
        }
        errno = EIO;
        return -1;
    }
};

// Records 40 s, across the merging of a chunk, and closes. Returns the samples it was promised.
std::size_t record_until_failure(SessionWriter& writer) {
    const std::vector<float> values(1000, 12.5);
    std::size_t committed = 0;
    try {
        for (; committed < 4000; committed += values.size()) {
            writer.on_samples({0, double(committed) / 100, 100, values});
            writer.commit();
        }
        writer.close();
    } catch (const Error&) {
        EXPECT_THROW(writer.commit(), Error);
    }
    return committed;
}

TEST(SessionDurability, SurvivesEachWriteFailingOrTearing) {
    const test::TempFolder folder;
    for (const bool tears : {false, true}) {
        int good_writes = 0;
        for (bool failed = true; failed; ++good_writes) {
            const auto path = folder / "a.monro";
            auto writer = std::make_unique<SessionWriter>(
                path, RecordingInfo{.channels = {{"ICP", "mmHg", Role::Icp, 100}}});
            std::size_t committed = 0;
            {
                const FailingDisk disk(good_writes, tears);
                committed = record_until_failure(*writer);
                writer.reset();
                failed = FailingDisk::writes_left < 0;
            }
            const SessionCheck check = check_session(path);
            EXPECT_TRUE(check.problems.empty()) << good_writes;
            EXPECT_EQ(check.samples, committed) << good_writes;
            remove_session(path);
        }
        EXPECT_GT(good_writes, 20);
    }
}

TEST(SessionDurability, ASessionOfSchemaOneOpensWhole) {
    const auto path = test::source_path("tests/fixtures/session-1.monro");
    const SessionCheck check = check_session(path);
    EXPECT_TRUE(check.problems.empty());
    EXPECT_NEAR(check.end_s, 30, 0.5);
    const SessionView view(path);
    EXPECT_EQ(view.info().origin, Origin::Simulated);
    EXPECT_EQ(view.analyses().size(), 1U);
    EXPECT_TRUE(view.reading_at(1, "icp", 15).has_value());
}

}  // namespace
}  // namespace monro::store
