#include "app/cohort/cohort_tables.h"
#include "tests/support/paths.h"
#include "tests/support/program.h"

#include <gmock/gmock.h>

namespace monro::app {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;

class LoadCohort : public testing::Test {
protected:
    dsp::JoinedCohort load(std::string_view groups) {
        return load_cohort({results, folder.write("groups.csv", groups)});
    }
    std::string refusal(std::string_view groups) {
        try {
            load(groups);
        } catch (const Error& error) {
            return error.what();
        }
        return {};
    }

    test::TempFolder folder;
    std::filesystem::path results =
        folder.write("summary.csv",
                     "recording,format,icp,prx\nward/a.edf,edf,10,\nward/"
                     "é.h5,icm,12,\nb.csv,csv,20,\nb.edf,edf,21,\n");
};

TEST_F(LoadCohort, TakesTheGroupsAsPeopleSaveThem) {
    for (const std::string_view table :
         {"recording,group,age\nward/a.edf,NPH,61.5\nward/é.h5,NPH,\nb.csv,control,70\n",
          "\xEF\xBB\xBFStudy "
          "4;;\r\n\r\nID;Group;Age\r\nA;NPH;61,5\r\n\xE9;nph;NA\r\n;;\r\nB.CSV;control;70\r\n",
          "\"\",\"age\",\"file\",\"group\"\n\"1\",61.5,\"ward\\a\",\"NPH\"\n\"2\",NA,\"é.h5\","
          "\"NPH\"\n\"3\",70,\"b.csv\",\"control\"\n",
          "name\tdiagnosis\tage\tremark\na.edf\tNPH "
          "\t61.5\t\"two\nlines\"\né\tNPH\nb.csv\tcontrol\t70\t\nlost\tNPH\t1"}) {
        SCOPED_TRACE(table);
        const dsp::JoinedCohort joined = load(table);
        EXPECT_THAT(joined.cohort.groups, ElementsAre("NPH", "NPH", "control"));
        ASSERT_EQ(joined.cohort.features.size(), 1U);
        EXPECT_THAT(joined.cohort.features[0].values, ElementsAre(10, 12, 20));
        ASSERT_EQ(joined.cohort.covariates.size(), 1U);
        EXPECT_THAT(joined.cohort.covariates[0].values, ElementsAre(61.5, IsNan(), 70));
        EXPECT_THAT(joined.warnings,
                    testing::Contains(HasSubstr("in no group and were left out: b.edf")));
    }
}

TEST_F(LoadCohort, NamesTheCauseOfAnAmbiguity) {
    EXPECT_THAT(refusal("id,group\nb,x\n"), HasSubstr("groups.csv: 'b' could be b.csv or b.edf"));
    EXPECT_THAT(refusal("id,group\na,x\na.edf,y\n"), HasSubstr("ward/a.edf twice"));
    EXPECT_THAT(refusal("id,group,age\na,x,61,5\n"), HasSubstr("line 2 has 4 fields"));
    EXPECT_THAT(refusal("id,group\nz,x\n"), HasSubstr("such as ward/a.edf"));
    EXPECT_THAT(load("id,group,age\na,x,61\né,x,about 60\n").warnings,
                testing::Contains(HasSubstr("age ('about 60')")));
    EXPECT_THAT(refusal(""), HasSubstr("no table"));
}

TEST_F(LoadCohort, CompareKeepsGroupNamesAsTextAndItsInputsWhole) {
    const std::string groups =
        folder.write("g.csv", "id,group\na,=A1\né,=A1\nb.csv,no\nb.edf,no\n");
    const auto result = test::run_cli({"compare", folder.path(), "--groups", groups, "--out", "-"});
    EXPECT_THAT(result.out, HasSubstr("\nicp,'=A1,2,11,10.5,11.5,no,2,20.5,"));
    EXPECT_THAT(test::run_cli({"compare", results, "--groups", groups}).out, HasSubstr("< 16"));
    EXPECT_EQ(
        test::run_cli({"compare", folder.path(), "--groups", groups, "--out", results}).status, 1);
    EXPECT_THAT(test::run_cli({"compare", results, "--groups", groups, "--feature", "ipc"}).err,
                HasSubstr("'ipc'"));
}

}  // namespace
}  // namespace monro::app
