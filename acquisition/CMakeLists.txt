monro_part(acquisition .)
target_link_libraries(monro_acquisition PUBLIC Monro::recording Threads::Threads)
