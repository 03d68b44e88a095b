package dev.basil.plan;

import static dev.basil.testing.Notation.update;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.OnDocsDatabase;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FieldRuleTest extends OnDocsDatabase {
    @Test
    void aFieldForOtherRolesIsLeftOutOfARow() {
        score("read: ['editor']");

        assertThat(read(ANN, "docs", "").keys())
                .containsExactly("id", "team_id", "owner", "title", "done", "deleted_at");
        expectRows(read(EDITOR, "docs", "select=score&id=eq.1"), "[{score: 10}]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            docs  | select=score
            docs  | score=gt.10
            docs  | order=score
            docs  | select=score.sum()
            teams | select=docs(score)
            """)
    void aFieldForOtherRolesCannotBeNamed(String table, String query) {
        score("read: ['editor']");

        expectFailure(() -> read(ANN, table, query), 400, "column docs.score does not exist");
    }

    @Test
    void aFieldWithAConditionIsNullInOtherRowsForFiltersOrderAndAggregatesToo() {
        score("read: {where: " + OWNED + "}");

        expectRows(read(ANN, "docs", "select=score&id=in.(2,3)"), "[{score: 20}, {score: null}]");
        expectIds(read(ANN, "docs", "score=gt.10"), 2);
        expectIds(read(ANN, "docs", "order=score.desc.nullslast"), 2, 1, 3, 4);
        expectRows(read(ANN, "docs", "select=score.sum()"), "[{sum: 30}]");
    }

    @Test
    void aPolicySeesAFieldThatTheCallerCannot() {
        declare("{docs: {fields: {score: {read: false}}, policy: {read: ['gt', 'score', ['value', 10], {}]}}}");

        expectIds(read(ANN, "docs", ""), 2, 3);
    }

    @Test
    void aFieldIsWrittenOnlyByItsRoles() {
        score("write: ['editor']");

        expectFailure(() -> write(ANN, update("id=eq.1", "{score: 1}")), 403, "score is not yours to set");
        write(EDITOR, update("id=eq.2", "{score: 2}"));
        expectRows(read(ANN, "docs", "select=score&id=lte.2"), "[{score: 10}, {score: 2}]");
    }

    @Test
    void aFieldWithAConditionIsWrittenOnlyInRowsThatMeetIt() {
        score("write: {where: " + OWNED + "}");

        expectFailure(() -> write(BOB, update("id=eq.2", "{score: 2}")), 403, "score is not yours to set");
        write(BOB, update("id=eq.3", "{score: 3}"));
        expectRows(read(BOB, "docs", "select=score&id=in.(2,3)"), "[{score: 20}, {score: 3}]");
    }

    private void score(String rules) {
        declare("{docs: {fields: {score: {" + rules + "}}}}");
    }
}
