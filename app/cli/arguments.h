#pragma once

#include "app/api/alarms.h"
#include "app/cli/command.h"
#include "core/signal/reader.h"
#include "core/signal/settings.h"
#include "dsp/evd/profile.h"

#include <memory>

// Groups of arguments that several commands share.
namespace monro::cli {

/// --rate, --map and the other things that a user can say about a file.
struct ReadArguments {
    void declare(Command& command);
    [[nodiscard]] ReadOptions options() const;

    double rate_hz = 0;
    std::vector<std::string> maps;
    std::vector<std::string> scales;
    std::string time_column;
    std::string time_unit;
    std::string date_order;
    std::string start_time;
    std::string part;
    bool no_layout = false;
};

/// FILE and ReadArguments.
struct InputArguments {
    using Opener = std::function<std::unique_ptr<Reader>(const std::string&, const ReadOptions&)>;

    void declare(Command& command);
    [[nodiscard]] std::unique_ptr<Reader> open() const;

    std::string file;
    ReadArguments reading;
    /// Stands in for open_recording(), if it is set.
    Opener opener;
};

/// --evd, --keep-artefacts, --settings, --set and --formula.
struct AnalysisArguments {
    void declare(Command& command);
    /// Checked, and without the defaults.
    [[nodiscard]] Settings settings() const;
    /// For a stored recording: --evd then holds throughout, whatever profiles it was recorded with.
    [[nodiscard]] Settings settings_for_stored() const;
    /// The same, over those of the file's newest analysis if it is a session.
    [[nodiscard]] Settings settings_over_session(const std::string& file) const;

    std::string evd;
    bool keep_artefacts = false;
    std::vector<std::string> assignments;
    std::vector<std::string> formulas;
    std::vector<std::string> sets;
};

/// A number above 0, or "max".
[[nodiscard]] double parse_speed(const std::string& text);

/// --alarm.
struct AlarmArguments {
    std::vector<std::string> assignments;

    void declare(Command& command);
    /// Throws UsageError.
    [[nodiscard]] std::vector<AlarmRule> applied_to(std::vector<AlarmRule> rules) const;
};

/// Warns if ICP or ABP is lacking, and a channel without a role might be it.
void warn_of_unassigned(const RecordingInfo& info);
/// Repeats the warnings that a profile was saved with.
void warn_of_profile(const dsp::EvdProfile& profile);

}  // namespace monro::cli
