#include "app/desktop/desktop.h"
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
    }

    test::TempFolder folder;
    app::Desktop desktop;
};

struct PaintCounter : QObject {
    bool eventFilter(QObject* /*watched*/, QEvent* event) override {
        paints += event->type() == QEvent::Paint ? 1 : 0;
        return false;
    }
    int paints = 0;
};

void window_frames(benchmark::State& state) {
    BusyBedside bedside(1);
    run_events_for(40'000);
    PaintCounter counter;
    for (QWidget* widget : bedside.desktop.window.findChildren<QWidget*>()) {
        if (auto* sweep = dynamic_cast<ui::SweepPlot*>(widget)) {
            sweep->canvas()->installEventFilter(&counter);
        }
    }
    constexpr double seconds = 20;
    const std::clock_t start = std::clock();
    for ([[maybe_unused]] auto once : state) {
        run_events_for(static_cast<int>(1000 * seconds));
    }
    state.counters["frames_per_s"] = counter.paints / 4.0 / seconds;
    state.counters["percent_of_a_core"] =
        100 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / seconds;
}
BENCHMARK(window_frames)->Iterations(1)->Unit(benchmark::kSecond);

void window_week(benchmark::State& state) {
    BusyBedside bedside(std::numeric_limits<double>::infinity());
    for (QComboBox* box : bedside.desktop.window.findChildren<QComboBox*>()) {
        box->setCurrentText("7 days");
    }
    app::RunningMonitor& monitor = bedside.desktop.monitor;
    for ([[maybe_unused]] auto once : state) {
        for (int day = 1; day <= 7; ++day) {
            double& peak_mb = state.counters["day" + std::to_string(day) + "_mb"].value;
            while (monitor.status().running && monitor.status().now_s < day * 86400) {
                run_events_for(200);
                peak_mb = std::max(peak_mb, resident_mb());
            }
        }
        monitor.stop();
    }
    QSettings().clear();
    const store::SessionCheck check = store::check_session(bedside.folder / "bed.monro");
    state.counters["days"] = check.end_s / 86400;
    state.counters["samples_lost"] =
        std::round(4 * 125 * monitor.status().now_s) - static_cast<double>(check.samples);
    state.counters["session_mb"] =
        static_cast<double>(std::filesystem::file_size(bedside.folder / "bed.monro")) / 1e6;
}
BENCHMARK(window_week)->Iterations(1)->Unit(benchmark::kSecond);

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
    // Left of the labels' ends and below them, only the ABP wave is red.
    const QImage image(picture.c_str());
    double red = 0;
    for (int x = 45; x < 75; ++x) {
        for (int y = 232; y < 285; ++y) {
            const QColor colour = image.pixelColor(x, y);
            red += colour.red() > 150 && colour.green() < 100 ? 1 : 0;
        }
    }
    state.counters["pixels_of_wave"] = red;
}
BENCHMARK(window_first_wave)->Iterations(5)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace monro
