#include "ui/calibration/library_page.h"

#include "core/signal/text.h"
#include "dsp/evd/comparison.h"
#include "dsp/evd/profile_setting.h"
#include "ui/calibration/fit_plots.h"
#include "ui/calibration/profile_menu.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/widgets.h"
#include "ui/plot/plot.h"

#include <QBoxLayout>
#include <QFileDialog>
#include <QLabel>
#include <QPushButton>
#include <QTableWidget>

namespace monro::ui {
namespace {

QString library_result(const dsp::EvdProfile& profile) {
    QStringList parts;
    if (profile.passed) {
        parts.push_back(*profile.passed ? "PASS" : "FAIL");
    }
    if (const std::size_t count = profile.warnings.size(); count > 0) {
        parts.push_back(QString("%1 warning%2").arg(count).arg(count == 1 ? "" : "s"));
    }
    return parts.join(", ");
}

std::pair<std::string, Look> library_verdict(const dsp::LibraryEntry& entry,
                                             const std::vector<dsp::DrainMode>& tested) {
    Look look = Look::Muted;
    std::string text;
    if (entry.path.empty()) {
        text = "This example is of another drain, so it says nothing of yours.";
    } else if (tested.empty()) {
        text = "Capture a test to compare it with the selected profile.";
    } else if (entry.profile.denominator == dsp::denominator_of(tested)) {
        text = "This profile was made from the present test.";
    } else {
        const dsp::DrainComparison comparison = dsp::compare_drains(entry.profile, tested.front());
        text = "The new test has " + comparison.verdict + ".";
        look = comparison.change == dsp::DrainChange::None ? Look::Good : Look::Caution;
    }
    for (const std::string& warning : entry.profile.warnings) {
        text += "\nThe profile was saved with a warning: " + warning + ".";
        look = Look::Caution;
    }
    return {text, look};
}

QStringList library_row(const dsp::LibraryEntry& entry) {
    const dsp::EvdProfile& profile = entry.profile;
    if (!entry.problem.empty()) {
        return {to_qt(profile.name), "unusable"};
    }
    const std::vector<dsp::DrainMode> modes = dsp::modes_of(profile.denominator);
    const auto known = [](double value, int decimals) {
        return value > 0 ? number_text(value, decimals) : "";
    };
    return {to_qt(profile.name),
            to_qt(entry.path.empty() ? "built in" : profile.date),
            library_result(profile),
            to_qt(profile.method),
            modes.empty() ? "" : known(modes.front().natural_hz, 2),
            modes.empty() ? "" : known(modes.front().damping, 2),
            known(profile.fit_percent, 1),
            known(profile.usable_to_hz, 1),
            to_qt(profile.drain + (profile.drain.empty() || profile.tubing.empty() ? "" : "; ") +
                  profile.tubing)};
}

void add_gain(Plot& plot, const QString& title, Ink ink, const dsp::EvdProfile& profile) {
    std::vector<double> hz;
    std::vector<double> gain;
    for (int tenth = 0; tenth <= 150; ++tenth) {
        hz.push_back(tenth / 10.0);
        gain.push_back(1 / std::abs(profile.inverse_response(hz.back())));
    }
    plot.add_curve(title, ink, Stroke::Line, hz, gain);
}

}  // namespace

LibraryPage::LibraryPage(Shell& shell, std::function<void(const dsp::LibraryEntry&)> try_on_pulse)
    : shell_(shell),
      table_(make_table({"Profile", "Date", "Result", "Method", "First mode (Hz)", "Damping",
                         "Fit (%)", "Usable to (Hz)", "Drain and tubing"})),
      verdict_(make_paragraph("")),
      plot_(new Plot("Frequency (Hz)", "Gain")) {
    table_->setObjectName("profiles");
    verdict_->setObjectName("comparison");
    plot_->set_legend_above();
    plot_->setAxisScale(QwtAxis::XBottom, 0, 15);
    connect(table_, &QTableWidget::itemSelectionChanged, this, [this] { show_chosen(); });
    auto* buttons = new QHBoxLayout;
    buttons->addWidget(make_button("Use at the &bedside", [this] { use_at_bedside(); }));
    buttons->addWidget(make_button("Try it before and after",
                                   [this, act = std::move(try_on_pulse)] { act(chosen()); }));
    buttons->addStretch();
    buttons->addWidget(make_button("&Import…", [this] { import_profile(); }));
    buttons->addWidget(make_button("E&xport…", [this] { export_profile(); }));
    buttons->addWidget(make_button("Delete…", [this] { delete_profile(); }));
    auto* page = new QVBoxLayout(this);
    page->addWidget(table_, 1);
    page->addLayout(buttons);
    page->addWidget(verdict_);
    page->addWidget(plot_, 1);
    reload();
}

void LibraryPage::reload() {
    table_->setRowCount(0);
    entries_ = dsp::list_profiles(profile_folder());
    for (const dsp::LibraryEntry& entry : entries_) {
        add_row(*table_, library_row(entry));
    }
    show_chosen();
}

bool LibraryPage::store(const std::string& json) {
    reload();
    const std::string name = to_lower(dsp::parse_profile(json).name);
    const auto same = std::ranges::find_if(entries_, [&](const dsp::LibraryEntry& entry) {
        return !entry.path.empty() && entry.problem.empty() && to_lower(entry.profile.name) == name;
    });
    if (same == entries_.end()) {
        dsp::add_profile(profile_folder(), json);
    } else if (confirm(
                   this,
                   "The library already has a profile named " + to_qt(same->profile.name) +
                       ". Replace it for good? To keep both, cancel and use another name. A "
                       "patient who has the old one keeps it until you choose the profile again.",
                   "Replace")) {
        dsp::write_profile(same->path, json);
    } else {
        return false;
    }
    reload();
    return true;
}

void LibraryPage::compare_with(std::vector<dsp::DrainMode> tested) {
    tested_ = std::move(tested);
    show_chosen();
}

const dsp::LibraryEntry& LibraryPage::selected() const {
    const QList<QTableWidgetItem*> cells = table_->selectedItems();
    if (cells.empty()) {
        throw Error("select a profile first");
    }
    return entries_.at(static_cast<std::size_t>(cells.front()->row()));
}

const dsp::LibraryEntry& LibraryPage::chosen() const {
    const dsp::LibraryEntry& entry = selected();
    if (!entry.problem.empty()) {
        throw Error(entry.problem);
    }
    return entry;
}

void LibraryPage::show_chosen() {
    plot_->clear();
    std::pair<std::string, Look> verdict{"Select a drain's profile to compare a test with it.",
                                         Look::Muted};
    if (!table_->selectedItems().empty()) {
        try {
            verdict = library_verdict(chosen(), tested_);
            add_gain(*plot_, "selected profile", Ink::Icp, chosen().profile);
        } catch (const Error& error) {
            verdict = {error.what(), Look::Bad};
        }
    }
    if (!tested_.empty()) {
        add_gain(*plot_, "new test", Ink::Model, {"", dsp::denominator_of(tested_)});
    }
    verdict_->setText(to_qt(verdict.first));
    set_look(verdict_, verdict.second);
    replot_or_say(*plot_, plot_->itemList(QwtPlotItem::Rtti_PlotCurve).empty()
                              ? "no profile is selected"
                              : "");
}

void LibraryPage::use_at_bedside() {
    use_profile_at_bedside(this, shell_, chosen(), true);
}

void LibraryPage::import_profile() {
    const QString file =
        QFileDialog::getOpenFileName(this, "Import a profile", {}, "Drain profiles (*.json)");
    if (!file.isEmpty()) {
        store(dsp::load_profile_json(file.toStdString()));
    }
}

void LibraryPage::export_profile() {
    const std::string json = chosen().json;
    const QString file =
        ask_where_to_save(this, "Export the profile", "drain.json", "Drain profiles (*.json)");
    if (!file.isEmpty()) {
        dsp::write_profile(to_path(file), json);
    }
}

void LibraryPage::delete_profile() {
    const dsp::LibraryEntry entry = selected();
    if (entry.path.empty()) {
        throw Error("a built-in example cannot be deleted");
    }
    if (confirm(this, "Delete " + to_qt(entry.profile.name) + "? Sessions keep their own copies.",
                "Delete")) {
        std::filesystem::remove(entry.path);
        reload();
    }
}

}  // namespace monro::ui
