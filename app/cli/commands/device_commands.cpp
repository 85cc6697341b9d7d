#include "acquisition/bed/bed_file.h"
#include "acquisition/bed/run_device.h"
#include "acquisition/capture/capture_reader.h"
#include "acquisition/io/capture_file.h"
#include "acquisition/protocols/protocols.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "core/formats/export.h"
#include "core/signal/text.h"
#include "core/store/whole_session.h"

#include <fmt/format.h>

#include <thread>
#include <utility>

namespace monro::cli {
namespace {

/// --protocol and --option.
struct ProtocolArguments {
    void declare(Command& command) {
        std::vector<std::string> names;
        for (const acquisition::DeviceKind& kind : acquisition::protocol_kinds()) {
            names.push_back(kind.name);
        }
        command.option("--protocol", protocol, "What the device speaks")
            .shown_as("NAME")
            .one_of(names)
            .required();
        command
            .option("--option", assignments,
                    "One of the protocol's options, as in a bed; may be repeated")
            .shown_as("KEY=VALUE");
    }

    [[nodiscard]] acquisition::BedDevice device() const {
        acquisition::BedDevice device{.name = protocol, .protocol = protocol};
        for (const std::string& assignment : assignments) {
            const std::size_t equals = assignment.find('=');
            if (equals == std::string::npos) {
                throw UsageError("--option needs KEY=VALUE, not " + assignment);
            }
            device.options[assignment.substr(0, equals)] = assignment.substr(equals + 1);
        }
        try {
            static_cast<void>(acquisition::signals_of(device));
        } catch (const Error& error) {
            throw UsageError(fmt::format("--option for {}: {}", protocol, error.what()));
        }
        return device;
    }

    std::string protocol;
    std::vector<std::string> assignments;
};

struct DecodeArguments {
    ProtocolArguments protocol;
    std::string capture;
    std::string out;
    int patient = 1;
    bool same_patient = false;
};

void store_capture(Reader& reader, const std::string& path, const Progress& progress) {
    store::WholeSession session(path, reader.info());
    read_all(reader, session.writer(), progress);
    session.complete();
    warn(reader.warnings());
}

void print_beds(const std::vector<std::string>& beds) {
    if (!beds.empty()) {
        tell(fmt::format("Beds seen: {}\n", fmt::join(beds, ", ")));
    }
}

void decode_capture(const DecodeArguments& arguments) {
    const bool to_session = to_lower(arguments.out).ends_with(".monro");
    if (!to_session && arguments.out != "-" && !to_lower(arguments.out).ends_with(".csv")) {
        throw UsageError("--out needs a name that ends in .csv or .monro");
    }
    const acquisition::BedDevice device = arguments.protocol.device();
    refuse_to_overwrite(arguments.capture, arguments.out);
    const acquisition::Capture capture = acquisition::open_capture(
        arguments.capture, device.protocol, device.options,
        arguments.same_patient ? acquisition::kEveryPatient
                               : static_cast<std::size_t>(arguments.patient));
    const Progress progress = console_progress("Decoding");
    if (to_session) {
        store_capture(*capture.reader, arguments.out, progress);
    } else {
        warn(formats::export_recording(*capture.reader, arguments.out,
                                       {.format = formats::ExportFormat::Csv}, progress)
                 .warnings);
    }
    std::uint64_t good = 0;
    std::vector<std::string> kinds;
    for (const auto& [kind, count] : capture.summary.good_frames) {
        good += count;
        kinds.push_back(fmt::format("{} {}", count, kind));
    }
    tell(fmt::format("Good frames: {}{}. Rejected spans: {}. Losses: {}. Channels: {}.\n", good,
                     kinds.size() > 1 ? fmt::format(" ({})", fmt::join(kinds, ", ")) : "",
                     capture.summary.bad_frames, capture.summary.losses,
                     capture.reader->info().channels.size()));
    print_beds(capture.summary.beds);
}

struct CaptureArguments {
    ProtocolArguments protocol;
    std::string address;
    std::string out;
    double duration_s = 60;
};

/// Shows a link's events as they happen.
struct LinkConsole final : acquisition::SourceSink {
    void on_samples(const SampleBlock& /*block*/) override {}
    void on_event(const Event& event) override {
        if (event.kind == event_kind::kLink) {
            tell(fmt::format("{}\n", event.text));
        }
    }
    void on_warning(const std::string& message) override { warn(message); }
    void on_link(const LinkStatus& link) override { beds = link.beds; }

