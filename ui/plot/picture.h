#pragma once

#include <QSize>

#include <filesystem>
#include <functional>

class QPainter;
class QWidget;

namespace monro::ui {

/// Saves what `draw` paints in an area of `size`: as PNG with twice as many pixels each way, or as
/// SVG, by the extension. Throws Error.
void save_drawing(const std::filesystem::path& path, QSize size,
                  const std::function<void(QPainter&)>& draw);

/// A plot with this property is an aid to navigation, and save_plots passes over it.
inline constexpr const char* kLeftOutOfPictures = "left out of pictures";

/// Saves the plots that are visible in `page`, or `page` itself if it is one, as one picture laid
/// out as on screen. `for_print` draws them on white. Throws Error.
void save_plots(QWidget& page, const std::filesystem::path& path, bool for_print);
/// Asks for the file, then does the same.
void ask_to_save_plots(QWidget& page);

}  // namespace monro::ui
