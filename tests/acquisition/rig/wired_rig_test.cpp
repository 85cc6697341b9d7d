#include "acquisition/rig/open_rig.h"
#include "acquisition/rig/rig_emulator.h"
#include "core/model/shunt/rig_loop.h"
#include "tests/emulators/devices/comedi_card.h"
#include "tests/emulators/pseudo_terminal.h"
#include "tests/support/paths.h"

#include <gmock/gmock.h>

namespace monro::acquisition {
namespace {

/// The rig at the far end of a real serial port, and of a card's outputs. It is also the clock, and
/// works while the loop waits, so nothing depends on how busy the machine is.
class FarRig final : public RigClock {
public:
    [[nodiscard]] double now_s() override { return now_s_; }

    void wait_until(double time_s) override {
        if (card) {
            emulator.command({10 * card->output_volts(0), 10 * card->output_volts(1)}, now_s_);
        } else if (line) {
            const Bytes bytes = line->read();
            emulator.receive(std::string(bytes.begin(), bytes.end()), now_s_);
        }
        now_s_ = time_s;
        const std::string reply = emulator.transmit(now_s_);
        if (now_s_ > unplugged_s) {
            line.reset();
        } else if (now_s_ < silent_s && !reply.empty()) {
            line->write(Bytes(reply.begin(), reply.end()));
        }
    }

    test::TempFolder folder;
    std::optional<test::PseudoTerminal> line{folder / "port"};
    std::optional<test::EmulatedComediCard> card;
    RigEmulator emulator{{}};
    double silent_s = HUGE_VAL;
    double unplugged_s = HUGE_VAL;

private:
    double now_s_ = 0;
};

class WiredLoop : public testing::Test {
public:
    WiredLoop() {
        patient.set_times(12, 1);
        patient.set("pulse_volume", 1.14);
        patient.add_change(2, 5, "peritoneal", -5);
    }

    void use_card() {
        far->card.emplace(test::made_up_playback(), far->folder / "card");
        settings.kind = model::RigKind::Daq;
        settings.card = far->folder / "card";
    }

    model::LoopResult run() {
        return model::run_patient_on_rig(patient, *open_rig(settings, far), {},
                                         [](double /*time_s*/, std::span<const double> /*row*/) {});
    }

    void expect_tracking() {
        const model::LoopResult result = run();
        EXPECT_EQ(result.outcome.reason, "");
        EXPECT_LE(result.tracking_error, 0.075);
        EXPECT_LE(result.from_simulation, 0.01);
        expect_safe();
    }

    void expect_safe() const {
        EXPECT_NEAR(far->emulator.state().icp, 0, 0.01);
        EXPECT_NEAR(far->emulator.state().peritoneal, 0, 0.01);
    }

    std::shared_ptr<FarRig> far = std::make_shared<FarRig>();
    model::RigSettings settings{.kind = model::RigKind::Serial, .port = far->folder / "port"};
    model::Scenario patient = model::standard_scenario(model::csf_model());
};

TEST_F(WiredLoop, TracksThroughASerialPort) {
    expect_tracking();
}

TEST_F(WiredLoop, TracksThroughASlowSerialPort) {
    settings.baud = 115200;
    expect_tracking();
}

TEST_F(WiredLoop, TracksThroughADaqCard) {
    use_card();
    expect_tracking();
}

TEST_F(WiredLoop, ASilentSerialRigIsLeftSafe) {
    far->silent_s = 5;
    EXPECT_EQ(run().outcome.reason, "no flow measurement for 100 ms");
    expect_safe();
}

TEST_F(WiredLoop, ACardIsLeftSafeWhenItsFlowSensorIsUnplugged) {
    use_card();
    far->unplugged_s = 5;
    const model::LoopResult result = run();
    EXPECT_TRUE(result.outcome.failed);
    EXPECT_TRUE(result.left_safe);
    expect_safe();
}

TEST_F(WiredLoop, SaysSoWhenAnUnpluggedRigCannotBeMadeSafe) {
    far->unplugged_s = 5;
    EXPECT_THAT(run().summary(), testing::HasSubstr("COULD NOT BE SENT"));
}

TEST_F(WiredLoop, ACardWithoutAngleOutputsCannotSitThePatientUp) {
    use_card();
    patient.add_change(1, 5, "trunk_deg", 90);
    EXPECT_THAT(run().outcome.reason, testing::HasSubstr("no angle outputs"));
    expect_safe();
}

}  // namespace
}  // namespace monro::acquisition
