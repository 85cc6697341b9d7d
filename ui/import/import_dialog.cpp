#include "ui/import/import_dialog.h"

#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/widgets.h"
#include "ui/plot/plot.h"

#include <QBoxLayout>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QHeaderView>
#include <QLabel>
#include <QPushButton>
#include <QTableWidget>

#include <algorithm>
#include <cmath>

namespace monro::ui {
namespace {

constexpr double kPreviewSeconds = 10;
constexpr std::size_t kFewestPreviewed = 200;
constexpr std::size_t kShownWithoutRate = 1000;
constexpr int kRoleColumn = 4;

QString range_text(const std::vector<double>& values) {
    double low = kMissing;
    double high = kMissing;
    for (const double value : values) {
        low = std::fmin(low, value);
        high = std::fmax(high, value);
    }
    return std::isnan(low) ? "no samples"
                           : QString("%1 to %2").arg(low, 0, 'g', 4).arg(high, 0, 'g', 4);
}

QComboBox* make_role_choice(const ChannelInfo& channel) {
    auto* choice = new QComboBox;
    choice->setObjectName("role of " + to_qt(channel.name));
    choice->setAccessibleName(choice->objectName());
    choice->addItem("None", static_cast<int>(Role::None));
    for (const Role role : all_roles()) {
        choice->addItem(to_qt(role_label(role)), static_cast<int>(role));
    }
    choice->setCurrentIndex(choice->findData(static_cast<int>(channel.role)));
    return choice;
}

}  // namespace

ImportDialog::ImportDialog(Preview preview, const std::function<void(const ReadOptions&)>& import)
    : preview_(std::move(preview)),
      rate_(make_number_box(0, 0, 1e6, 3, "Hz")),
      table_(make_table({"Channel", "Unit", "Rate (Hz)", "First values", "Role"})),
      plot_(new Plot),
      import_(make_button(
          "&Import",
          [this, import] {
              import(chosen());
              accept();
          },
          Look::Primary)) {
    setWindowFlags(Qt::Widget);
    setObjectName("Import dialog");
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 6, 0, 0);
    column->addWidget(
        make_label("Import " + to_qt(preview_.path.filename().string()), Look::Title));
    const std::string question = open_question(preview_);
    column->addWidget(question.empty()
                          ? make_paragraph("Check the role of each channel.", Look::Muted)
                          : make_paragraph(to_qt(question), Look::Caution));
    rate_->setObjectName("rate");
    rate_->setSpecialValueText("not set");
    rate_->setSingleStep(25);
    rate_->setKeyboardTracking(true);
    QLabel* rate_label = make_label("Samp&le rate");
    rate_label->setBuddy(rate_);
    auto* rate_row = new QHBoxLayout;
    column->addLayout(rate_row);
    for (QWidget* widget : std::initializer_list<QWidget*>{rate_label, rate_}) {
        rate_row->addWidget(widget);
        widget->setVisible(preview_.needs_rate);
    }
    rate_row->addStretch();
    column->addWidget(table_, 2);
    list_channels();
    column->addWidget(plot_, 3);
    for (std::size_t i = 0; i < std::min<std::size_t>(preview_.warnings.size(), 3); ++i) {
        column->addWidget(make_paragraph(to_qt(preview_.warnings[i]), Look::Caution));
    }
    auto* buttons = new QHBoxLayout;
    column->addLayout(buttons);
    buttons->addWidget(make_paragraph("Of two channels with one role, the first is the primary "
                                      "one. Pressures without a unit are read as mmHg.",
                                      Look::Muted),
                       1);
    buttons->addWidget(make_button("Cancel", [this] { reject(); }));
    buttons->addWidget(import_);
    import_->setDefault(true);
    connect(rate_, &QDoubleSpinBox::valueChanged, this, [this] { draw(); });
    connect(table_, &QTableWidget::currentCellChanged, this, [this] { draw(); });
    setFocusProxy(preview_.needs_rate ? static_cast<QWidget*>(rate_) : table_);
    table_->setCurrentCell(0, 0);
}

void ImportDialog::list_channels() {
    const std::vector<ChannelInfo>& channels = preview_.info.channels;
    table_->setObjectName("imported channels");
    table_->horizontalHeader()->setSectionResizeMode(QHeaderView::Stretch);
    for (std::size_t id = 0; id < channels.size(); ++id) {
        const ChannelInfo& channel = channels[id];
        const QString rate = preview_.needs_rate   ? "not given"
                             : channel.rate_hz > 0 ? QString::number(channel.rate_hz)
                                                   : "irregular";
        add_row(*table_, {to_qt(channel.name), to_qt(channel.unit), rate,
                          range_text(preview_.samples[id].values)});
        table_->setCellWidget(static_cast<int>(id), kRoleColumn,
                              roles_.emplace_back(make_role_choice(channel)));
    }
}

void ImportDialog::draw() {
    const bool in_samples = preview_.needs_rate && rate_->value() <= 0;
    import_->setEnabled(!in_samples);
    plot_->clear();
    if (table_->currentRow() < 0) {
        return;
    }
    const auto id = static_cast<std::size_t>(table_->currentRow());
    const ChannelInfo& channel = preview_.info.channels[id];
    std::vector<double> times_s = preview_.samples[id].times_s;
    for (double& time_s : times_s) {
        time_s /= preview_.needs_rate && !in_samples ? rate_->value() : 1;
    }
    const auto within = static_cast<std::size_t>(
        std::ranges::upper_bound(times_s, kPreviewSeconds) - times_s.begin());
    times_s.resize(std::min(times_s.size(),
                            in_samples ? kShownWithoutRate : std::max(within, kFewestPreviewed)));
    plot_->set_titles(
        in_samples ? "Sample" : "Time (s)",
        to_qt(channel.name + (channel.unit.empty() ? "" : " (" + channel.unit + ")")));
    plot_->add_curve({}, ink_of(channel.role), channel.rate_hz > 0 ? Stroke::Thin : Stroke::Dots,
                     times_s, preview_.samples[id].values);
    plot_->set_message(times_s.empty() ? "no samples at the start of the file" : "");
    plot_->replot();
}

ReadOptions ImportDialog::chosen() const {
    ReadOptions options{preview_.needs_rate ? rate_->value() : preview_.options.rate_hz};
    // Every role is stated, since giving one stops it from being recognised in other channels.
    for (std::size_t id = 0; id < roles_.size(); ++id) {
        options.roles.emplace_back(preview_.info.channels[id].name,
                                   static_cast<Role>(roles_[id]->currentData().toInt()));
    }
    return options;
}

}  // namespace monro::ui
