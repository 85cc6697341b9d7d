find_package(GTest REQUIRED)
find_package(Qt6 REQUIRED COMPONENTS Test)
find_package(benchmark REQUIRED)
find_path(RAPIDCHECK_INCLUDE_DIR rapidcheck.h REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)
include(GoogleTest)

add_subdirectory(emulators)
add_subdirectory(fuzz)

monro_part(test_support support)
target_include_directories(monro_test_support SYSTEM PUBLIC "${RAPIDCHECK_INCLUDE_DIR}")
target_link_libraries(monro_test_support PUBLIC Monro::signal GTest::gtest GTest::gmock "${RAPIDCHECK_LIBRARY}"
    fmt::fmt monro_header_libraries)
set_source_files_properties(support/paths.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_DEFINITIONS "MONRO_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")

# monro_tests(FOLDER LIBRARY...): the program FOLDER_tests.
function(monro_tests folder)
    add_executable(${folder}_tests)
    monro_sources(${folder}_tests ${folder})
    target_link_libraries(${folder}_tests PRIVATE Monro::test_support ${ARGN})
    # Tests compile in half the time without optimisation; the code that they test keeps it.
    target_compile_options(${folder}_tests PRIVATE -O0)
    gtest_discover_tests(${folder}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 TEST_PREFIX "${folder}."
        PROPERTIES TIMEOUT 600 ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

monro_tests(core GTest::gtest_main Monro::recording Monro::model SQLite::SQLite3 PkgConfig::hdf5 ZLIB::ZLIB)
monro_tests(dsp GTest::gtest_main Monro::dsp Monro::acquisition)
monro_tests(acquisition GTest::gtest_main Monro::acquisition Monro::emulators Qt6::Core)
monro_tests(app GTest::gtest_main Monro::app Monro::emulators SQLite::SQLite3)
monro_tests(ui Monro::desktop Monro::emulators Qt6::Test)
add_dependencies(app_tests monro monro-cli)
add_dependencies(ui_tests monro-cli)

# So that the warnings and clang-tidy reach it; check_install.py builds it as a user would.
add_library(example OBJECT ../packaging/example/prx.cpp)
target_link_libraries(example PRIVATE Monro::recording Monro::dsp)

add_executable(monro-bench)
monro_sources(monro-bench bench)
target_link_libraries(monro-bench PRIVATE Monro::desktop Monro::emulators Monro::test_support benchmark::benchmark)

# Each script compares monro-cli with an independent program. Status 77: its recordings are absent.
find_program(MONRO_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB checks CONFIGURE_DEPENDS reference/check_*.py)
foreach(check IN LISTS checks)
    cmake_path(GET check STEM name)
    add_test(NAME reference.${name} COMMAND "${MONRO_PYTHON}" -B "${check}" "$<TARGET_FILE:monro-cli>")
    set_tests_properties(reference.${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)
endforeach()

if(TARGET monro_python)
    add_test(NAME python COMMAND "${MONRO_PYTHON}" -B -m pytest -q -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}/python")
    set_tests_properties(python PROPERTIES TIMEOUT 900 ENVIRONMENT_MODIFICATION
        "PYTHONPATH=set:${PROJECT_BINARY_DIR}/python;PATH=path_list_prepend:${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endif()

add_test(NAME layers COMMAND "${MONRO_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/layers/test_layers.py")
add_test(NAME links COMMAND "${MONRO_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/docs/test_links.py")
add_test(NAME commands COMMAND "${MONRO_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/docs/test_commands.py"
    "$<TARGET_FILE:monro-cli>")
add_test(NAME recordings COMMAND "${MONRO_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/recordings/test_fetch.py")
