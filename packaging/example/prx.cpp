#include <core/recording/open_recording.h>
#include <dsp/pipeline/result_log.h>

#include <iostream>

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
    const auto recording = monro::open_recording(argc > 1 ? argv[1] : "patient.csv");
    for (const double prx : monro::dsp::analyze_in_memory(*recording).trend("prx")) {
        std::cout << prx << '\n';  // one for each 10 s; nan where it is withheld
    }
}
