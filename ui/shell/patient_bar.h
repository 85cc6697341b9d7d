#pragma once

#include "app/api/monitor.h"
#include "dsp/evd/profile.h"

#include <QFrame>

class QLabel;
class QPushButton;

namespace monro::ui {

/// What is known of the first ICP's line.
struct LineState {
    std::optional<dsp::EvdProfile> profile;
    bool real_patient = false;
    bool corrected = false;
    bool misfit = false;
    bool bubble = false;
};

/// The header's words for it, and whether they warn. Mere ringing is left to the tiles, since it is
/// usual in a drain.
[[nodiscard]] std::pair<QString, bool> describe_line(const LineState& line);

/// What kind of data is flowing, of whom, at which bed, and the time: above every workspace.
class PatientBar final : public QFrame {
public:
    PatientBar(Monitor& monitor, const std::function<void()>& admit);
    void refresh();

private:
    void show_state(const MonitorStatus& status, const StayStatus& stay);
    void read_line(const MonitorStatus& status);
    void show_recording(const MonitorStatus& status);

    Monitor& monitor_;
    QLabel* state_;
    QLabel* patient_;
    QLabel* bed_;
    QLabel* recording_;
    QLabel* clock_;
    QPushButton* admit_;
    QString style_;
    /// What `line_.profile` was read from.
    std::string profile_json_;
    LineState line_;
};

}  // namespace monro::ui
