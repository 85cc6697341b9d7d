#include "dsp/indices/block.h"
#include "dsp/indices/blood_column.h"
#include "dsp/indices/stage_specs.h"
#include "dsp/pulse/stage_specs.h"

#include <array>

namespace monro::dsp {
namespace {

class MeansStage final : public Stage {
public:
    explicit MeansStage(Context& context)
        : context_(context),
          sources_{source(Role::Icp, 0, "icp"), source(Role::Abp, 0, "abp"),
                   source(Role::Cbfv, 0, "cbfv"), source(Role::Cbfv, 1, "cbfv_2")},
          cpp_(context.trend("cpp")),
          column_mmhg_(blood_column_mmhg(context)) {}

    void on_block(TrendRow& row) override {
        for (const Source& one : sources_) {
            row.readings[one.trend] = mean(one, row.time_s);
        }
        Reading& icp = row.readings[sources_[0].trend];
        Reading& cpp = row.readings[cpp_];
        cpp = perfusion_pressure(row.readings[sources_[1].trend], icp);
        if (drain_open_in_block(context_, row.time_s)) {
            for (Reading* reading : {&icp, &cpp}) {
                if (reading->has_value()) {
                    reading->note = kDrainOpenNote;
                }
            }
        }
    }

private:
    struct Source {
        const Signal* signal;
        std::size_t trend;
        std::string absent;
    };

    Source source(Role role, std::size_t nth, std::string_view trend) {
        return {context_.find(role, nth), context_.trend(trend), absent_note(role, nth)};
    }

    Reading mean(const Source& one, double end_s) {
        if (one.signal == nullptr) {
            return Reading::withheld(one.absent);
        }
        const double value = mean_if_half_valid(
            clean_.read(context_, *one.signal, BlockUse::Mean, end_s - kBlockSeconds, end_s));
        if (std::isnan(value)) {
            return Reading::withheld(clean_.reason());
        }
        return {value, clean_.clipped() ? kLowerBoundNote : ""};
    }

    [[nodiscard]] Reading perfusion_pressure(const Reading& abp, const Reading& icp) const {
        if (sources_[1].signal != nullptr && !icp.has_value()) {
            return icp;
        }
        if (!abp.has_value()) {
            return abp;
        }
        Reading cpp{abp.value - icp.value - column_mmhg_, abp.note};
        if (!icp.note.empty()) {
            cpp.note = abp.note.empty() ? "upper bound" : "clipping";
        }
        return cpp;
    }

    Context& context_;
    std::array<Source, 4> sources_;
    std::size_t cpp_;
    double column_mmhg_;
    CleanSamples clean_;
};

}  // namespace

StageSpec means_stage() {
    return {.trends = {{"icp", "ICP", "mmHg", "Mean intracranial pressure over 10 s.", 0},
                       {"abp", "ABP", "mmHg", "Mean arterial pressure over 10 s.", 0},
                       {"cpp", "CPP", "mmHg",
                        "Cerebral perfusion pressure: mean ABP less mean ICP.", 0},
                       {"cbfv", "CBFV", "cm/s", "Mean cerebral blood flow velocity over 10 s.", 0},
                       {"cbfv_2", "CBFV 2", "cm/s", "Mean flow velocity of the second side.", 0}},
            .settings = {{"cpp.height_cm", "0", -60, 60, "Height between zero levels", "cm",
                          "How far ICP's zero is above ABP's. Each cm takes 0.78 mmHg off CPP."}},
            .make = make_stage<MeansStage>};
}

}  // namespace monro::dsp
