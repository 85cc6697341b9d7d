#pragma once

#include "dsp/evd/bench/virtual_bench.h"

#include <QGroupBox>

#include <functional>

namespace monro::ui {

/// The virtual bench's controls.
class BenchForm : public QGroupBox {
public:
    BenchForm();
    /// Each call has fresh noise, as each test on a real bench has.
    [[nodiscard]] dsp::BenchSpec next_bench();

private:
    std::vector<std::function<void(dsp::BenchSpec&)>> fields_;
    std::uint32_t runs_ = 0;
};

}  // namespace monro::ui
