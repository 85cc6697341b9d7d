# monro_sources(TARGET FOLDER...): every source below the folders belongs to the target.
function(monro_sources target)
    foreach(folder IN LISTS ARGN)
        cmake_path(ABSOLUTE_PATH folder NORMALIZE)
        file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.cpp" "${folder}/*.h")
        target_sources(${target} PRIVATE ${sources})
        foreach(source IN LISTS sources)
            cmake_path(GET source PARENT_PATH group)
            file(RELATIVE_PATH group "${PROJECT_SOURCE_DIR}" "${group}")
            string(MAKE_C_IDENTIFIER "${group}" group)
            set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
        endforeach()
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${MONRO_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# monro_part(NAME FOLDER...): the static library monro_NAME, also known as Monro::NAME.
function(monro_part name)
    add_library(monro_${name} STATIC)
    add_library(Monro::${name} ALIAS monro_${name})
    set_target_properties(monro_${name} PROPERTIES EXPORT_NAME ${name})
    target_compile_features(monro_${name} PUBLIC cxx_std_20)
    target_include_directories(monro_${name} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
    target_link_libraries(monro_${name} PRIVATE fmt::fmt)
    monro_sources(monro_${name} ${ARGN})
endfunction()

# Header-only libraries that the sources use and the installed package does not need.
add_library(monro_header_libraries INTERFACE)
target_link_libraries(monro_header_libraries INTERFACE
    Boost::headers Eigen3::Eigen FastFloat::fast_float nlohmann_json::nlohmann_json)
set(MONRO_HEADER_LIBRARIES "$<BUILD_INTERFACE:monro_header_libraries>")
