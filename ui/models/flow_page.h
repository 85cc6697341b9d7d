#pragma once

#include "ui/models/run_plots.h"

namespace monro::ui {

/// Cerebral flow by a circulation model whose arteries follow a recording's ABP.
class FlowPage final : public QWidget {
public:
    FlowPage();

    /// Runs the model on it. Throws Error.
    void open(const std::filesystem::path& path, const ReadOptions& options);

private:
    void run();

    std::filesystem::path path_;
    ReadOptions options_;
    QLabel* file_;
    QComboBox* model_;
    QDoubleSpinBox* from_;
    QDoubleSpinBox* length_;
    QDoubleSpinBox* step_;
    QDoubleSpinBox* autoregulation_;
    QLabel* outcome_;
    RunPlots* plots_;
};

}  // namespace monro::ui
