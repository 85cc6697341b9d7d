#include "ui/stay/stay_text.h"

#include "core/signal/fit_event.h"
#include "core/signal/overruling.h"
#include "core/signal/peak_event.h"
#include "dsp/evd/drain/clamp_reading.h"
#include "dsp/evd/profile_setting.h"
#include "ui/common/event_text.h"
#include "ui/common/qt_text.h"
#include "ui/plot/time_text.h"

#include <algorithm>

namespace monro::ui {

QString patient_text(const Patient& patient) {
    QStringList parts{to_qt(patient.name).simplified(), to_qt(patient.identifier).simplified()};
    parts.removeAll("");
    return parts.empty() ? "Unnamed patient" : parts.join("  ·  ");
}

QString other_stay_text(const OtherStay& stay) {
    const Clock clock(stay.info);
    return patient_text(stay.patient) + " (" + to_qt(stay.info.title) +
           (clock.dated() ? ", last recorded " + clock.text(stay.end_s, "d MMM hh:mm") : "") +
           (stay.discharged ? ", discharged)" : ")");
}

QString unstored_warning(const std::string& storage_problem) {
    return storage_problem.empty() ? ""
                                   : "\n\nThe disk is failing, and what it has not taken may be "
                                     "lost. Mend it first if you can.";
}

bool is_mark(const Event& event) {
    using namespace event_kind;
    constexpr std::array<std::string_view, 10> logged{
        kArtefact,   kAlarm,          kLink,           kSetting,     kStay,
        kCorrection, kAnalysisFailed, kPeakCorrection, kInfusionFit, kOverruled};
    return std::ranges::count(logged, event.kind) == 0 && !dsp::is_clamp(event);
}

QString mark_text(const Event& event, const RecordingInfo& info) {
    if (event.kind == event_kind::kNote || event.kind == event_kind::kDrug ||
        event.kind == event_kind::kCorrection) {
        return to_qt(event.text).simplified();
    }
    if (event.kind == event_kind::kEvdProfile) {
        return "Drain profile: " +
               (event.text.empty() ? "none" : to_qt(dsp::profile_title(event.text)));
    }
    if (event.kind == event_kind::kHeadAngle) {
        return QString("Head of bed %1°").arg(event.value);
    }
    if (event.kind == event_kind::kDrained && event.value >= 0) {
        return QString("%1 mL drained").arg(event.value);
    }
    const QString words = event_text(event, info);
    return words.left(1).toUpper() + words.mid(1);
}

}  // namespace monro::ui
