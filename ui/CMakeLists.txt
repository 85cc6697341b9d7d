monro_part(ui .)
set_target_properties(monro_ui PROPERTIES AUTOMOC ON)
target_compile_definitions(monro_ui PUBLIC QT_NO_KEYWORDS)
target_link_libraries(monro_ui PUBLIC Monro::recording Monro::dsp Qwt::Qwt PRIVATE ${MONRO_HEADER_LIBRARIES})
# Widget code spends its time inside Qt, and compiles much sooner without the optimiser's full effort.
target_compile_options(monro_ui PRIVATE $<$<CONFIG:Release>:-O1>)
