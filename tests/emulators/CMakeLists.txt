file(GLOB sources CONFIGURE_DEPENDS *.cpp *.h)
monro_part(emulators devices)
target_sources(monro_emulators PRIVATE ${sources})
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP tests_emulators)
target_link_libraries(monro_emulators PUBLIC Monro::acquisition PRIVATE PkgConfig::comedi ${CMAKE_DL_LIBS})
target_compile_options(monro_emulators PRIVATE $<$<CONFIG:Release>:-O1>)

add_executable(monro-emulator program/main.cpp)
target_link_libraries(monro-emulator PRIVATE Monro::emulators Monro::cli fmt::fmt)
