#include "core/signal/error.h"
#include "core/store/session_check.h"
#include "core/store/session_reader.h"
#include "core/store/session_writer.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>
#include <sqlite3.h>

#include <algorithm>
#include <random>

namespace monro::store {
namespace {

namespace fs = std::filesystem;

/// SQLite's default VFS while it lives. At every write it makes the files that a power cut would
/// leave: what was synchronised, and of the later writes some whole, some torn and some not at all.
class PowerCutVfs {
public:
    using Files = std::map<std::string, std::string>;

    explicit PowerCutVfs(std::function<void(Files)> on_cut) : on_cut_(std::move(on_cut)) {
        self = this;
        vfs_.zName = "power-cut";
        vfs_.xOpen = open;
        sqlite3_vfs_register(&vfs_, 1);
    }
    ~PowerCutVfs() { sqlite3_vfs_unregister(&vfs_); }
    PowerCutVfs(const PowerCutVfs&) = delete;
    PowerCutVfs& operator=(const PowerCutVfs&) = delete;

private:
    struct Disk {
        std::string durable;
        std::vector<std::pair<std::size_t, std::string>> pending;
    };
    struct Opened {
        std::string name;
        const sqlite3_io_methods* real;
        sqlite3_io_methods shim;
    };

    static inline PowerCutVfs* self = nullptr;

    static int open(sqlite3_vfs*, const char* name, sqlite3_file* file, int flags, int* out) {
        const int status = self->real_->xOpen(self->real_, name, file, flags, out);
        if (status == SQLITE_OK && name != nullptr) {
            Opened& opened = self->opened_[file] = {name, file->pMethods, *file->pMethods};
            opened.shim.xWrite = write;
            opened.shim.xSync = sync;
            file->pMethods = &opened.shim;
        }
        return status;
    }

    static int write(sqlite3_file* file, const void* bytes, int size, sqlite3_int64 offset) {
        const Opened& opened = self->opened_.at(file);
        self->disks_[opened.name].pending.emplace_back(
            offset, std::string(static_cast<const char*>(bytes), size));
        Files left;
        for (const auto& [name, disk] : self->disks_) {
            std::string& image = left[fs::path(name).filename()] = disk.durable;
            for (const auto& [at, written] : disk.pending) {
                const std::size_t kept = written.size() * (self->random_() % 3) / 2;
                image.resize(std::max(image.size(), at + kept));
                image.replace(at, kept, written, 0, kept);
            }
        }
        self->on_cut_(std::move(left));
        return opened.real->xWrite(file, bytes, size, offset);
    }

    static int sync(sqlite3_file* file, int) {
        const Opened& opened = self->opened_.at(file);
        sqlite3_int64 size = 0;
        opened.real->xFileSize(file, &size);
        Disk& disk = self->disks_[opened.name] = {std::string(size, '\0'), {}};
        return opened.real->xRead(file, disk.durable.data(), static_cast<int>(size), 0);
    }

    sqlite3_vfs* real_ = sqlite3_vfs_find(nullptr);
    sqlite3_vfs vfs_ = *real_;
    std::function<void(Files)> on_cut_;
    std::map<sqlite3_file*, Opened> opened_;
    std::map<std::string, Disk> disks_;
    std::mt19937 random_{1};
};

const RecordingInfo kOneChannel{.channels = {{"ICP", "mmHg", Role::Icp, 100}}};

std::vector<float> rough_second(int second) {
    std::mt19937 random(second);
    std::vector<float> values(100);
    std::ranges::generate(values, [&] { return static_cast<float>(random() % 4000) / 100; });
    return values;
}

TEST(SessionDurability, APowerCutAtAnyWriteKeepsEveryCommit) {
    std::vector<std::pair<std::size_t, PowerCutVfs::Files>> cuts;
    {
        const test::TempFolder folder;
        std::optional<std::size_t> committed;
        const PowerCutVfs vfs([&](PowerCutVfs::Files files) {
            if (committed) {
                cuts.emplace_back(*committed, std::move(files));
            }
        });
        SessionWriter writer(folder / "a.monro", kOneChannel);
        committed = 0;
        for (int second = 0; second < 35; ++second) {
            writer.on_samples({0, static_cast<double>(second), 100, rough_second(second)});
            writer.commit();
            *committed += 100;
        }
        writer.close();
    }
    EXPECT_GT(cuts.size(), 200U);
    for (const auto& [committed, files] : cuts) {
        test::TempFolder folder;
        for (const auto& [name, bytes] : files) {
            folder.write(name, bytes);
        }
        const SessionCheck check = check_session(folder / "a.monro");
        EXPECT_TRUE(check.problems.empty()) << check.problems.front();
        EXPECT_GE(check.samples, committed);
    }
}

/// An hour, committed as a recording is, so that freed pages hold stale pieces.
class DamagedSession : public testing::Test {
public:
    DamagedSession() {
        SessionWriter writer(path, kOneChannel);
        for (int second = 0; second < 3600; ++second) {
            writer.on_samples({0, static_cast<double>(second), 100, rough_second(second)});
            if (second % 20 == 0) {
                writer.commit();
            }
        }
        writer.close();
    }

    /// The share of the samples that come back. Each must be right, and come once.
    [[nodiscard]] double recovered() const {
        test::SampleLog log;
        read_all(*open_session_reader(path), log);
        log.channels.resize(1);
        const auto& [times_s, values] = log.channels[0];
        EXPECT_EQ(std::ranges::adjacent_find(times_s, std::greater_equal()), times_s.end());
        for (std::size_t i = 0; i < values.size(); i += 997) {
            const auto index = static_cast<int>(std::lround(100 * times_s[i]));
            EXPECT_EQ(values[i], rough_second(index / 100)[index % 100]);
        }
        EXPECT_FALSE(check_session(path).problems.empty());
        return static_cast<double>(values.size()) / 360'000;
    }

    test::TempFolder folder;
    fs::path path = folder / "a.monro";
};

TEST_F(DamagedSession, CutShortGivesUpWhatIsLeft) {
    fs::resize_file(path, fs::file_size(path) * 6 / 10 + 17);
    EXPECT_NEAR(recovered(), 0.58, 0.04);
}

TEST_F(DamagedSession, WithoutAnyInnerPageGivesUpEverything) {
    std::string bytes = test::read_file(path);
    for (std::size_t page = 1024; page < bytes.size(); page += 1024) {
        if (bytes[page] == 2 || bytes[page] == 5) {
            bytes.replace(page, 1024, 1024, '\0');
        }
    }
    folder.write("a.monro", bytes);
    EXPECT_EQ(recovered(), 1);
}

}  // namespace
}  // namespace monro::store
