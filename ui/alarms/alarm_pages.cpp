#include "ui/alarms/alarm_pages.h"

#include "core/alarms/formula_rules.h"
#include "core/signal/text.h"
#include "ui/alarms/rule_table.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_text.h"
#include "ui/stay/target_fields.h"

#include <QCheckBox>
#include <QComboBox>
#include <QLabel>
#include <QPushButton>
#include <QScrollArea>
#include <QTableWidget>
#include <QVBoxLayout>

#include <algorithm>

namespace monro::ui {
namespace {

/// The watchdog waits for nothing and is never off.
bool has_settings(const AlarmRule& rule) {
    return rule.most_delay_s > 0 || !rule.enabled;
}

class RecentAlarmsPage final : public BedsidePage {
public:
    explicit RecentAlarmsPage(const Alarms& alarms)
        : alarms_(alarms),
          table_(make_table(
              {"Began", "Lasted", "Priority", "About", "Acknowledged", "At its worst"})) {
        table_->setObjectName("recent alarms");
        table_->setAccessibleName("Alarms, the newest first");
        scroll_by_touch(*table_);
        set_look(reply(), Look::Caution);
        auto* column = new QVBoxLayout(this);
        column->addWidget(table_, 1);
        column->addWidget(reply());
    }

    void refresh(const MonitorStatus& status) override {
        const QStringList names = alarms_off(alarms_, alarms_.alarm_status());
        const QString off = names.empty() ? "" : "Alarms that are off: " + names.join(", ") + ".";
        std::vector<AlarmEpisode> episodes = alarms_.recent_alarms();
        reply()->setText(off.isEmpty() && episodes.empty() ? "There has been no alarm." : off);
        reply()->setVisible(!reply()->text().isEmpty());
        if (episodes == shown_) {
            return;
        }
        shown_ = std::move(episodes);
        constexpr std::array priorities{"* low", "** medium", "*** high"};
        const Clock clock(*status.info);
        table_->setRowCount(0);
        for (const AlarmEpisode& episode : shown_) {
            add_row(*table_,
                    {clock.text(episode.began_s),
                     episode.ended_s
                         ? to_qt(format_duration(std::round(*episode.ended_s - episode.began_s)))
                         : "still on",
                     priorities.at(static_cast<std::size_t>(episode.priority)),
                     episode.technical ? "equipment" : "patient",
                     episode.acknowledged ? "yes" : "no", to_qt(episode.text)});
        }
    }

private:
    const Alarms& alarms_;
    QTableWidget* table_;
    std::vector<AlarmEpisode> shown_;
};

/// A table of rules, above a row of buttons.
class RulesPage : public BedsidePage {
protected:
    RulesPage()
        : area_(static_cast<QScrollArea*>(touch_scrolled(new QWidget))),
          head_(new QHBoxLayout),
          buttons_(new QHBoxLayout) {
        auto* column = new QVBoxLayout(this);
        column->addLayout(head_);
        column->addWidget(area_, 1);
        column->addLayout(buttons_);
        buttons_->addWidget(reply(), 1);
    }

    void show_rules(std::vector<AlarmRule> rules, const std::function<bool(Role)>& listed) {
        area_->setWidget(new RuleTable(std::move(rules), [&](const AlarmRule& rule) {
            return has_settings(rule) && (rule.role == Role::None || listed(rule.role));
        }));
    }
    [[nodiscard]] std::vector<AlarmRule> edited() const {
        return static_cast<RuleTable*>(area_->widget())->edited();
    }
    void add_action(const QString& text, const std::function<QString()>& action,
                    Look look = Look::Plain) {
        buttons_->addWidget(make_button(text, [this, action] { carry_out(action); }, look));
    }
    [[nodiscard]] QHBoxLayout& head() const { return *head_; }

private:
    QScrollArea* area_;
    QHBoxLayout* head_;
    QHBoxLayout* buttons_;
};

class LimitsPage final : public RulesPage {
public:
    explicit LimitsPage(Monitor& monitor)
        : monitor_(monitor), all_roles_(new QCheckBox("Show signals that are not connected")) {
        head().addWidget(make_label("For this patient only.", Look::Muted), 1);
        head().addWidget(all_roles_);
        connect(all_roles_, &QCheckBox::toggled, this,
                [this] { carry_out([this] { return list(edited(), ""); }); });
        add_action("Test the sound", [this] {
            if (!monitor_.alarms().sound(AlarmPriority::Medium)) {
                throw Error("There is no sound output. Connect a loudspeaker.");
            }
            return QString();
        });
        add_action("The unit's defaults", [this] {
            const Stay& stay = monitor_.stay();
            // The unit has no defaults for formulas.
            std::vector<AlarmRule> rules = in_force_;
            std::erase_if(rules, [](const AlarmRule& rule) { return formula_of(rule).empty(); });
            std::ranges::copy(stay.unit_defaults(stay.stay_status().care.age).rules,
                              std::back_inserter(rules));
            return list(rules, "Press Apply to use them.");
        });
        add_action("Discard changes", [this] { return list(in_force_, ""); });
        add_action(
            "Apply",
            [this] {
                monitor_.alarms().set_alarm_rules(edited());
                in_force_ = monitor_.alarms().alarm_rules();
                return QString("These limits are in force.");
            },
            Look::Primary);
    }

