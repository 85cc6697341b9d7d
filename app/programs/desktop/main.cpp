#include "app/cli/arguments.h"
#include "app/cli/console.h"
#include "app/desktop/desktop.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/resources.h"
#include "core/store/sqlite_locks.h"
#include "ui/common/qt_text.h"

#include <QApplication>
#include <QScreen>
#include <QSettings>
#include <QTimer>

#include <clocale>

namespace {

using namespace monro;

struct WindowArguments {
    bool none = false;
    std::string file;
    std::string source;
    std::string speed = "1";
    std::string session;
    std::string workspace;
    std::string screenshot;
    std::string size;
    double after_s = 3;
    cli::AlarmArguments alarms;
    cli::ReadArguments reading;
    cli::AnalysisArguments analysis;
};

QSize parse_size(const std::string& text) {
    const QStringList sides = ui::to_qt(text).split('x');
    const QSize size(sides.front().toInt(), sides.back().toInt());
    if (sides.size() != 2 || size.isEmpty() || std::max(size.width(), size.height()) > 16384) {
        throw cli::UsageError("--size " + text + ": expected WIDTHxHEIGHT, such as 1366x768");
    }
    return size;
}

void open_what_was_asked(app::Desktop& desktop, const WindowArguments& arguments) {
    ui::MainWindow& window = desktop.window;
    MonitorRequest request{.source = arguments.source,
                           .speed = cli::parse_speed(arguments.speed),
                           .reading = arguments.reading.options(),
                           .settings = arguments.analysis.settings(),
                           .session = arguments.session};
    if (!arguments.workspace.empty()) {
        window.show_workspace(arguments.workspace);
    }
    const bool has_file = !arguments.file.empty();
    const bool replay_file = has_file && request.source.empty() &&
                             (arguments.workspace == "bedside" || !arguments.session.empty());
    if (replay_file) {
        request.source = "replay:" + arguments.file;
    }
    if (!arguments.screenshot.empty() && std::filesystem::exists(request.session)) {
        throw Error(arguments.session + ": already exists, and a session never overwrites");
    }
    if (!request.source.empty() || (!has_file && arguments.workspace != "review")) {
        desktop.start(request, arguments.none);
    }
    if (has_file && !replay_file) {
        const bool takes_files =
            arguments.workspace == "calibration" || arguments.workspace == "models";
        if (takes_files && request.source.empty() && !request.settings.empty()) {
            cli::warn("--evd, --set and --keep-artefacts do not apply to a file in " +
                      arguments.workspace);
        }
        // With a source, the settings are that patient's.
        window.open_file(
            takes_files ? arguments.workspace : "review", arguments.file, request.reading,
            request.source.empty() ? arguments.analysis.settings_for_stored() : Settings());
    }
}

void run_window(const WindowArguments& arguments, char* program) {
    if (qEnvironmentVariableIsEmpty("DISPLAY") && qEnvironmentVariableIsEmpty("WAYLAND_DISPLAY") &&
        qEnvironmentVariableIsEmpty("QT_QPA_PLATFORM")) {
        if (arguments.screenshot.empty()) {
            throw Error(
                "there is no display. Add --screenshot OUT.png for a picture of the window, or try "
                "the command line:\n"
                "  monro-cli record --source simulator --speed max --duration 3600 --session "
                "demo.monro\n"
                "  monro-cli report demo.monro demo.pdf");
        }
        qputenv("QT_QPA_PLATFORM", "offscreen");
    }
    std::optional<OutputFile> picture;
    if (!arguments.screenshot.empty()) {
        refuse_to_overwrite(arguments.file, arguments.screenshot);
        refuse_to_overwrite(arguments.source.substr(arguments.source.find(':') + 1),
                            arguments.screenshot);
        picture.emplace(arguments.screenshot);
    }
    int count = 1;
    const QApplication application(count, &program);
    // Qt has adopted the user's locale, in which C libraries would read "0.5" as 0. QLocale, which
    // formats the window's numbers, is not affected.
    std::setlocale(LC_NUMERIC, "C");
    QApplication::setOrganizationName("monro");
    QApplication::setApplicationName("monro");
    QApplication::setDesktopFileName("monro");
    QPixmap icon;
    const std::string_view drawing = find_resource("icons/monro.svg").value();
    icon.loadFromData(QByteArray(drawing.data(), std::ssize(drawing)));
    QApplication::setWindowIcon(icon);
    ui::apply_saved_theme();

    app::Desktop desktop;
    const QSize screen = QApplication::primaryScreen()->availableSize();
    const QSize natural = QApplication::platformName() == "offscreen"
                              ? QSize(1366, 768)
                              : screen.boundedTo({1920, 1080});
    desktop.window.resize(arguments.size.empty() ? natural : parse_size(arguments.size));
    if (arguments.size.empty() && !picture) {
        desktop.window.restoreGeometry(QSettings().value("geometry").toByteArray());
    }
    // Limits from the command line hold until the program ends.
    (void)arguments.alarms.applied_to(
        with_formula_rules(factory_rules(), arguments.analysis.settings()));
    desktop.monitor.stay().alarm_overrides = arguments.alarms.assignments;
    open_what_was_asked(desktop, arguments);
    // The window manager's frame comes on top of the size, and would push the last row off the
    // screen.
    constexpr int frame_pixels = 60;
    if (arguments.size.empty() && QApplication::platformName() != "offscreen" &&
        desktop.window.height() > screen.height() - frame_pixels) {
        desktop.window.setWindowState(desktop.window.windowState() | Qt::WindowMaximized);
    }
    desktop.window.show();

    // exit() rather than quit(), which would close the window and so ask first.
    cli::catch_interrupts();
    QTimer interrupts;
    QObject::connect(&interrupts, &QTimer::timeout, [] {
        if (cli::interrupted()) {
            QApplication::exit();
        }
    });
    interrupts.start(200);
    if (picture) {
        QTimer::singleShot(static_cast<int>(1000 * arguments.after_s), Qt::PreciseTimer,
                           &interrupts, [] { QApplication::exit(); });
    }
    QApplication::exec();
    if (picture) {
        if (!desktop.window.grab().save(ui::to_qt(picture->path().string()), "PNG")) {
            throw Error(arguments.screenshot + ": cannot be written");
        }
        picture->commit();
    }
    desktop.monitor.stop();
    if (const MonitorStatus status = desktop.monitor.status(); !status.storage_problem.empty()) {
        throw Error(status.request.session.string() + ": " + status.storage_problem);
    }
}

}  // namespace

