#pragma once

#include "core/signal/settings.h"

#include <QWidget>

#include <filesystem>
#include <functional>

class QHBoxLayout;
class QLabel;

namespace monro::ui {

class FormulaPreviewPlot;
class FormulaText;

/// The formulas of an analysis as text, with the names that they can use, a preview, and sets.
class FormulaEditor final : public QWidget {
public:
    /// What is taken from a set that is opened.
    enum class Takes : std::uint8_t { WholeSets, OnlyFormulas };

    explicit FormulaEditor(Takes takes);

    void show_settings(const Settings& settings);
    void preview_on(const std::filesystem::path& session);
    void stop_preview();
    /// Since show_settings().
    [[nodiscard]] bool is_edited() const;
    /// Those that were shown, with the formulas as they now stand. Throws Error for a mistake.
    [[nodiscard]] Settings settings() const;
    /// Of the formula at the cursor; empty if there is none.
    [[nodiscard]] std::string current_name() const;

    /// Adds a set's formulas to those that are there. Each throws Error.
    void open_set(const std::string& name_or_path);
    void save_set(const std::filesystem::path& path) const;
    /// The row at the foot, for further buttons.
    [[nodiscard]] QHBoxLayout& buttons() const { return *buttons_; }

private:
    QWidget* make_name_list();
    void add_set_buttons();
    void follow_text();
    void say(const QString& words, bool bad = false) const;

    Takes takes_;
    /// All but the formulas.
    Settings others_;
    std::filesystem::path session_;
    FormulaText* text_;
    QLabel* message_;
    FormulaPreviewPlot* preview_;
    QHBoxLayout* buttons_;
};

/// The editor in a dialog, with a preview unless `session` is empty. Its button `verb` calls `act`:
/// if that throws, the error is shown and the dialog stays.
void edit_formulas(QWidget* parent, const Settings& settings, const std::filesystem::path& session,
                   const QString& verb, const std::function<void(const FormulaEditor&)>& act);

}  // namespace monro::ui
