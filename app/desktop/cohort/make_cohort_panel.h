#pragma once

#include <QWidget>

#include <memory>

namespace monro::app {

/// A whole page: a ui::CohortPanel that runs batches and reads their tables.
[[nodiscard]] std::unique_ptr<QWidget> make_cohort_panel();

}  // namespace monro::app
