#include "ui/formula/formula_page.h"

#include "core/signal/formula_key.h"
#include "ui/common/widgets.h"
#include "ui/formula/formula_editor.h"

#include <QBoxLayout>
#include <QLabel>
#include <QPushButton>

#include <utility>

namespace monro::ui {
namespace {

class FormulaPage final : public BedsidePage {
public:
    explicit FormulaPage(Shell& shell) : shell_(shell) { new QVBoxLayout(this); }

    void refresh(const MonitorStatus& status) override {
        if (editor_ == nullptr) {
            make_editor();
        }
        if (std::exchange(layout_, status.layout) != status.layout) {
            if (Settings now = shell_.monitor().history({}, 0, 0).settings; now != in_force_) {
                in_force_ = std::move(now);
                editor_->show_settings(in_force_);
            }
        }
        // A reader of a closed session would shut out the recording that goes on with it.
        editor_->preview_on(status.running ? status.request.session : std::filesystem::path());
    }

private:
    /// Most stays never show this page.
    void make_editor() {
        editor_ = new FormulaEditor(FormulaEditor::Takes::OnlyFormulas);
        layout()->addWidget(editor_);
        QHBoxLayout& buttons = editor_->buttons();
        buttons.addWidget(reply(), 1);
        buttons.addWidget(make_button("Discard changes", [this] {
            editor_->show_settings(in_force_);
            reply()->clear();
        }));
        buttons.addWidget(
            make_button("Apply", [this] { carry_out([this] { return apply(); }); }, Look::Primary));
        editor_->show();
    }

    QString apply() {
        const Settings formulas = formulas_in(editor_->settings());
        Settings changes = formulas;
        for (const auto& [key, text] : formulas_in(in_force_)) {
            if (changes.try_emplace(key, "").first->second == text) {
                changes.erase(key);
            }
        }
        if (!changes.empty()) {
            shell_.monitor().stay().change_formulas(formulas);
            for (const auto& [key, text] : changes) {
                shell_.remember_setting(key, text);
            }
            refresh(shell_.monitor().status());
        }
        return "In force. Display shows them, and Limits sets their alarms.";
    }

    Shell& shell_;
    FormulaEditor* editor_ = nullptr;
    Settings in_force_;
    /// A recording has another whenever its formulas may have changed.
    std::shared_ptr<const ResultLayout> layout_;
};

}  // namespace

BedsidePage* make_formula_page(Shell& shell) {
    return new FormulaPage(shell);
}

}  // namespace monro::ui
