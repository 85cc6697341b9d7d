#include "core/model/circulation/given_pressure.h"

#include <algorithm>
#include <cmath>

// Arteries and veins with nervous regulation: Lakin and Stevens, US patent 7,794,230.
namespace monro::model {
namespace {

constexpr double kBloodVolume = 5600;
constexpr double kRestingArterial = 96;
constexpr double kRestingVenous = 2;
constexpr double kRestingCerebralFlow = 1035;
constexpr double kRestingOtherFlow = 5865;

// A logistic curve from `min` to `max` that passes through 1 at x = 0.
double rising(double x, double rate, double max, double min) {
    return max + (min - max) / (1 + (1 - min) / (max - 1) * std::exp(rate * x));
}

/// A vessel bed whose pressure-volume curve shifts by its tone, in mmHg.
struct VesselBed {
    double largest_volume, slope, least_tone, most_tone, tone_rate;

    [[nodiscard]] double volume(double pressure) const {
        return largest_volume / (1 + std::exp(-slope * pressure));
    }
    [[nodiscard]] double pressure(double filled, double tone) const {
        return tone + std::log(filled / (largest_volume - filled)) / slope;
    }
    [[nodiscard]] double tone_change(double tone, double arterial) const {
        const double product = most_tone * least_tone;
        return tone_rate * (kRestingArterial - arterial) * (most_tone - tone) *
               (tone - least_tone) *
               (-(most_tone + least_tone) / (product * product) * tone - 1 / product);
    }
};

constexpr VesselBed kArteries{1318, 0.02005, -48, 96, 0.3};
constexpr VesselBed kVeins{8536, 0.04267, -8, 12, 0.8};

class CirculationModel final : public Model {
public:
    [[nodiscard]] std::string_view name() const override { return "circulation"; }

    [[nodiscard]] std::vector<ParameterSpec> parameters() const override {
        return {{"heart", 1, 0, 2, "strength of the heart; 0 is arrest"},
                {"bleeding", 0, 0, 2000, "from the veins, mL/min"},
                {"arterial_bleeding", 0, 0, 2000, "mL/min"},
                {"autonomic", 1, 0, 1, "reflexes on output and resistance: 1 on, 0 off"},
                {"cerebral", 1, 0, 1, "autoregulation and the ischaemic response: 1 on, 0 off"},
                {"contraction", 1, 0, 1, "reflex contraction of the vessels: 1 on, 0 off"},
                {"initial_tone", 0, 0, 1, "share of full contraction at the start"},
                kGivenPressure};
    }

    [[nodiscard]] std::vector<std::string_view> variables() const override {
        return {"abp", "cvp", "cardiac_output", "cerebral_flow", "blood_volume", "loss_percent"};
    }

    [[nodiscard]] std::vector<double> start(std::span<const double> p) const override {
        return {kArteries.volume(kRestingArterial), kVeins.volume(kRestingVenous),
                p[InitialTone] * kArteries.most_tone, p[InitialTone] * kVeins.most_tone, 0};
    }

    void rates(const Moment& moment, std::span<double> per_minute) const override {
        const auto& [minutes, p, state] = moment;
        const Flows flows = flows_at(moment);
        per_minute[Arterial] = flows.heart - flows.through - p[ArterialBleeding];
        per_minute[Venous] = flows.through - p[Bleeding] - flows.heart;
        per_minute[ArterialTone] =
            p[Contraction] * kArteries.tone_change(state[ArterialTone], flows.abp);
        per_minute[VenousTone] = p[Contraction] * kVeins.tone_change(state[VenousTone], flows.abp);
        per_minute[Lost] = p[Bleeding] + p[ArterialBleeding];
    }

    [[nodiscard]] std::vector<double> observe(const Moment& moment) const override {
        const Flows flows = flows_at(moment);
        return {flows.abp,
                flows.cvp,
                flows.heart,
                flows.cerebral,
                moment.state[Arterial] + moment.state[Venous],
                100 * moment.state[Lost] / kBloodVolume};
    }

    [[nodiscard]] std::string_view ending(const Moment& moment) const override {
        const bool collapsed = moment.parameters[Heart] > 0 && moment.parameters[GivenAbp] == 0 &&
                               flows_at(moment).heart < kNoOutput;
        return collapsed ? "circulatory collapse" : "";
    }

private:
    enum Parameter : std::size_t {
        Heart,
        Bleeding,
        ArterialBleeding,
        Autonomic,
        Cerebral,
        Contraction,
        InitialTone,
        GivenAbp
    };
    enum State : std::size_t { Arterial, Venous, ArterialTone, VenousTone, Lost };
    static constexpr double kNoOutput = 1;

    struct Flows {
        double abp, cvp, cerebral, through, heart;
    };

    static Flows flows_at(const Moment& moment) {
        const auto& [minutes, p, state] = moment;
        const double abp = kArteries.pressure(state[Arterial], state[ArterialTone]);
        const double cvp = kVeins.pressure(state[Venous], state[VenousTone]);
        const double resting_drop = kRestingArterial - kRestingVenous;
        const double drive = (abp - cvp) / resting_drop;
        const double cerebral =
            kRestingCerebralFlow *
            std::lerp(drive, rising(abp - cvp - resting_drop, 0.15, 1.0001, 0), p[Cerebral]);
        const double excess = abp - kRestingArterial;
        const double surplus = cerebral - kRestingCerebralFlow;
        const double conductance = std::lerp(1.0, rising(excess, 0.3, 1.1, 0.7), p[Autonomic]) *
                                   std::lerp(1.0, rising(surplus, 0.01, 1.01, 0.1), p[Cerebral]);
        const double effort = rising(cvp - kRestingVenous, 0.5, 2.5, 0) *
                              std::lerp(1.0, rising(-excess, 0.1, 2, 0), p[Autonomic]) *
                              std::lerp(1.0, rising(-surplus, 0.01, 5, 0.9), p[Cerebral]);
        const double through = cerebral + conductance * kRestingOtherFlow * drive;
        return {abp, cvp, cerebral, through,
                p[GivenAbp] > 0 ? output_to_hold(p[GivenAbp], abp, through)
                                : p[Heart] * effort * std::max(0.0, through - p[Bleeding])};
    }
};

}  // namespace

const Model& circulation_model() {
    static const CirculationModel model;
    return model;
}

}  // namespace monro::model
