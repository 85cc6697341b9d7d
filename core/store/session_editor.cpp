#include "core/store/session_editor.h"

#include "core/store/schema.h"

namespace monro::store {

SessionEditor::SessionEditor(const std::filesystem::path& path)
    : lock_(path), database_(path, Database::Access::Write) {
    require_session(database_);
    database_.begin_writing();
    migrate(database_);
}

SessionEditor::~SessionEditor() {
    analysis_.reset();
    database_.leave_wal();
}

void SessionEditor::edit(const SessionEdit& change) {
    apply_edit(database_, change);
}

// No analysis has the number 0, so earlier releases pass the row by.
void SessionEditor::keep_plots(const std::string& text) {
    database_.execute("DELETE FROM settings WHERE analysis = 0 AND key = 'review.plots'");
    Statement(database_, "INSERT INTO settings VALUES(0, 'review.plots', ?)").with(text).step();
}

void SessionEditor::outdate_analyses() {
    database_.execute(
        "DELETE FROM settings WHERE analysis = 0 AND key = 'review.outdated'; "
        "INSERT INTO settings SELECT 0, 'review.outdated', coalesce(max(id), 0) FROM analyses");
}

void SessionEditor::add_analysis(const ResultLayout& layout, const Settings& settings) {
    analysis_.emplace(database_, layout, settings, AnalysisWriter::Start::Afresh);
}

void SessionEditor::commit() {
    if (analysis_) {
        analysis_->store_figures();
    }
    database_.execute("COMMIT; BEGIN IMMEDIATE");
}

}  // namespace monro::store
