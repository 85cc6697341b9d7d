set(MONRO_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")
option(MONRO_FUZZ "Instrument for libFuzzer and link the fuzz targets (Clang)" OFF)
option(MONRO_UNITY "Compile each folder as one translation unit: a quicker cold build" OFF)
option(MONRO_WARNINGS_AS_ERRORS "Fail on compiler warnings" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

add_compile_options(-Wall -Wextra -Wconversion -Wshadow
    # Designated initialisers leave members to their defaults on purpose.
    -Wno-missing-field-initializers
    # Results must not depend on whether the processor fuses multiplication and addition.
    -ffp-contract=off -fno-math-errno)
if(MONRO_WARNINGS_AS_ERRORS)
    add_compile_options(-Werror)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC 12 reports overlaps inside std::string that do not exist (GCC bug 105329).
    add_compile_options(-Wno-restrict -Wno-stringop-overflow)
    # Fewer garbage collections inside the compiler: a quicker build.
    add_compile_options(--param=ggc-min-heapsize=786432)
else()
    # The same meaning of -Wconversion as GCC gives it in C++.
    add_compile_options(-Wno-sign-conversion)
endif()

# Widget code spends its time inside Qt, and compiles much sooner without the optimiser's full effort.
set(MONRO_WIDGET_OPTIMISATION $<$<CONFIG:Release>:-O1>)

if(MONRO_SANITIZE)
    set(MONRO_WIDGET_OPTIMISATION -O0)
    set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -D_GLIBCXX_ASSERTIONS")
    # Instrumented code sets off GCC's flow-based warnings; the plain build is the one that checks.
    add_compile_options(-fsanitize=${MONRO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -Wno-error)
    add_link_options(-fsanitize=${MONRO_SANITIZE})
endif()

if(MONRO_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # Relative paths let every checkout share one cache.
    set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" CCACHE_NOHASHDIR=1
        CCACHE_DEPEND=1 CCACHE_SLOPPINESS=include_file_mtime,include_file_ctime "${CCACHE_PROGRAM}")
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=mold MONRO_HAS_MOLD)
if(MONRO_HAS_MOLD)
    add_link_options(-fuse-ld=mold -Wl,--as-needed)
endif()
