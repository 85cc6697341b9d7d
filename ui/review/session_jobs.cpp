#include "ui/review/session_jobs.h"

#include "core/store/session_editor.h"
#include "core/store/session_reader.h"
#include "core/store/session_writer.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"

#include <algorithm>

namespace monro::ui {

std::filesystem::path import_recording(Reader& reader, const std::string& name,
                                       const std::filesystem::path& folder,
                                       const Progress& progress) {
    std::filesystem::path path = folder / (name + ".monro");
    for (int copy = 2; std::filesystem::exists(path); ++copy) {
        path = folder / (name + "-" + std::to_string(copy) + ".monro");
    }
    const auto half = [&](double start) {
        return [&progress, start](double done) { return !progress || progress(start + done / 2); };
    };
    store::SessionWriter writer(path, reader.info());
    try {
        read_all(reader, writer, half(0));
        writer.close();
        if (std::ranges::any_of(reader.info().channels, is_analysed, &ChannelInfo::role)) {
            add_analysis(path, {}, half(0.5));
        }
    } catch (...) {
        store::remove_session(path);
        throw;
    }
    return path;
}

void add_analysis(const std::filesystem::path& session, const Settings& settings,
                  const Progress& progress) {
    store::SessionEditor editor(session);
    editor.add_analysis(dsp::result_layout(), dsp::complete_settings(settings));
    dsp::analyze(*store::open_session_reader(session), settings, editor, progress);
    editor.commit();
}

}  // namespace monro::ui
