# Builds an unpacked Qwt source tree as a static library for Qt 6, without OpenGL and polar plots.
cmake_minimum_required(VERSION 3.25)
project(QwtForQt6 CXX)

find_package(Qt6 REQUIRED COMPONENTS Widgets Svg PrintSupport Concurrent)

file(GLOB sources "${QWT_SOURCE}/src/*.cpp")
file(GLOB headers "${QWT_SOURCE}/src/*.h")
list(FILTER sources EXCLUDE REGEX "qwt_polar|glcanvas|opengl")

add_library(qwt-qt6 STATIC ${sources})
set_target_properties(qwt-qt6 PROPERTIES AUTOMOC ON POSITION_INDEPENDENT_CODE ON)
target_compile_definitions(qwt-qt6 PRIVATE QWT_MOC_INCLUDE=1 QWT_NO_OPENGL QT_NO_DEBUG)
target_compile_options(qwt-qt6 PRIVATE -O2 -w)
# Parsing Qt's headers is most of the work.
target_precompile_headers(qwt-qt6 PRIVATE <QtCore> <QtGui> <QWidget> <QFrame>)
target_link_libraries(qwt-qt6 PRIVATE Qt6::Widgets Qt6::Svg Qt6::PrintSupport Qt6::Concurrent)

install(FILES ${headers} DESTINATION include/qwt)
install(FILES "${QWT_SOURCE}/COPYING" DESTINATION share/qwt)
# Last, because its presence marks the cache as complete.
install(TARGETS qwt-qt6 ARCHIVE DESTINATION lib)
