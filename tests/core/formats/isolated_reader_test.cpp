#include "core/formats/common/isolated_reader.h"

#include "tests/support/memory_recording.h"

#include <gmock/gmock.h>
#include <sys/mman.h>

#include <atomic>
#include <csignal>

namespace monro::test {
namespace {

using testing::HasSubstr;

/// Sends one second of samples, and then does what a library does on a damaged file.
class FailingReader final : public Reader {
public:
    explicit FailingReader(void (*fail)()) : fail_(fail) {
        recording_.add(Role::Icp, 100, std::vector(500, 12.0F));
        recording_.events = {{.time_s = 0.5, .kind = "note", .text = "suction"}};
        inner_ = recording_.reader(1);
    }
    [[nodiscard]] const RecordingInfo& info() const override { return inner_->info(); }
    bool read(SampleSink& sink) override {
        if (++reads_ == 2) {
            fail_();
        }
        return inner_->read(sink);
    }
    [[nodiscard]] double progress() const override { return inner_->progress(); }
    [[nodiscard]] std::vector<std::string> warnings() const override { return {"its own"}; }

private:
    void (*fail_)();
    MemoryRecording recording_;
    std::unique_ptr<Reader> inner_;
    int reads_ = 0;
};

std::unique_ptr<Reader> isolated(const std::function<std::unique_ptr<Reader>()>& open) {
    return formats::open_isolated(open, [](const auto& fork) { fork(); }, 1);
}

void crash_now() {
    std::raise(SIGSEGV);
}

void spin_for_ever() {
    for (std::atomic<unsigned> turns{0};; ++turns) {
    }
}

TEST(IsolatedReader, GivesWhatCameBeforeACrashOrAnEndlessLoop) {
    for (const auto fail : {crash_now, spin_for_ever}) {
        const auto reader = isolated([fail] { return std::make_unique<FailingReader>(fail); });
        SampleLog log;
        read_all(*reader, log);
        EXPECT_EQ(log.channels.at(0).values, std::vector(100, 12.0F));
        EXPECT_EQ(log.events.at(0).text, "suction");
        EXPECT_THAT(reader->warnings(), testing::ElementsAre("its own", HasSubstr("damaged")));
    }
}

TEST(IsolatedReader, CannotAllocateWhatAHeaderClaims) {
    const auto greedy = []() -> std::unique_ptr<Reader> {
        const void* const memory =
            ::mmap(nullptr, std::size_t{4} << 30, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        throw Error(memory == MAP_FAILED ? "refused" : "granted");
    };
    EXPECT_THAT([&] { isolated(greedy); },
                testing::ThrowsMessage<Error>(testing::StrEq("refused")));
}

TEST(IsolatedReader, RefusesAFileThatFailsWhileItOpens) {
    const auto crashing = []() -> std::unique_ptr<Reader> {
        crash_now();
        return nullptr;
    };
    const auto refusing = []() -> std::unique_ptr<Reader> { throw Error("the cause"); };
    EXPECT_THAT([&] { isolated(crashing); }, testing::ThrowsMessage<Error>(HasSubstr("damaged")));
    EXPECT_THAT([&] { isolated(refusing); },
                testing::ThrowsMessage<Error>(testing::StrEq("the cause")));
}

}  // namespace
}  // namespace monro::test
