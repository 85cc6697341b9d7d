#include "app/cli/commands/commands.h"

int main(int argc, char** argv) {
    using namespace monro::cli;
    return run_program(
        "monro-cli", "Intracranial pressure waveforms: record, analyse, convert.", argc, argv,
        [](Command& root) {
            root.footer(
                "Each command has its own --help. An output named - is standard output.\n"
                "Exit status: 0 done, 1 bad input or failure, 2 wrong usage.");
            add_info_command(root);
            add_analyze_command(root);
            add_summary_command(root);
            add_statistics_command(root);
            add_record_command(root);
            add_alarms_command(root);
            add_settings_command(root);
            add_formulas_command(root);
            add_session_commands(root);
            add_pulse_commands(root);
            add_evd_commands(root);
            add_model_commands(root);
            add_tfa_command(root);
            add_burden_command(root);
            add_nicp_commands(root);
            add_device_commands(root);
            add_export_command(root);
            add_cohort_commands(root);
            add_report_command(root);
        });
}
