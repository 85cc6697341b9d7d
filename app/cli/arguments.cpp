#include "app/cli/arguments.h"

#include "acquisition/replay/replay_source.h"
#include "app/cli/console.h"
#include "core/alarms/alarm_rules.h"
#include "core/formats/common/calendar.h"
#include "core/formats/common/channel_names.h"
#include "core/formats/text/fields.h"
#include "core/recording/open_recording.h"
#include "core/signal/formula_key.h"
#include "core/signal/missing_role.h"
#include "core/signal/text.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/formula/setting_set.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/session/stored_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

namespace monro::cli {
namespace {

std::string role_names() {
    std::vector<std::string_view> names;
    for (const Role role : all_roles()) {
        names.push_back(role_name(role));
    }
    return fmt::format("{}, none", fmt::join(names, ", "));
}

ChannelScale parse_scale(const std::string& text) {
    const std::size_t equals = text.rfind('=');
    const formats::Fields parts =
        formats::split_fields(std::string_view(text).substr(equals + 1), ',');
    const std::optional<double> gain = parse_number(parts[0]);
    const std::optional<double> offset = parts.size() > 1 ? parse_number(parts[1]) : 0;
    const std::string unit(formats::field_at(parts, 2));
    // A number in the unit's place comes from a decimal comma.
    if (equals == std::string::npos || !gain || *gain == 0 || !offset || parts.size() > 3 ||
        parse_number(unit)) {
        throw UsageError(
            fmt::format("--scale {}: expected NAME=GAIN,OFFSET,UNIT, as in p1=100,-5,mmHg, "
                        "with decimal points and a gain other than 0",
                        text));
    }
    return {text.substr(0, equals), *gain, *offset, unit};
}

double parse_time_unit(const std::string& text) {
    const double seconds =
        formats::seconds_in(text).value_or(formats::parse_duration(text).value_or(
            parse_number(text.substr(0, text.rfind('s'))).value_or(0)));
    if (!(seconds > 0) || parse_number(text)) {
        throw UsageError(fmt::format(
            "--time-unit {}: expected s, ms, us, min, h or d, or a step such as 8ms", text));
    }
    return seconds;
}

std::int64_t parse_start_time(const std::string& text) {
    using formats::DateOrder;
    const auto start = formats::parse_zoned_date_time(text, DateOrder::DayFirst);
    if (!start || text.find('-') != 4) {
        throw UsageError(
            fmt::format("--start-time {}: expected such as 2024-03-14T10:00:00", text));
    }
    return formats::to_unix_us(start->seconds + start->offset_s.value_or(0)).value_or(0);
}

}  // namespace

void ReadArguments::declare(Command& command) {
    command.option("--rate", rate_hz, "Sample rate of a file that has no time column")
        .shown_as("HZ")
        .range(1e-6, 1e6);
    command
        .option("--map", maps, "Give a channel a role (icp, abp, cbfv, ppg, ...); may be repeated")
        .shown_as("NAME=ROLE");
    command
        .option("--scale", scales,
                "Read a channel as GAIN * number + OFFSET, in UNIT; may be repeated")
        .shown_as("NAME=GAIN,OFFSET,UNIT");
    command.option("--time-column", time_column, "A table's column of time, or none to count rows")
        .shown_as("NAME");
    command.option("--time-unit", time_unit, "The unit of that column").shown_as("s|ms|min|h|d");
    command.option("--date-order", date_order, "Day or month first in dates such as 01/02/2024")
        .one_of({"dmy", "mdy"});
    command.option("--start-time", start_time, "The date and time of the first sample")
        .shown_as("YYYY-MM-DDThh:mm:ss");
    command.option("--sheet,--entry", part, "A workbook's sheet, or a file in a ZIP archive")
        .shown_as("NAME");
    command.flag("--no-layout", no_layout, "Ignore a layout that is saved for the file's headings");
}

ReadOptions ReadArguments::options() const {
    ReadOptions options{.rate_hz = rate_hz,
                        .time_column = time_column,
                        .time_unit_s = time_unit.empty() ? 0 : parse_time_unit(time_unit),
                        .part = part,
                        .use_saved_layout = !no_layout,
                        .opening = [](double /*done*/) { return !interrupted(); }};
    if (!date_order.empty()) {
        options.month_first = date_order == "mdy";
    }
    if (!start_time.empty()) {
        options.start_unix_us = parse_start_time(start_time);
    }
    std::ranges::transform(scales, std::back_inserter(options.scales), parse_scale);
    for (const std::string& map : maps) {
        const std::size_t equals = map.rfind('=');
        const auto role =
            equals == std::string::npos ? std::nullopt : parse_role(map.substr(equals + 1));
        if (!role) {
            throw UsageError(
                fmt::format("--map {}: expected NAME=ROLE, with one of {}", map, role_names()));
        }
        options.roles.emplace_back(map.substr(0, equals), *role);
    }
    return options;
}

void InputArguments::declare(Command& command) {
    command
        .option("FILE", file, "A recording in any supported format, a folder of one, or a session")
        .required();
    reading.declare(command);
}

std::unique_ptr<Reader> InputArguments::open() const {
    return opener ? opener(file, reading.options()) : open_recording(file, reading.options());
}

void AnalysisArguments::declare(Command& command) {
    command
        .option("--evd", evd, "Correct ICP with this drain profile: a built-in name or a JSON file")
        .shown_as("PROFILE");
    command.flag("--keep-artefacts", keep_artefacts, "Let artefacts into the indices");
    command
        .option("--set", assignments,
                "Change a window or threshold ('monro-cli settings' lists them)")
        .shown_as("KEY=VALUE");
    command
        .option("--formula", formulas,
                "Add a trend, as in \"hrx=corr(icp, hr, 300)\" ('monro-cli formulas' tells more)")
        .shown_as("NAME=EXPRESSION");
    command
        .option("--settings", sets,
                "A set of formulas and settings, under the above: a JSON file or an example's name")
        .shown_as("SET");
}

Settings AnalysisArguments::settings() const {
    Settings settings;
    for (const std::string& assignment : assignments) {
        const std::size_t equals = assignment.find('=');
        if (equals == std::string::npos) {
            throw UsageError(fmt::format("--set {}: expected KEY=VALUE", assignment));
        }
        settings[assignment.substr(0, equals)] = assignment.substr(equals + 1);
    }
    for (const std::string& formula : formulas) {
        const std::size_t equals = formula.find('=');
        if (equals == std::string::npos) {
            throw UsageError(fmt::format("--formula {}: expected NAME=EXPRESSION", formula));
        }
        const std::string_view name = trim(std::string_view(formula).substr(0, equals));
        if (!settings
                 .try_emplace(formula_key(name), trim(std::string_view(formula).substr(equals + 1)))
                 .second) {
            throw UsageError(fmt::format("formula {}: it is given twice", name));
        }
    }
    // A later set goes before an earlier one.
    for (const std::string& set : std::views::reverse(sets)) {
        settings.merge(dsp::load_setting_set(set).settings);
    }
    try {
        (void)dsp::complete_settings(settings);
    } catch (const Error& error) {
        throw UsageError(error.what());
    }
    if (keep_artefacts) {
        settings[dsp::kKeepArtefacts] = "1";
    }
    if (!evd.empty()) {
        settings[dsp::kEvdProfileSetting] = dsp::load_profile_json(evd);
        warn_of_profile(dsp::parse_profile(settings[dsp::kEvdProfileSetting]));
    }
    return settings;
}

Settings AnalysisArguments::settings_for_stored() const {
    Settings chosen = settings();
    if (!evd.empty()) {
        chosen.try_emplace(dsp::kEvdFollowEventsSetting, "0");
    }
    if (const std::string fixed = dsp::fixed_by(chosen); !fixed.empty()) {
        chosen.try_emplace(dsp::kFixedSetting, fixed);
    }
    return chosen;
}

Settings AnalysisArguments::settings_over_session(const std::string& file) const {
    Settings chosen = settings_for_stored();
    try {
        return dsp::over_stored(chosen, dsp::stored_settings(file).value_or(Settings()));
    } catch (const Error& error) {
        warn(std::string(error.what()) + "; its stored settings are not used");
        return chosen;
    }
}

void AlarmArguments::declare(Command& command) {
    command
        .option(
            "--alarm", assignments,
            "Change an alarm's limit, hysteresis, delay, priority or enabled, as in icp.limit=30")
        .shown_as("KEY.FIELD=VALUE");
}

std::vector<AlarmRule> AlarmArguments::applied_to(std::vector<AlarmRule> rules) const {
    try {
        for (const std::string& assignment : assignments) {
            apply_alarm_setting(rules, assignment);
        }
    } catch (const Error& error) {
        throw UsageError(error.what());
    }
    return rules;
}

void warn_of_unassigned(const RecordingInfo& info) {
    const bool candidates = info.primary(Role::None).has_value();
    for (const Role role : {Role::Icp, Role::Abp}) {
        if (candidates && !info.primary(role)) {
            warn(fmt::format("no {} channel, so nothing that needs it is evaluated; {}",
                             role_label(role), role_advice(info, role)));
        }
    }
}

void warn_of_profile(const dsp::EvdProfile& profile) {
    for (const std::string& warning : profile.warnings) {
        warn(fmt::format("drain profile {}: {}", profile.name, warning));
    }
}

double parse_speed(const std::string& text) {
    if (text == "max") {
        return acquisition::kMaxSpeed;
    }
    const std::optional<double> speed = parse_number(text);
    if (!speed || *speed <= 0) {
        throw UsageError(fmt::format("--speed {}: expected a number above 0, or max", text));
    }
    return *speed;
}

}  // namespace monro::cli
