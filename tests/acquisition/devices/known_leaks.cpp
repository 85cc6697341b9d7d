// Qt 6.4 can keep about 500 bytes of its own for each thread that it did not start, as a serial
// device's is. They show no frame of ours, so LeakSanitizer can be told only the library.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" const char* __lsan_default_suppressions() {
    return "leak:libQt6Core.so";
}
