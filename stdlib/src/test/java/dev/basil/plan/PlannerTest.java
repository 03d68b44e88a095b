package dev.basil.plan;

import static dev.basil.testing.Notation.query;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.schema.catalog.QualifiedName;
import dev.basil.testing.OnDocsDatabase;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlannerTest extends OnDocsDatabase {
    @Test
    void outputsFollowTheSelectionUnderTheirAliases() {
        ReadPlan plan = plan("docs", "select=name:title,team:teams(name),id");

        assertThat(plan.outputs()).map(ReadPlan.Output::key).containsExactly("name", "team", "id");
    }

    @Test
    void aParentIsEmbeddedAsAnObjectAndChildrenAsAnArray() {
        assertThat(plan("teams", "select=docs(id)").outputs())
                .map(output -> ((Expression.Nested) output.value()).shape())
                .containsExactly(Expression.Nested.Shape.OBJECTS);
        assertThat(plan("docs", "select=teams(id)").outputs())
                .map(output -> ((Expression.Nested) output.value()).shape())
                .containsExactly(Expression.Nested.Shape.OBJECT);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            select=id                   | id asc
            order=score.desc            | score desc, id asc
            order=id.desc               | id desc
            order=owner,score.desc      | owner asc, score desc, id asc
            """)
    void everyOrderEndsWithTheKeySoThatPagesNeverOverlap(String query, String order) {
        assertThat(plan("docs", query).order())
                .map(sort ->
                        ((Expression.ColumnRef) sort.value()).column().name() + (sort.descending() ? " desc" : " asc"))
                .containsExactly(order.split(", "));
    }

    @Test
    void anAggregateGroupsThePlan() {
        assertThat(plan("docs", "select=owner,score.sum()").isGrouped()).isTrue();
        assertThat(plan("docs", "select=owner,score").isGrouped()).isFalse();
    }

    @Test
    void aTableThatOnlyAPolicyLooksIntoIsReadButNotNamed() {
        declare("{docs: {policy: {read: ['exists', 'members', ['eq', 'who', ['outer', 'owner'], {}]]}}}");
        Planner planner = reader(ANN).planner();
        planner.read(model.table("teams"), query("select=docs(id)"));

        assertThat(planner.tablesNamed()).map(QualifiedName::name).containsExactlyInAnyOrder("teams", "docs");
        assertThat(planner.tablesRead().orElseThrow())
                .map(QualifiedName::name)
                .containsExactlyInAnyOrder("teams", "docs", "members");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            select=titel       | 400 | column docs.titel does not exist
            order=titel        | 400 | column docs.titel does not exist
            select=temas(id)   | 400 | Could not find a relationship between 'docs' and 'temas' in the schema cache
            score=is.true      | 400 | argument of IS TRUE must be type boolean, not type integer
            select=title.sum() | 404 | function sum(text) does not exist
            """)
    void aBadQueryIsRefusedBeforeAnySqlIsMade(String query, int status, String message) {
        expectFailure(() -> plan("docs", query), status, message);
    }

    private ReadPlan plan(String table, String query) {
        return reader(ANN).planner().read(model.table(table), query(query));
    }
}
