#pragma once

#include "app/cli/command.h"

// Each adds its commands to monro-cli.
namespace monro::cli {

void add_info_command(Command& root);
void add_analyze_command(Command& root);
void add_record_command(Command& root);
void add_alarms_command(Command& root);
void add_settings_command(Command& root);
void add_formulas_command(Command& root);
void add_session_commands(Command& root);
void add_pulse_commands(Command& root);
void add_evd_commands(Command& root);
void add_evd_identify_command(Command& evd);
void add_evd_assess_command(Command& evd);
void add_evd_clamps_command(Command& evd);
void add_evd_bench_command(Command& evd);
void add_evd_response_command(Command& evd);
void add_model_commands(Command& root);
void add_tfa_command(Command& root);
void add_burden_command(Command& root);
void add_nicp_commands(Command& root);
void add_device_commands(Command& root);
void add_export_command(Command& root);
void add_cohort_commands(Command& root);
void add_report_command(Command& root);
void add_summary_command(Command& root);
void add_statistics_command(Command& root);

}  // namespace monro::cli
