#include "ui/shell/patient_bar.h"

#include "core/signal/text.h"
#include "dsp/evd/assess/distortion.h"
#include "dsp/evd/assess/line_estimate.h"
#include "dsp/evd/assess/line_stage.h"
#include "dsp/evd/profile_library.h"
#include "dsp/evd/profile_setting.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_text.h"
#include "ui/stay/stay_text.h"

#include <QHBoxLayout>
#include <QLabel>
#include <QPushButton>

namespace monro::ui {
namespace {

constexpr double kLongestClockErrorSeconds = 120;

/// Red and yellow are the alarms'.
std::pair<QString, Ink> state_badge(const MonitorStatus& status, StayState state) {
    if (state != StayState::Monitoring) {
        return {state == StayState::None      ? "NO PATIENT"
                : state == StayState::Standby ? "STANDBY"
                                              : "STOPPED",
                Ink::Text};
    }
    const double speed = status.request.speed;
    const QString pace = speed == 1 ? "" : std::isinf(speed) ? " fast" : QString(" %1×").arg(speed);
    switch (status.info->origin) {
        case Origin::Live:
            return {"LIVE", Ink::Good};
        case Origin::Simulated:
            return {"SIMULATED" + pace, Ink::Cpp};
        default:
            return {"REPLAY" + pace, Ink::Accent};
    }
}

/// Why a real patient should not be corrected with it; empty if nothing is known against it.
QString profile_caution(const dsp::EvdProfile& profile) {
    if (dsp::patient_cautions(profile).size() > profile.warnings.size()) {
        return "An example profile, not this drain's";
    }
    if (profile.method == dsp::kEstimatedMethod) {
        // One that was made at this bedside names no recording.
        return profile.drain.empty() ? "" : "Drain estimated from another recording";
    }
    return profile.warnings.empty() ? "" : "The drain profile has warnings";
}

void show_elided(QLabel& label, const QStringList& lines) {
    QStringList fitting;
    for (const QString& line : lines) {
        fitting.push_back(label.fontMetrics().elidedText(line, Qt::ElideMiddle, label.width()));
    }
    label.setText(fitting.join('\n'));
    label.setAccessibleDescription(lines.join('\n'));
}

QStringList recording_troubles(const MonitorStatus& status) {
    QStringList troubles;
    if (!status.storage_problem.empty()) {
        troubles.push_back("NOT RECORDING: " + to_qt(status.storage_problem));
    }
    for (const LinkStatus& link : status.links) {
        if (status.running && !link.reason.empty()) {
            troubles.push_back(to_qt(link.device + ": " + link.reason));
        }
    }
    if (status.running && status.info->origin == Origin::Live && Clock(*status.info).dated()) {
        const double ahead_s =
            status.now_s -
            static_cast<double>(Clock(*status.info).start().secsTo(QDateTime::currentDateTime()));
        if (std::abs(ahead_s) > kLongestClockErrorSeconds) {
            troubles.push_back("This stay's times are " +
                               to_qt(format_duration(std::abs(ahead_s))) +
                               (ahead_s > 0 ? " ahead of" : " behind") + " the computer's clock");
        }
    }
    if (!status.message.empty()) {
        troubles.push_back(plain_message(to_qt(status.message)));
    }
    return troubles;
}

}  // namespace

std::pair<QString, bool> describe_line(const LineState& line) {
    const QString name = line.profile ? to_qt(line.profile->name) : "";
    if (line.profile && !line.corrected) {
        return {
            line.bubble ? "Likely bubble; drain NOT corrected" : "Drain NOT corrected with " + name,
            true};
    }
    if (line.bubble) {
        return {line.misfit ? "Likely bubble; the profile does not fit"
                            : "Likely bubble: check the line",
                true};
    }
    if (line.misfit) {
        return {"The drain profile does not fit", true};
    }
    const QString caution = line.profile && line.real_patient ? profile_caution(*line.profile) : "";
    return {caution.isEmpty() && line.profile ? "Drain corrected with " + name : caution,
            !caution.isEmpty()};
}

PatientBar::PatientBar(Monitor& monitor, const std::function<void()>& admit)
    : monitor_(monitor),
      state_(make_label({})),
      patient_(make_label({})),
      bed_(make_label({})),
      recording_(make_paragraph({})),
      clock_(make_label({})),
      admit_(make_button("Admit…", admit, Look::Primary)) {
    setObjectName("patient_bar");
    setFixedHeight(44);
    state_->setObjectName("origin");
    state_->setAlignment(Qt::AlignCenter);
    state_->setMinimumWidth(170);
    patient_->setObjectName("patient");
    bed_->setObjectName("bed");
    recording_->setObjectName("state");
    recording_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
    clock_->setObjectName("time_of_day");
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 10, 0);
    row->setSpacing(12);
    row->addWidget(state_);
    row->addWidget(admit_);
    for (const auto& [label, stretch] :
         {std::pair(patient_, 36), std::pair(bed_, 30), std::pair(recording_, 34)}) {
        label->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
        row->addWidget(label, stretch);
    }
    row->addWidget(clock_);
}