int main(int argc, char** argv) {
    store::protect_sqlite_locks();
    WindowArguments arguments{.none = argc == 1};
    return cli::run_program(
        "monro", "Monitors and reviews intracranial pressure waveforms.", argc, argv,
        [&](cli::Command& root) {
            root.option(
                "FILE", arguments.file,
                "A session or other recording to review; with --workspace bedside, to replay");
            root.option("--source", arguments.source,
                        "simulator[:SCENARIO], replay:FILE or a bed's JSON file (default: the last "
                        "saved bed, else simulator)")
                .shown_as("SOURCE");
            root.option("--speed", arguments.speed, "Times real time, or max (default 1)")
                .shown_as("N|max");
            root.option("--session", arguments.session,
                        "The session to create (default: in ~/.local/share/monro/sessions)")
                .shown_as("OUT.monro");
            root.option(
                    "--workspace", arguments.workspace,
                    "The workspace to show first: bedside, review, calibration, models or devices")
                .shown_as("NAME");
            root.option("--screenshot", arguments.screenshot,
                        "Save a picture of the window, then exit")
                .shown_as("OUT.png");
            root.option("--after", arguments.after_s,
                        "Wall-clock seconds before the picture (default 3)")
                .shown_as("SECONDS")
                .range(0, 1e6);
            root.option("--size", arguments.size, "The window's size in pixels").shown_as("WxH");
            arguments.alarms.declare(root);
            arguments.reading.declare(root);
            arguments.analysis.declare(root);
            root.action([&] { run_window(arguments, argv[0]); });
        });
}
