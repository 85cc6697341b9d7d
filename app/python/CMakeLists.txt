# The package `monro`, in python/ of the build folder. It needs neither Qt nor acquisition.
find_program(MONRO_PYTHON python3 HINTS /usr/bin REQUIRED)
set(Python_EXECUTABLE "${MONRO_PYTHON}")
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)
find_package(CLI11 REQUIRED)

# The module runs monro-cli's own code. The libraries that hold it link Qt, so it is compiled again
# here, and request.cpp takes the place of app/cli/console.cpp.
set(from_cli ../cli/arguments.cpp ../cli/trend_summary.cpp ../review/run_settings.cpp)
set(from_commands ../cli/commands/analyze_command.cpp ../cli/commands/evd_test_file.cpp
    ../cli/commands/model_arguments.cpp)
set(from_tables ../tables/column_order.cpp ../tables/result_tables.cpp ../tables/trend_tally.cpp)
add_library(monro_python_cli OBJECT ../cli/command.cpp ${from_cli} ${from_commands} ${from_tables})
foreach(group from_cli from_commands from_tables)
    set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()
set_target_properties(monro_python_cli PROPERTIES
    UNITY_BUILD ${MONRO_UNITY} UNITY_BUILD_MODE GROUP EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(monro_python_cli PUBLIC Monro::dsp Monro::recording fmt::fmt
    PRIVATE CLI11::CLI11 ${MONRO_HEADER_LIBRARIES})

set(package "${PROJECT_BINARY_DIR}/python/monro")
Python_add_library(monro_python MODULE WITH_SOABI)
monro_sources(monro_python .)
target_link_libraries(monro_python PRIVATE monro_python_cli pybind11::headers)
target_link_options(monro_python PRIVATE -Wl,--exclude-libs,ALL)
set_target_properties(monro_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}")
set_target_properties(monro_python monro_python_cli PROPERTIES CXX_VISIBILITY_PRESET hidden)
# These two run once for each call, and the optimiser would double the time to compile them.
set_source_files_properties(module.cpp ../cli/command.cpp PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)

file(MAKE_DIRECTORY "${package}")
file(GLOB sources CONFIGURE_DEPENDS LIST_DIRECTORIES OFF monro/*)
foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    file(CREATE_LINK "${source}" "${package}/${name}" SYMBOLIC COPY_ON_ERROR)
endforeach()
