monro_part(dsp .)
target_link_libraries(monro_dsp PUBLIC Monro::signal Monro::model Monro::store
    PRIVATE Monro::formats ${MONRO_HEADER_LIBRARIES} PkgConfig::fftw Threads::Threads)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Vectorise loops of unknown length too, which GCC's -O2 leaves alone.
    target_compile_options(monro_dsp PRIVATE -fvect-cost-model=dynamic -fno-trapping-math)
    # Otherwise position-independent code cannot inline a function that has external linkage.
    target_compile_options(monro_dsp PRIVATE -fno-semantic-interposition)
    # Eigen turns trapping on within its sine and cosine, and GCC inlines nothing across a change.
    set_source_files_properties(pulse/peak_model.cpp evd/assess/line_networks.cpp
        PROPERTIES COMPILE_OPTIONS -ftrapping-math)
endif()
