#pragma once

#include "core/store/session_view.h"
#include "ui/common/workspace.h"

#include <memory>

class QComboBox;
class QLabel;
class QLayout;
class QListWidget;
class QPushButton;

namespace monro::ui {

class SessionList;
class Timeline;

class ReviewWorkspace final : public Workspace {
public:
    /// Lists the sessions in `folder`, and imports other recordings into it.
    explicit ReviewWorkspace(const std::filesystem::path& folder);

    /// Throws Error, leaving what is shown, if the file cannot be read.
    void open_file(const std::filesystem::path& path, const ReadOptions& options) override;

private:
    struct Edit {
        Event event;
        bool adds;
    };

    QLayout* make_view_bar();
    QLayout* make_event_bar();
    /// Opens the session afresh, on its newest analysis.
    void load();
    void show_analysis();
    void show_event(int row);
    [[nodiscard]] store::StoredAnalysis analysis() const;

    /// Runs a change to the file with the view closed, then shows the result.
    void change_file(const std::function<void()>& change);
    void apply(const Edit& change);
    void edit(const Edit& change);
    void undo();
    void reanalyse();

    std::filesystem::path folder_;
    std::filesystem::path path_;
    std::unique_ptr<store::SessionView> view_;
    std::vector<store::StoredAnalysis> analyses_;
    /// The session's own events, which can be edited, then findings and gaps.
    std::vector<Event> marks_;
    std::size_t own_events_ = 0;
    std::vector<Edit> edits_;

    SessionList* sessions_;
    QWidget* page_;
    QWidget* event_pane_;
    QLabel* title_;
    QLabel* notice_;
    QComboBox* analysis_choice_;
    Timeline* timeline_;
    QListWidget* events_;
    QPushButton* remove_ = nullptr;
    QPushButton* undo_ = nullptr;
};

}  // namespace monro::ui