    void refresh(const MonitorStatus& status) override {
        std::vector<Role> roles{Role::Cpp, Role::HeartRate};
        for (const ChannelId channel : status.connected) {
            roles.push_back(status.info->channels[channel].role);
        }
        if (std::vector<AlarmRule> rules = monitor_.alarms().alarm_rules();
            rules != in_force_ || roles != roles_) {
            roles_ = std::move(roles);
            in_force_ = std::move(rules);
            reply()->setText(list(in_force_, ""));
        }
    }

private:
    QString list(const std::vector<AlarmRule>& rules, const QString& remark) {
        show_rules(rules, [this](Role role) {
            return all_roles_->isChecked() || std::ranges::count(roles_, role) > 0;
        });
        return remark;
    }

    Monitor& monitor_;
    QCheckBox* all_roles_;
    std::vector<Role> roles_;
    std::vector<AlarmRule> in_force_;
};

class UnitDefaultsPage final : public RulesPage {
public:
    explicit UnitDefaultsPage(Stay& stay)
        : stay_(stay), age_(make_age_choice("defaults for")), targets_("default ") {
        head().addWidget(make_label("Later admissions of", Look::Caution));
        head().addWidget(age_);
        head().addStretch();
        for (const auto& [label, field] : {std::pair("ICP target, mmHg", targets_.icp),
                                           std::pair("CPP target, mmHg", targets_.cpp)}) {
            head().addWidget(make_label(label));
            head().addWidget(field);
        }
        connect(age_, &QComboBox::currentIndexChanged, this, [this] { change_age(); });
        add_action("Factory settings", [this] {
            list(stay_.factory_defaults(*shown_));
            return QString("Press Save to keep them.");
        });
        add_action(
            "Save the defaults",
            [this] {
                for (const auto& [age, defaults] : with_shown()) {
                    stay_.set_unit_defaults(age, defaults);
                }
                return QString("Saved. The present patient keeps their own limits.");
            },
            Look::Primary);
    }

    void refresh(const MonitorStatus& /*status*/) override {
        if (!shown_) {
            change_age();
        }
    }

private:
    const std::map<AgeGroup, UnitDefaults>& with_shown() {
        if (shown_) {
            typed_[*shown_] = {targets_.value(), edited()};
        }
        return typed_;
    }

    void change_age() {
        const bool possible = carry_out([this] {
            with_shown();
            shown_ = static_cast<AgeGroup>(age_->currentIndex());
            list(typed_.contains(*shown_) ? typed_[*shown_] : stay_.unit_defaults(*shown_));
            return QString();
        });
        if (!possible) {
            const QSignalBlocker quiet(age_);
            age_->setCurrentIndex(static_cast<int>(*shown_));
        }
    }

    void list(const UnitDefaults& defaults) {
        targets_.set_value(defaults.targets);
        show_rules(defaults.rules, [](Role) { return true; });
    }

    Stay& stay_;
    QComboBox* age_;
    TargetFields targets_;
    std::optional<AgeGroup> shown_;
    std::map<AgeGroup, UnitDefaults> typed_;
};

}  // namespace

BedsidePage* make_recent_alarms_page(Monitor& monitor) {
    return new RecentAlarmsPage(monitor.alarms());
}

BedsidePage* make_limits_page(Monitor& monitor) {
    return new LimitsPage(monitor);
}

BedsidePage* make_unit_defaults_page(Stay& stay) {
    return new UnitDefaultsPage(stay);
}

QStringList alarms_off(const Alarms& alarms, const AlarmStatus& status) {
    QStringList off;
    for (const AlarmRule& rule : alarms.alarm_rules()) {
        if (!rule.enabled && !rule.optional) {
            off.push_back(to_qt(rule.label));
        }
    }
    for (const std::string& alarm : status.unavailable) {
        off.push_back(to_qt(alarm));
    }
    return off;
}

}  // namespace monro::ui
