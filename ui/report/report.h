#pragma once

#include "core/signal/output_file.h"
#include "ui/report/report_content.h"

namespace monro::ui {

/// Draws the report as an A4 PDF and commits the file. GUI thread only, but it needs no display.
/// Throws Error.
void write_report(const ReportContent& content, OutputFile& output);

}  // namespace monro::ui
