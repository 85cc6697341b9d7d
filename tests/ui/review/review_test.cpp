#include "core/store/session_view.h"
#include "tests/support/paths.h"
#include "ui/review/review_workspace.h"
#include "ui/review/timeline.h"

#include <QApplication>
#include <QComboBox>
#include <QKeyEvent>
#include <QLineEdit>
#include <QListWidget>
#include <QPushButton>
#include <QTimer>
#include <gtest/gtest.h>

namespace monro::ui {
namespace {

class Review : public testing::Test {
protected:
    void SetUp() override {
        std::string csv = "time,icp\n";
        for (int i = 0; i < 12000; ++i) {
            csv += std::to_string(i / 100.0) + "," + std::to_string(12 + 2 * std::sin(0.07 * i)) +
                   "\n";
        }
        review.show();
        review.open_file(folder.write("ward.csv", csv), {});
    }
    void press(const char* name) { review.findChild<QPushButton*>(name)->click(); }
    [[nodiscard]] store::SessionView stored() const {
        return store::SessionView(folder / "ward.monro");
    }
    [[nodiscard]] Timeline& timeline() const {
        return *dynamic_cast<Timeline*>(review.findChild<QWidget*>("timeline"));
    }

    test::TempFolder folder;
    ReviewWorkspace review{folder.path()};
};

TEST_F(Review, ImportsListsAndSearches) {
    EXPECT_NEAR(timeline().to_s(), 120, 0.01);
    EXPECT_EQ(stored().analyses().size(), 1U);
    const auto* sessions = review.findChild<QListWidget*>("sessions");
    ASSERT_EQ(sessions->count(), 1);
    review.findChild<QLineEdit*>("search")->setText("WARD");
    EXPECT_FALSE(sessions->item(0)->isHidden());
    review.findChild<QLineEdit*>("search")->setText("other");
    EXPECT_TRUE(sessions->item(0)->isHidden());
    EXPECT_THROW(review.open_file(folder.write("empty.csv", ""), {}), Error);
    EXPECT_FALSE(std::filesystem::exists(folder / "empty.monro"));
}

TEST_F(Review, ZoomsAndPansByKeyboard) {
    for (const Qt::Key key : {Qt::Key_Up, Qt::Key_Right}) {
        QKeyEvent event(QEvent::KeyPress, key, {});
        QApplication::sendEvent(&timeline(), &event);
    }
    EXPECT_NEAR(timeline().from_s(), 45, 0.01);
    EXPECT_NEAR(timeline().to_s(), 105, 0.01);
}

TEST_F(Review, MarksRemovesAndUndoes) {
    press("10 s");
    press("Mark artefact");
    EXPECT_NEAR(stored().events().at(0).time_s, 55, 0.01);
    auto* events = review.findChild<QListWidget*>("events");
    events->setCurrentItem(events->findItems("artefact: marked", Qt::MatchContains).at(0));
    press("Remove");
    EXPECT_TRUE(stored().events().empty());
    press("Undo");
    EXPECT_EQ(stored().events().size(), 1U);
    press("Undo");
    EXPECT_TRUE(stored().events().empty());
}

TEST_F(Review, ReanalysisKeepsBothResults) {
    QTimer::singleShot(0, &review, [this] { press("Analyse"); });
    press("Re-analyse…");
    EXPECT_EQ(stored().analyses().size(), 2U);
    EXPECT_EQ(review.findChild<QComboBox*>("analysis")->currentText(), "Analysis 2");
}

}  // namespace
}  // namespace monro::ui
