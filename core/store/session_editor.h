#pragma once

#include "core/store/analysis_writer.h"
#include "core/store/session_edit.h"
#include "core/store/writer_lock.h"

namespace monro::store {

/// Changes a session's events, or adds an analysis, in one transaction: nothing is kept without
/// commit(). Raw samples and earlier analyses never change.
class SessionEditor final : public ResultSink {
public:
    /// Throws Error while the session is being recorded.
    explicit SessionEditor(const std::filesystem::path& path);
    ~SessionEditor() override;

    void edit(const SessionEdit& change);
    void add_event(const Event& event) { edit({.added = {event}}); }
    /// Removes one event that is equal to this one.
    void remove_event(const Event& event) { edit({.removed = {event}}); }

    /// Replaces what SessionView::kept_plots() gives.
    void keep_plots(const std::string& text);

    /// The present analyses do not know of an edit.
    void outdate_analyses();

    /// Must come before any result.
    void add_analysis(const ResultLayout& layout, const Settings& settings);
    void on_trend(const TrendRow& row) override { analysis_.value().add(row); }
    void on_beat(const Beat& beat) override { analysis_.value().add(beat); }
    void on_finding(const Event& event) override { analysis_.value().add(event); }
    void on_figure(const Figure& figure) override { analysis_.value().add(figure); }

    void commit();

private:
    WriterLock lock_;
    Database database_;
    std::optional<AnalysisWriter> analysis_;
};

}  // namespace monro::store
