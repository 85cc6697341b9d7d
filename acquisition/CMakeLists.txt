monro_part(acquisition .)
target_compile_definitions(monro_acquisition PUBLIC QT_NO_KEYWORDS)
target_link_libraries(monro_acquisition PUBLIC Monro::recording Monro::model Threads::Threads
    PRIVATE ${MONRO_HEADER_LIBRARIES} Qt6::SerialPort Qt6::Network PkgConfig::comedi PkgConfig::iio)
