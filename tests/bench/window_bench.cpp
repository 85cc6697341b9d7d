#include "app/desktop/desktop.h"
#include "core/store/database.h"
#include "core/store/session_check.h"
#include "dsp/evd/profile_setting.h"
#include "tests/support/paths.h"
#include "tests/support/program.h"
#include "ui/bedside/sweep_plot.h"

#include <QComboBox>
#include <QEvent>
#include <QEventLoop>
#include <QImage>
#include <QSettings>
#include <QTimer>
#include <benchmark/benchmark.h>
#include <unistd.h>

#include <ctime>
#include <fstream>

namespace monro {
namespace {

void run_events_for(int ms) {
    QEventLoop loop;
    QTimer::singleShot(ms, Qt::PreciseTimer, &loop, &QEventLoop::quit);
    loop.exec();
}

double resident_mb() {
    double size = 0;
    double resident = 0;
    std::ifstream("/proc/self/statm") >> size >> resident;
    return resident * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

/// Four waves, drain correction and the model, at 1920x1080.
struct BusyBedside {
    explicit BusyBedside(double speed) {
        desktop.window.resize(1920, 1080);
        desktop.window.show();
        desktop.window.start(
            {.source = "simulator:evd",
             .speed = speed,
             .settings = {{dsp::kEvdProfileSetting, dsp::load_profile_json("step-6")}},
             .session = folder / "bed.monro"});
        desktop.window.show_page("Trends");
    }

    ~BusyBedside() { QSettings().clear(); }

    void show_week() const {
        desktop.window.findChild<QComboBox*>("trend span")->setCurrentText("7 days");
    }

    test::TempFolder folder;
    // The fourth wave is not shown unless it is chosen.
    bool chosen = (QSettings().setValue("bedside/shown/wave.ppg", true), true);
    app::Desktop desktop;
};

struct PaintCounter : QObject {
    bool eventFilter(QObject* /*watched*/, QEvent* event) override {
        paints += event->type() == QEvent::Paint ? 1 : 0;
        return false;
    }
    int paints = 0;
};

/// Of the whole process, with the recorder and the analysis.
void count_frames(benchmark::State& state, const BusyBedside& bedside) {
    run_events_for(40'000);
    PaintCounter counter;
    bedside.desktop.window.findChild<QwtPlot*>("wave of ICP")
        ->canvas()
        ->installEventFilter(&counter);
    constexpr double seconds = 20;
    const std::clock_t start = std::clock();
    run_events_for(static_cast<int>(1000 * seconds));
    state.counters["frames_per_s"] = counter.paints / seconds;
    state.counters["percent_of_a_core"] =
        100 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / seconds;
}

void window_frames(benchmark::State& state) {
    for ([[maybe_unused]] auto once : state) {
        count_frames(state, BusyBedside(1));
    }
}
BENCHMARK(window_frames)->Iterations(1)->Unit(benchmark::kSecond);

/// Records some days at full speed, and then goes on with it in real time.
void window_stay(benchmark::State& state) {
    BusyBedside bedside(std::numeric_limits<double>::infinity());
    bedside.show_week();
    app::RunningMonitor& monitor = bedside.desktop.monitor;
    const std::filesystem::path session = bedside.folder / "bed.monro";
    for ([[maybe_unused]] auto once : state) {
        for (int day = 1; day <= state.range(); ++day) {
            double& peak_mb = state.counters["day" + std::to_string(day) + "_mb"].value;
            while (monitor.status().running && monitor.status().now_s < day * 86400) {
                run_events_for(200);
                peak_mb = std::max(peak_mb, resident_mb());
            }
        }
        monitor.stop();
    }
    const store::SessionCheck check = store::check_session(session);
    state.counters["days"] = check.end_s / 86400;
    state.counters["samples_lost"] =
        std::round(4 * 125 * monitor.status().now_s) - static_cast<double>(check.samples);
    state.counters["session_mb"] = static_cast<double>(std::filesystem::file_size(session)) / 1e6;

    app::BedStay& stay = monitor.stay();
    MonitorRequest request{.source = "simulator:evd", .session = session, .resume = true};
    stay.discharge();
    store::Database(session, store::Database::Access::Write)
        .execute("DELETE FROM events WHERE kind = 'discharge'");
    // As after a restart.
    stay.ask_about(request);
    monitor.start({.source = request.source, .session = bedside.folder / "unclaimed.monro"});
    run_events_for(5000);
    const auto asked = std::chrono::steady_clock::now();
    stay.answer(true);
    bedside.desktop.window.show_page("Trends");
    state.counters["continued_in_s"] =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - asked).count();
    count_frames(state, bedside);
}
BENCHMARK(window_stay)->ArgName("days")->Arg(7)->Arg(21)->Iterations(1)->Unit(benchmark::kSecond);

/// The whole program, from its launch until it has saved a picture with a wave in it and gone.
void window_first_wave(benchmark::State& state) {
    const test::TempFolder folder;
    const std::string picture = folder / "first.png";
    int runs = 0;
    for ([[maybe_unused]] auto run : state) {
        (void)test::run_program(
            "monro", {"--source", "simulator", "--session", folder / std::to_string(++runs),
                      "--size", "1366x768", "--screenshot", picture, "--after", "0.4"});
    }
    // Only the ABP wave is red there.
    const QImage image(picture.c_str());
    double red = 0;
    for (int x = 155; x < 185; ++x) {
        for (int y = 90; y < 290; ++y) {
            const QColor colour = image.pixelColor(x, y);
            red += colour.red() > 150 && colour.green() < 100 ? 1 : 0;
        }
    }
    state.counters["pixels_of_wave"] = red;
}
BENCHMARK(window_first_wave)->Iterations(5)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace monro
