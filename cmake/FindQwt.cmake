# Finds Qwt >= 6.2 built for Qt 6 and defines Qwt::Qwt. A library for Qt 5 is never taken.
# Looks in QWT_ROOT, in the cache that packaging/qwt.sh fills, and in the system.
if(DEFINED ENV{XDG_CACHE_HOME})
    set(qwt_cache "$ENV{XDG_CACHE_HOME}/monro/qwt-6.3.0")
else()
    set(qwt_cache "$ENV{HOME}/.cache/monro/qwt-6.3.0")
endif()
pkg_check_modules(qwt_system QUIET Qt6Qwt6>=6.2)

set(qwt_named ${QWT_ROOT} $ENV{QWT_ROOT} ${qwt_system_PREFIX})
if(qwt_named)
    # The plain name says nothing of the Qt version, so it counts only where someone vouched for it.
    find_library(QWT_LIBRARY NAMES qwt-qt6 qwt HINTS ${qwt_named} ${qwt_system_LIBRARY_DIRS}
        PATH_SUFFIXES lib lib64 NO_DEFAULT_PATH)
endif()
find_library(QWT_LIBRARY NAMES qwt-qt6 HINTS "${qwt_cache}/lib")
find_path(QWT_INCLUDE_DIR qwt_plot.h
    HINTS ${QWT_ROOT} $ENV{QWT_ROOT} ${qwt_system_INCLUDE_DIRS} "${qwt_cache}"
    PATH_SUFFIXES include/qwt-qt6 include/qt6/qwt include/qwt include qwt-qt6 qt6/qwt)

if(QWT_INCLUDE_DIR)
    file(STRINGS "${QWT_INCLUDE_DIR}/qwt_global.h" qwt_line REGEX "define QWT_VERSION_STR")
    string(REGEX MATCH "[0-9.]+" QWT_VERSION "${qwt_line}")
endif()

set(Qwt_FIND_VERSION 6.2)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(Qwt REQUIRED_VARS QWT_LIBRARY QWT_INCLUDE_DIR VERSION_VAR QWT_VERSION
    REASON_FAILURE_MESSAGE "Run packaging/qwt.sh to build it, or set QWT_ROOT.")

if(Qwt_FOUND AND NOT TARGET Qwt::Qwt)
    add_library(Qwt::Qwt UNKNOWN IMPORTED)
    set_target_properties(Qwt::Qwt PROPERTIES
        IMPORTED_LOCATION "${QWT_LIBRARY}"
        INTERFACE_INCLUDE_DIRECTORIES "${QWT_INCLUDE_DIR}"
        INTERFACE_LINK_LIBRARIES "Qt6::Widgets;Qt6::Svg;Qt6::PrintSupport;Qt6::Concurrent")
endif()
