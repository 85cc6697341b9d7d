#include "ui/review/review_workspace.h"

#include "core/signal/text.h"
#include "core/store/session_reader.h"
#include "dsp/session/stored_settings.h"
#include "ui/common/qt_text.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/formula/formula_editor.h"
#include "ui/import/import_dialog.h"
#include "ui/plot/picture.h"
#include "ui/plot/time_text.h"
#include "ui/report/setting_text.h"
#include "ui/review/events/event_pane.h"
#include "ui/review/explain_button.h"
#include "ui/review/measures/compare_page.h"
#include "ui/review/measures/statistics_page.h"
#include "ui/review/notice_bar.h"
#include "ui/review/output_dialogs.h"
#include "ui/review/session_list.h"
#include "ui/review/settings_dialog.h"
#include "ui/review/waves_page.h"
#include "ui/summary/summary_page.h"

#include <QApplication>
#include <QBoxLayout>
#include <QLabel>
#include <QPushButton>
#include <QScrollArea>
#include <QSplitter>
#include <QStackedWidget>
#include <QTabWidget>
#include <QTimer>

#include <algorithm>
#include <functional>

namespace monro::ui {
namespace {

constexpr const char* kOutdatedNotice =
    "Events have changed. Re-analyse to bring the trends up to date.";

/// Reading and showing take turns.
constexpr int kFollowMilliseconds = 500;

/// So that a large page scrolls, rather than enlarge the window.
QWidget* scrolling(QWidget* page) {
    auto* area = new QScrollArea;
    area->setWidgetResizable(true);
    area->setFocusPolicy(Qt::NoFocus);
    area->setWidget(page);
    return area;
}

QString analysis_tip(const store::StoredAnalysis& analysis) {
    QStringList lines;
    for (const SettingChange& change : setting_changes({}, analysis.settings)) {
        lines.append((change.label + ": " + change.after).toHtmlEscaped());
    }
    return "<p>" + (lines.isEmpty() ? "Default settings" : lines.join("<br>"));
}

}  // namespace

ReviewWorkspace::ReviewWorkspace(const std::filesystem::path& folder, const SessionJobs& jobs,
                                 const RememberSetting& remember)
    : folder_(folder),
      jobs_(jobs),
      sessions_(new SessionList(
          folder, [this](const auto& path) { open_file(path, {}); },
          [this](const auto& path) { consider_import(path, {}, true); })),
      waves_(new WavesPage),
      events_(new EventPane(waves_->timeline())),
      statistics_(new StatisticsPage),
      compare_(new ComparePage),
      side_(new QWidget),
      pages_(new QStackedWidget),
      tabs_(new QTabWidget),
      waves_or_hint_(new QStackedWidget),
      title_(make_label("No session is open", Look::Heading)),
      notice_(new NoticeBar),
      analysis_choice_(new QComboBox) {
    sessions_->let_go = [this](const std::filesystem::path& session) {
        bool open = false;
        run_task(this, "Finding the session",
                 [&, shown = view_ ? view_->path()
                                   : std::filesystem::path()](const Progress& /*progress*/) {
                     std::error_code ignored;
                     open = std::filesystem::equivalent(shown, session, ignored);
                 });
        if (open) {
            close_session();
        }
        return open;
    };
    events_->on_shown = [this] { update_tab(); };
    events_->on_edited = [this](const store::EventEdit& edit) {
        if (edit.affects_analysis()) {
            notice_->show_notice(kOutdatedNotice, Look::Caution);
        }
        show_analysis();
    };
    events_->setEnabled(false);
    waves_->on_set_side = [this](std::size_t side) {
        compare_->set_state(state());
        compare_->set_period(side, state_.selected);
        notice_->show_notice(
            QString("Period %1 under Compare is now %2.")
                .arg(side == 0 ? "A" : "B",
                     state_.clock.span_text(state_.selected.from_s, state_.selected.to_s)),
            Look::Muted);
    };

    waves_->on_clock = [this] {
        ++state_.revision;
        events_->list();
    };

    auto* splitter = new QSplitter;
    auto* whole = new QVBoxLayout(this);
    whole->setContentsMargins(9, 6, 9, 2);
    whole->setSpacing(2);
    whole->addWidget(splitter, 1);
    whole->addWidget(notice_);
    splitter->addWidget(side_);
    auto* side_column = new QVBoxLayout(side_);
    side_column->setContentsMargins(0, 0, 6, 0);
    side_column->addWidget(sessions_, 4);
    side_column->addWidget(events_, 5);
    auto* main = new QWidget(splitter);
    auto* main_column = new QVBoxLayout(main);
    main_column->setContentsMargins(6, 0, 0, 0);
    main_column->setSpacing(2);
    main_column->addLayout(make_header());
    main_column->addWidget(pages_, 1);
    pages_->addWidget(tabs_);
    make_tabs(remember);
    splitter->setHandleWidth(2);
    splitter->setCollapsible(1, false);
    splitter->setStretchFactor(1, 1);
    splitter->setSizes({270, 1060});

    auto* follower = new QTimer(this);
    connect(follower, &QTimer::timeout, this, [this] { follow_recording(); });
    follower->start(kFollowMilliseconds);
}

ReviewWorkspace::~ReviewWorkspace() {
    // The tabs outlive this object's own members.
    tabs_->disconnect(this);
    if (const auto keep = plot_keeping()) {
        keep();
    }
}

QLayout* ReviewWorkspace::make_header() {
    title_->setObjectName("title");
    title_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    analysis_choice_->setObjectName("analysis");
    analysis_choice_->setAccessibleName("Analysis shown");
    analysis_choice_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    analysis_choice_->hide();
    connect(analysis_choice_, &QComboBox::activated, this,
            [this] { attempt(this, [this] { show_analysis(); }); });
    const auto output_button = [this](const QString& text, auto ask) {
        return make_button(text, [this, ask] {
            if (const auto written =
                    ask(this, ReviewState(state()), RecordingInfo(view_->info()))) {
                const std::string second =
                    written->beside.empty() ? "" : " and " + written->beside.filename().string();
                notice_->show_notice(to_qt("Wrote " + written->path.string() + second + "."),
                                     Look::Good, written->warnings);
            }
        });
    };
    reanalyse_ = make_button("Re-analy&se…", [this] { reanalyse(); });
    formulas_ = make_button("Formulas…", [this] { ask_formulas(); });
    formulas_->setToolTip("Defines trends of your own, and opens or saves a set of them");
    export_ = output_button("E&xport…", std::bind_front(ask_and_export, std::cref(jobs_)));
    report_ = output_button("Re&port…", std::bind_front(ask_and_report, std::cref(jobs_)));
    reanalyse_->setToolTip("Adds an analysis with other settings, or with the present marks");
    export_->setToolTip("Writes trends, beats, findings or raw samples to a file");
    report_->setToolTip("Writes a PDF of trends, dose and data quality");
    QPushButton* picture =
        make_button("Pict&ure…", [this] { ask_to_save_plots(*tabs_->currentWidget()); });
    picture->setToolTip("Saves the plots of this tab as PNG or SVG");
    auto* header = new QHBoxLayout;
    header->setSpacing(4);
    header->addWidget(title_, 1);
    header->addWidget(analysis_choice_);
    for (QPushButton* button : {reanalyse_, formulas_, export_, report_}) {
        button->setEnabled(false);
        header->addWidget(button);
    }
    header->addWidget(picture);
    header->addWidget(new ExplainButton(
        *this, [this](const QString& meaning) { notice_->show_notice(meaning, Look::Plain); }));
    return header;
}

void ReviewWorkspace::make_tabs(const RememberSetting& remember) {
    QLabel* hint = make_paragraph("Choose a session, or open any recording.", Look::Muted);
    hint->setAlignment(Qt::AlignCenter);
    waves_or_hint_->addWidget(hint);
    waves_or_hint_->addWidget(waves_);
    tabs_->setObjectName("review tabs");
    tabs_->addTab(waves_or_hint_, "Waves");
    add_page("Statistics", statistics_);
    add_page("Compare", compare_);
    for (const NamedPanel& named : make_analysis_panels(remember)) {
        panels_.push_back(named.panel);
        add_page(named.title, named.panel);
    }
    summary_ = new SummaryPage;
    add_page("Summary", summary_);
    session_tabs_ = tabs_->count();
    for (int tab = 1; tab < session_tabs_; ++tab) {
        tabs_->setTabEnabled(tab, false);
    }
    connect(tabs_, &QTabWidget::currentChanged, this, [this](int tab) {
        side_->setVisible(tab < session_tabs_);
        update_tab();
    });
}

void ReviewWorkspace::add_page(const QString& title, QWidget* page) {
    tabs_->addTab(scrolling(page), title);
}

void ReviewWorkspace::also_list(const std::filesystem::path& folder) {
    sessions_->also_list(folder);
}

void ReviewWorkspace::open_file(const std::filesystem::path& path, const ReadOptions& options) {
    open_to_analyse(path, options, {});
}

void ReviewWorkspace::open_to_analyse(const std::filesystem::path& path, const ReadOptions& options,
                                      const Settings& settings) {
    bool is_session = false;
    run_task(this, "Opening " + to_qt(path.filename().string()),
             [&](const Progress& /*progress*/) { is_session = store::is_session(path); });
    // The import refuses a scale or a start for a session, with its cause.
    if (!is_session || !options.roles.empty() || !options.scales.empty() || options.start_unix_us) {
        consider_import(path, options, false, settings);
        return;
    }
    try {
        open_session(path);
        honour(settings);
    } catch (const Error& error) {
        // The reader gets past much damage, and throws in its turn if it cannot.
        consider_import(path, options, true, settings);
        notice_->show_notice(to_qt(error.what()) + ". Import copies what can still be read.",
                             Look::Bad);
    }
}

void ReviewWorkspace::consider_import(const std::filesystem::path& path, const ReadOptions& options,
                                      bool always_ask, const Settings& settings) {
    Preview preview;
    std::vector<std::filesystem::path> earlier;
    run_task(this, "Reading " + to_qt(path.filename().string()), [&](const Progress& progress) {
        preview = read_preview(path, options, progress);
        earlier = jobs_.earlier_imports(path, folder_, progress);
    });
    if (!always_ask && earlier.empty() && open_question(preview).empty()) {
        import_file(path, options, settings);
        return;
    }
    notice_->clear();
    delete import_;
    import_ = new ImportDialog(
        std::move(preview),
        [this, path, settings](const ReadOptions& chosen) { import_file(path, chosen, settings); });
    if (!earlier.empty()) {
        import_->offer_session(
            "This file is already in the session " + to_qt(earlier.front().stem().string()) +
                ", with any marks that were made there. A new import starts without them.",
            [this, settings, session = earlier.front()] {
                open_session(session);
                honour(settings);
            });
    }
    connect(import_, &QDialog::finished, this, [this] { pages_->setCurrentWidget(tabs_); });
    pages_->addWidget(import_);
    pages_->setCurrentWidget(import_);
    import_->setFocus();
}

void ReviewWorkspace::import_file(const std::filesystem::path& path, const ReadOptions& options,
                                  const Settings& settings) {
    SessionJobs::Imported imported;
    run_task(this, "Importing " + to_qt(path.filename().string()), [&](const Progress& progress) {
        imported = jobs_.import_recording(path, options, folder_, progress, settings);
    });
    sessions_->refresh();
    open_session(imported.session);
    notice_->show_notice(imported.warnings.empty() ? "" : "Imported.", Look::Muted,
                         imported.warnings);
}

void ReviewWorkspace::open_session(const std::filesystem::path& path) {
    keep_plots();
    // What may fail is read before anything on screen changes.
    std::unique_ptr<store::SessionView> view;
    PlotChoice plots;
    bool outdated = false;
    run_task(this, "Opening " + to_qt(path.filename().string()), [&](const Progress& /*progress*/) {
        view = std::make_unique<store::SessionView>(path);
        const std::vector<store::StoredAnalysis> analyses = view->analyses();
        (void)read_marks(*view, analyses.empty() ? 0 : analyses.back().id);
        (void)read_overview(*view);
        plots = kept_plot_choice(*view);
        outdated = !analyses.empty() && view->is_outdated(analyses.back().id);
    });

    waves_->timeline().set_session(nullptr);
    view_ = std::move(view);
    waves_->set_recording_clock(Clock(view_->info()));
    state_.session = path;
    state_.first_signal = dsp::raw_wave_name(view_->info().primary(Role::Icp).value_or(0));
    notice_->clear();
    pages_->setCurrentWidget(tabs_);
    tabs_->setCurrentIndex(0);
    waves_or_hint_->setCurrentWidget(waves_);
    for (int tab = 0; tab < session_tabs_; ++tab) {
        tabs_->setTabEnabled(tab, true);
    }
    sessions_->set_current(path);
    events_->setEnabled(true);
    events_->set_session(*view_);
    show_title();
    load_analyses();
    waves_->reset(plots);
    kept_plots_ = waves_->timeline().plot_choice();
    waves_->setFocus();
    if (outdated) {
        notice_->show_notice(kOutdatedNotice, Look::Caution);
    }
}

void ReviewWorkspace::honour(const Settings& settings) {
    const Settings wanted = dsp::over_stored(settings, state_.analysis.settings);
    if (dsp::settings_difference(wanted, state_.analysis.settings).empty()) {
        return;
    }
    if (add_analysis(wanted)) {
        notice_->show_notice(
            QString("Analysis %1 was added, with the settings of the command line.")
                .arg(state_.analysis.id),
            Look::Good);
    } else {
        notice_->show_notice("What is shown does NOT have the settings of the command line.",
                             Look::Bad);
    }
}

std::function<void()> ReviewWorkspace::plot_keeping() {
    if (!view_ || waves_->timeline().plot_choice() == kept_plots_) {
        return {};
    }
    kept_plots_ = waves_->timeline().plot_choice();
    view_->release();
    return [path = view_->path(), info = view_->info(), choice = kept_plots_] {
        keep_plot_choice(path, info, choice);
    };
}

void ReviewWorkspace::keep_plots() {
    if (const auto keep = plot_keeping()) {
        run_task(this, "Keeping the choice of plots",
                 [keep](const Progress& /*progress*/) { keep(); });
    }
}

void ReviewWorkspace::close_session() {
    keep_plots();
    waves_->timeline().set_session(nullptr);
    events_->close_session();
    view_.reset();
    tabs_->setCurrentIndex(0);
    waves_or_hint_->setCurrentIndex(0);
    for (int tab = 1; tab < session_tabs_; ++tab) {
        tabs_->setTabEnabled(tab, false);
    }
    for (QPushButton* button : {reanalyse_, formulas_, export_, report_}) {
        button->setEnabled(false);
    }
    analysis_choice_->hide();
    notice_->clear();
    title_->setText("No session is open");
}

void ReviewWorkspace::show_title() {
    const RecordingInfo& info = view_->info();
    // The bar above names the patient in the bed, who may be another.
    QString whose;
    for (const auto& [field, value] : info.identity) {
        whose += field == "patient" || field == "name"
                     ? to_qt(value).simplified().left(40) + "  ·  "
                     : "";
    }
    title_->setText(
        whose + to_qt(view_->path().stem().string() + "  ·  " + format_duration(view_->end_s())) +
        (info.origin == Origin::Simulated ? "  ·  simulated" : "") +
        (info.origin == Origin::Replayed ? "  ·  replayed" : "") +
        (view_->is_recording() ? "  ·  still recording" : ""));
    const bool analysable = std::ranges::any_of(info.channels, stands_alone, &ChannelInfo::role);
    reanalyse_->setEnabled(analysable && !view_->is_recording());
    formulas_->setEnabled(reanalyse_->isEnabled());
    report_->setEnabled(analysable);
    export_->setEnabled(true);
}

void ReviewWorkspace::load_analyses() {
    state_.analyses = view_->analyses();
    analysis_choice_->clear();
    for (const store::StoredAnalysis& each : state_.analyses) {
        analysis_choice_->addItem(QString("Analysis %1").arg(each.id));
        analysis_choice_->setItemData(analysis_choice_->count() - 1, analysis_tip(each),
                                      Qt::ToolTipRole);
    }
    analysis_choice_->setCurrentIndex(analysis_choice_->count() - 1);
    analysis_choice_->setVisible(!state_.analyses.empty());
    show_analysis();
}

void ReviewWorkspace::show_analysis() {
    const int index = analysis_choice_->currentIndex();
    state_.analysis =
        index >= 0 ? state_.analyses.at(static_cast<std::size_t>(index)) : store::StoredAnalysis{};
    state_.offered = dsp::signals_of(*view_, state_.analysis);
    ++state_.revision;
    analysis_choice_->setToolTip(analysis_tip(state_.analysis));
    events_->show_marks(read_marks(*view_, state_.analysis.id));
    waves_->offer_others(state_.analyses, state_.analysis.id);
    waves_->timeline().set_session(view_.get(), state_.analysis, events_->marks());
    update_tab();
}

const ReviewState& ReviewWorkspace::state() {
    state_.end_s = view_->end_s();
    state_.clock = waves_->timeline().clock();
    state_.selected = waves_->timeline().selected();
    return state_;
}

void ReviewWorkspace::update_tab() {
    if (!view_) {
        return;
    }
    const QWidget* tab = tabs_->currentWidget();
    attempt(this, [&] {
        if (tab->isAncestorOf(statistics_)) {
            statistics_->show_state(state());
        } else if (tab->isAncestorOf(compare_)) {
            compare_->set_state(state());
            compare_->bring_up_to_date();
        } else if (tab->isAncestorOf(summary_)) {
            summary_->show_state(state());
        }
        for (SelectionPanel* panel : panels_) {
            if (tab->isAncestorOf(panel)) {
                const Period span = state().selected;
                decltype(Selection::edit) edit;
                if (!view_->is_recording()) {
                    edit = std::bind_front(&EventPane::apply, events_);
                }
                panel->set_selection({state_.session,
                                      {},
                                      state_.analysis.settings,
                                      span.from_s,
                                      span.to_s,
                                      state_.clock,
                                      events_->marks(),
                                      edit});
            }
        }
    });
}

void ReviewWorkspace::follow_recording() {
    const bool wanted = view_ && isVisible() && QApplication::activeModalWidget() == nullptr &&
                        QApplication::activePopupWidget() == nullptr;
    if (!follower_) {
        if (wanted) {
            news_.sheet = waves_->timeline().blank_sheet();
            follower_.emplace([this, session = view_->path(), recording = view_->is_recording(),
                               end_s = view_->end_s()](const Progress& /*progress*/) {
                news_.read(session, recording, end_s);
            });
        }
        return;
    }
    if (!follower_->has_ended()) {
        return;
    }
    try {
        follower_->finish();
        if (wanted && news_.view && waves_->timeline().still_wants(news_.sheet)) {
            show_news();
        }
    } catch (const std::exception& error) {
        notice_->show_notice(error.what(), Look::Bad);
    }
    follower_.reset();
    if (news_.view) {
        news_.view->release();
    }
}

void ReviewWorkspace::show_news() {
    std::swap(*view_, news_.view.value());
    if (news_.analyses != state_.analyses.size() || news_.signal_count != state_.offered.size()) {
        load_analyses();
        waves_->timeline().set_span(news_.sheet.span.from_s, news_.sheet.span.to_s);
    } else {
        events_->show_marks(std::move(news_.marks));
        waves_->timeline().follow(std::move(news_.sheet), news_.overview, events_->marks());
    }
    show_title();
    if (!view_->is_recording()) {
        sessions_->refresh();
    }
}

void ReviewWorkspace::reanalyse() {
    if (const auto settings = ask_analysis_settings(this, state_.analysis.settings)) {
        add_analysis(*settings);
    }
}

void ReviewWorkspace::ask_formulas() {
    edit_formulas(this, state_.analysis.settings, state_.session, "Analyse",
                  [this](const FormulaEditor& editor) {
                      // What was typed stays, if the analysis fails or is cancelled.
                      if (!add_analysis(editor.settings())) {
                          throw Cancelled();
                      }
                      waves_->timeline().show_signal(editor.current_name());
                  });
}

bool ReviewWorkspace::add_analysis(const Settings& settings) {
    waves_->timeline().set_session(nullptr);
    view_->release();
    const bool added = attempt(this, [&] {
        run_task(this, "Analysing", [&, path = state_.session](const Progress& progress) {
            jobs_.add_analysis(path, settings, progress);
        });
    });
    if (added) {
        notice_->clear();
        load_analyses();
    } else {
        show_analysis();
    }
    return added;
}

}  // namespace monro::ui
