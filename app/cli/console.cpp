#include "app/cli/console.h"

#include "core/signal/unfinished_files.h"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <thread>

namespace monro::cli {
namespace {

std::atomic<bool> interrupt_seen{false};

class ProgressLine {
public:
    explicit ProgressLine(std::string activity) : activity_(std::move(activity)) {}
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    ~ProgressLine() {
        if (terminal_ && shown_percent_ >= 0) {
            std::fputs("\r\033[K", stderr);
        }
    }

    void show(double done) {
        const int step = terminal_ ? 1 : 10;
        const int percent = static_cast<int>(100 * done) / step * step;
        if (percent > shown_percent_ && std::chrono::steady_clock::now() > quiet_until_) {
            shown_percent_ = percent;
            tell(fmt::format("{}: {}%{}", activity_, percent, terminal_ ? "\033[K\r" : "\n"));
        }
    }

private:
    std::string activity_;
    bool terminal_ = ::isatty(STDERR_FILENO) == 1;
    std::chrono::steady_clock::time_point quiet_until_ =
        std::chrono::steady_clock::now() + std::chrono::milliseconds(terminal_ ? 300 : 2000);
    int shown_percent_ = -1;
};

void end_if_slow_to_stop() {
    while (!interrupt_seen) {
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(600));
    remove_unfinished_files();
    std::fputs("monro-cli: cancelled\n", stderr);
    std::_Exit(1);
}

}  // namespace

void tell(const std::string& text) {
    std::fputs(text.c_str(), stderr);
}

void warn(std::string_view message) {
    tell(fmt::format("warning: {}\n", message));
}

void warn(const std::vector<std::string>& messages) {
    for (const std::string& message : messages) {
        warn(message);
    }
}

Progress console_progress(std::string activity) {
    static std::once_flag watched;
    std::call_once(watched, [] { std::thread(end_if_slow_to_stop).detach(); });
    return recording_progress(std::move(activity));
}

Progress recording_progress(std::string activity) {
    catch_interrupts();
    return [line = std::make_shared<ProgressLine>(std::move(activity))](double done) {
        line->show(done);
        return !interrupted();
    };
}

void catch_interrupts() {
    struct sigaction action{};
    action.sa_handler = [](int /*signal*/) { interrupt_seen = true; };
    action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        ::sigaction(signal, &action, nullptr);
    }
}

bool interrupted() {
    return interrupt_seen;
}

}  // namespace monro::cli