    std::vector<std::string> beds;
};

void capture_device(const CaptureArguments& arguments) {
    acquisition::BedDevice device = arguments.protocol.device();
    device.address = arguments.address;
    device.capture = arguments.out;
    acquisition::check_connection(device);
    if (std::filesystem::exists(device.capture)) {
        throw Error(arguments.out + " exists; choose another name");
    }
    if (const acquisition::CaptureFile trial(device.capture); !trial.problem().empty()) {
        throw Error(trial.problem());
    }
    catch_interrupts();
    LinkConsole console;
    acquisition::DeviceControl control;
    const acquisition::HostClock clock;
    std::jthread thread([&](const std::stop_token& stop) {
        acquisition::run_device(stop, device, acquisition::every_signal(device), clock, console,
                                control);
    });
    while (!interrupted() && clock.now_s() < arguments.duration_s) {
        control.same_patient = true;  // A capture belongs to no stay.
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    thread = std::jthread();
    print_beds(console.beds);
    if (std::filesystem::is_empty(device.capture)) {
        std::filesystem::remove(device.capture);
        throw Error("nothing came from " + arguments.address);
    }
    tell(fmt::format("Captured {} bytes in {}\n", std::filesystem::file_size(device.capture),
                     arguments.out));
}

void repair_ports(const std::string& path) {
    acquisition::Bed bed = acquisition::load_bed(path);
    const std::vector<acquisition::PortRepair> repairs = acquisition::port_repairs(bed);
    for (const auto& [index, address] : repairs) {
        acquisition::BedDevice& device = bed.devices[index];
        fmt::print("{}: {} becomes {}\n", device.name, std::exchange(device.address, address),
                   address);
    }
    for (const acquisition::BedDevice& device : bed.devices) {
        if (device.address.starts_with("/dev/ttyUSB") ||
            device.address.starts_with("/dev/ttyACM")) {
            warn(
                fmt::format("{} stays on {}, which may be another device after a restart: plug it "
                            "in, and repair the bed again",
                            device.name, device.address));
        }
    }
    if (repairs.empty()) {
        fmt::print("No port of this bed that is plugged in has a more lasting name.\n");
    } else {
        acquisition::save_bed(bed, path);
    }
}

void print_ports() {
    ByteOutput output("-");
    output.write("kind,address,description\n");
    for (const std::string kind : {"serial", "comedi", "iio"}) {
        for (const acquisition::PortChoice& port : acquisition::list_ports(kind)) {
            output.write(fmt::format("{},{},{}\n", kind, csv_text(port.address),
                                     csv_text(port.description)));
        }
    }
    output.commit();
}

}  // namespace

void add_device_commands(Command& root) {
    const auto decoding = std::make_shared<DecodeArguments>();
    Command decode =
        root.subcommand("decode", "Turn a device's raw capture into a CSV file or a session");
    decode
        .option("CAPTURE", decoding->capture,
                "The bytes that the device sent; for draeger also a pcap file")
        .required();
    decoding->protocol.declare(decode);
    decode.option("--out", decoding->out, "What to write; - prints CSV")
        .shown_as("OUT.{csv,monro}")
        .required();
    decode
        .option("--nth-patient", decoding->patient,
                "Where the patient's identifier changes, which patient to take (default 1)")
        .shown_as("N")
        .range(1, 1000);
    decode.flag("--same-patient", decoding->same_patient,
                "Take them all: the identifiers mean one patient");
    decode.footer(
        "Example: monro-cli decode --protocol lines --option 'columns=icp[mmHg]' --option rate=100 "
        "probe.raw --out probe.csv");
    decode.action([decoding] { decode_capture(*decoding); });

    const auto capturing = std::make_shared<CaptureArguments>();
    Command capture =
        root.subcommand("capture", "Save what a device sends, for decode or a bug report");
    capture.option("PORT", capturing->address, "Its port or network address, as in a bed")
        .required();
    capturing->protocol.declare(capture);
    capture.option("--out", capturing->out, "The capture to create").shown_as("OUT.raw").required();
    capture
        .option("--duration", capturing->duration_s, "How long (default 60); Ctrl-C ends it sooner")
        .shown_as("SECONDS")
        .range(0.1, 1e6);
    capture.footer("Example: monro-cli capture --protocol ge /dev/ttyUSB0 --out monitor.raw");
    capture.action([capturing] { capture_device(*capturing); });

    const auto bed = std::make_shared<std::string>();
    Command ports = root.subcommand("ports", "List this computer's serial ports and DAQ cards");
    ports
        .option("--repair", *bed,
                "Instead, give this bed's ports their lasting names; first check that each device "
                "is on the port that the bed names")
        .shown_as("BED.json");
    ports.action([bed] { bed->empty() ? print_ports() : repair_ports(*bed); });
}

}  // namespace monro::cli
