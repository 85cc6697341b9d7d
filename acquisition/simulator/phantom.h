#pragma once

#include "core/signal/reader.h"

#include <cstdint>
#include <random>

namespace monro::acquisition {

struct PhantomSpec {
    std::uint32_t seed = 1;
    /// The default is one climb from 10 to 40 mmHg. A longer run steps down again, then up.
    double duration_s = 1410;
    double rate_hz = 125;
};

/// The brain phantom of Appl Sci 2023, doi 10.3390/app13010534: ICP in steps of 2 mmHg, each held
/// for 60 s with 30 s between, at 80 beats/min. Its channels are ICP, ABP and PPG.
///
/// How the PPG depends on ICP is our own assumption: as ICP rises, its pulse shrinks and peaks
/// later.
class Phantom final : public Reader {
public:
    /// Throws Error for a rate outside 50 to 40000 Hz.
    explicit Phantom(const PhantomSpec& spec = {});

    [[nodiscard]] const RecordingInfo& info() const override { return info_; }
    bool read(SampleSink& sink) override;
    [[nodiscard]] double progress() const override;
    [[nodiscard]] std::vector<std::string> warnings() const override { return {}; }

private:
    double noise();

    PhantomSpec spec_;
    RecordingInfo info_;
    std::mt19937 random_;
    std::int64_t next_ = 0;
    /// The pump's stroke and the optical coupling wander about 0, with a variance of 1.
    double stroke_ = 0;
    double coupling_ = 0;
};

/// The phantom's mean ICP at a time, in mmHg.
[[nodiscard]] double phantom_icp(double time_s);

}  // namespace monro::acquisition
