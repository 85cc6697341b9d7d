add_library(monro_emulators INTERFACE)
add_library(Monro::emulators ALIAS monro_emulators)
