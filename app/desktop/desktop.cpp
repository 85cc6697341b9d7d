#include "app/desktop/desktop.h"

#include "acquisition/bed/saved_beds.h"
#include "acquisition/open_source.h"
#include "acquisition/simulator/simulator_source.h"
#include "app/desktop/workspaces.h"
#include "dsp/pipeline/pipeline.h"
#include "ui/common/qt_text.h"
#include "ui/common/user_folders.h"

namespace monro::app {
namespace {

constexpr const char* kTourSource = "simulator:tour";

std::vector<ui::SourceChoice> source_choices() {
    std::vector<ui::SourceChoice> choices;
    for (const auto& [name, description] : acquisition::simulator_scenarios()) {
        choices.push_back({"Simulated patient: " + ui::to_qt(name), ui::to_qt(description),
                           "simulator:" + std::string(name)});
    }
    return choices;
}

std::vector<ui::SourceChoice> bed_choices() {
    std::vector<ui::SourceChoice> choices;
    for (const auto& [name, path] : acquisition::saved_beds(ui::user_folder("beds"))) {
        choices.push_back({"Bed: " + ui::to_qt(name), "Saved in Devices", path.string()});
    }
    return choices;
}

}  // namespace

Desktop::Desktop()
    : window(monitor,
             {{"review", make_review_workspace},
              {"calibration", make_calibration_workspace},
              {"models", make_models_workspace},
              {"devices", make_devices_workspace}},
             source_choices()) {
    window.set_beds(bed_choices);
    monitor.stay().speaker = [this](AlarmPriority priority) { speaker.play(priority); };
    monitor.speaker_present = [this] { return speaker.works(); };
}

std::string Desktop::usual_source() {
    return acquisition::remembered_bed(ui::user_folder("beds")).value_or("simulator").string();
}

void Desktop::start(MonitorRequest request, bool tour) {
    const bool usual = request.source.empty();
    if (usual) {
        request.source = usual_source();
        request.source = tour && request.source == "simulator" ? kTourSource : request.source;
    }
    if (const auto open =
            UserMemory::open_stay(request, usual && !acquisition::is_bed_source(request.source))) {
        monitor.stay().ask_about(*open);
        request.session = monitor.stay().stay_status().question ? "" : request.session;
    } else if (request.source == kTourSource) {
        request.history_s = 3.5 * 3600;
    }
    if (usual && acquisition::is_bed_source(request.source)) {
        try {
            dsp::require_analysable(acquisition::open_source(request.source)->describe());
        } catch (const Error& error) {
            window.report_unusable_bed(ui::to_qt(error.what()));
            return;
        }
    }
    window.start(request);
}

}  // namespace monro::app
