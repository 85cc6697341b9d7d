#pragma once

#include "app/api/report_content.h"

namespace monro::app {

/// Sums up the lines that AlarmBoard wrote into a recording.
class AlarmTallies {
public:
    AlarmTallies(double from_s, double to_s) : from_s_(from_s), to_s_(to_s) {}

    /// Takes every event of the recording, in time order. True for a line that is summed up here,
    /// or that only answers an alarm.
    bool take(const Event& event);
    /// Alarms that are still on end at `end_s`.
    [[nodiscard]] std::vector<AlarmTally> finish(double end_s);

    /// In the span.
    int acknowledgements = 0;
    int audio_pauses = 0;

private:
    struct Episode {
        double began_s = 0;
        int priority = 0;
        bool technical = false;
    };
    /// Without `ended`, it is only known to have been over by then.
    void close(const std::string& label, double end_s, bool ended);
    void close_all(double end_s, bool ended);

    double from_s_;
    double to_s_;
    std::map<std::string, Episode> open_;
    std::map<std::string, std::pair<AlarmTally, int>> tallies_;
};

}  // namespace monro::app