void PatientBar::refresh() {
    const MonitorStatus status = monitor_.status();
    const StayStatus stay = monitor_.stay().stay_status();
    show_state(status, stay);
    const bool present = stay.state != StayState::None;
    admit_->setVisible(present ? !stay.admitted : !stay.bed.empty());
    show_elided(*patient_, {present ? patient_text(stay.patient) : ""});
    const QString age = stay.admitted ? spec_of(stay.care.age).label : "Not admitted: adult limits";
    show_elided(*bed_, {to_qt(stay.bed), present ? age : ""});
    show_recording(status);
    // A simulation or a replay has a time of its own, which the trends show too.
    const Clock own =
        status.running && status.info->origin != Origin::Live ? Clock(*status.info) : Clock();
    const QString format = "ddd d MMM  hh:mm:ss";
    clock_->setText(own.dated() ? own.text(status.now_s, format)
                                : QLocale::c().toString(QDateTime::currentDateTime(), format));
}

void PatientBar::show_state(const MonitorStatus& status, const StayStatus& stay) {
    const auto [words, ink] = state_badge(status, stay.state);
    state_->setText(words);
    const QColor ground = ink == Ink::Good ? colour(Ink::Panel) : colour(ink).darker(450);
    const QString style =
        QString(
            "#patient_bar { background: %1; } #origin { background: %2; color: %3; padding: 0 "
            "12px; }")
            .arg(ground.name(), colour(ink).name(), colour(Ink::Background).name());
    if (std::exchange(style_, style) != style) {
        setStyleSheet(style);
    }
}

void PatientBar::read_line(const MonitorStatus& status) {
    if (std::exchange(profile_json_, status.evd_profile) != status.evd_profile) {
        try {
            line_.profile = profile_json_.empty()
                                ? std::nullopt
                                : std::optional(dsp::parse_profile(profile_json_));
        } catch (const Error&) {
            line_.profile = dsp::EvdProfile{.name = dsp::profile_title(profile_json_)};
        }
    }
    line_.real_patient = status.info->origin == Origin::Live;
    line_.corrected = monitor_.vitals().corrected;
    line_.misfit = monitor_.reading(dsp::kPulseDistortedTrend).status.has(Cause::ProfileMisfit);
    line_.bubble = monitor_.figure(dsp::kLineFigure).value(dsp::kRecentBubbleReading) > 0;
}

void PatientBar::show_recording(const MonitorStatus& status) {
    const QStringList troubles = recording_troubles(status);
    QString text = troubles.join("  ·  ");
    if (status.running) {
        read_line(status);
    }
    const auto [line, doubted] = describe_line(status.running ? line_ : LineState());
    if (troubles.empty() && status.info) {
        const Origin origin = status.info->origin;
        text = status.running                ? "● Recording, "
               : origin == Origin::Live      ? "Not recording, after "
               : origin == Origin::Simulated ? "Simulated data, "
                                             : "Replayed data, ";
        text += to_qt(format_duration(std::floor(status.now_s)));
        text += line.isEmpty() ? "" : '\n' + line;
    }
    recording_->setAccessibleDescription(text);
    recording_->setText(troubles.empty() ? text
                                         : recording_->fontMetrics().elidedText(
                                               text, Qt::ElideRight, 2 * recording_->width() - 80));
    set_look(recording_, !status.storage_problem.empty() ? Look::Bad
                         : !troubles.empty() || doubted  ? Look::Caution
                         : status.running                ? Look::Good
                                                         : Look::Muted);
}

}  // namespace monro::ui
