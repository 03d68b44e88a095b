package dev.basil.db.sql;

import static dev.basil.testing.Notation.query;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.plan.ReadPlan;
import dev.basil.testing.Backend;
import dev.basil.testing.OnDocsDatabase;
import java.util.List;
import org.junit.jupiter.api.Test;

class SelectRendererTest extends OnDocsDatabase {
    @Test
    void aValueIsBoundAndTheKeyEndsTheOrder() {
        Sql sql = page("docs", "select=id,name:title&title=eq.it's&order=score.desc&limit=2&offset=4");

        expectOn(Backend.SQLITE, sql, List.of("it's", 4L), """
                SELECT json_object('id', r.c0, 'name', r.c1) AS object
                FROM (SELECT t0."id" AS c0, t0."title" AS c1 FROM "docs" AS t0
                WHERE t0."title" = ?
                ORDER BY t0."score" DESC NULLS FIRST, t0."id" LIMIT 2 OFFSET ?) r""");
        expectOn(Backend.POSTGRES, sql, List.of("it's", 4L), """
                SELECT row_to_json(o.*) AS object
                FROM (SELECT t0."id" AS c0, t0."title" AS c1 FROM "public"."docs" AS t0
                WHERE t0."title" = ?
                ORDER BY t0."score" DESC NULLS FIRST, t0."id" LIMIT 2 OFFSET ?) r,
                LATERAL (SELECT r.c0 AS "id", r.c1 AS "name") o""");
    }

    @Test
    void logicKeepsItsGrouping() {
        Sql sql = page("docs", "select=id&not.or=(score.gt.1,and(done.is.true,owner.in.(a,b)))&title=like.p*");

        expectOn(Backend.SQLITE, sql, List.of(1L, "a", "b", "p*"), """
                SELECT json_object('id', r.c0) AS object
                FROM (SELECT t0."id" AS c0 FROM "docs" AS t0
                WHERE (NOT ((t0."score" > ? OR (iif(typeof(t0."done") = 'text', basil_truth(t0."done"), t0."done" <>
                  0) IS TRUE AND t0."owner" IN (?, ?)))) AND t0."title" GLOB ?)
                ORDER BY t0."id") r""");
        expectOn(Backend.POSTGRES, sql, List.of("1", "{\"a\",\"b\"}", "p%"), """
                SELECT row_to_json(o.*) AS object
                FROM (SELECT t0."id" AS c0 FROM "public"."docs" AS t0
                WHERE (NOT ((t0."score" > ? OR (t0."done" IS TRUE AND t0."owner" = ANY (?)))) AND t0."title" LIKE ?)
                ORDER BY t0."id") r,
                LATERAL (SELECT r.c0 AS "id") o""");
    }

    @Test
    void anEmbedIsASubqueryOfTheSameStatement() {
        Sql sql = page("teams", "select=docs(id)&docs.limit=3");

        expectOn(Backend.SQLITE, sql, List.of(), """
                SELECT json_object('docs', json(r.c0)) AS object
                FROM (SELECT (SELECT json_group_array(json(json_object('id', r.c0)))
                FROM (SELECT t1."id" AS c0 FROM "docs" AS t1
                WHERE t1."team_id" = t0."id"
                ORDER BY t1."id" LIMIT 3) r) AS c0 FROM "teams" AS t0
                ORDER BY t0."id") r""");
        expectOn(Backend.POSTGRES, sql, List.of(), """
                SELECT row_to_json(o.*) AS object
                FROM (SELECT (SELECT coalesce(json_agg(row_to_json(o.*)), '[]')
                FROM (SELECT t1."id" AS c0 FROM "public"."docs" AS t1
                WHERE t1."team_id" = t0."id"
                ORDER BY t1."id" LIMIT 3) r,
                LATERAL (SELECT r.c0 AS "id") o) AS c0 FROM "public"."teams" AS t0
                ORDER BY t0."id") r,
                LATERAL (SELECT r.c0 AS "docs") o""");
    }

    @Test
    void groupsAreNamedByPosition() {
        Sql sql = page("docs", "select=owner,score.max()");

        expectOn(Backend.SQLITE, sql, List.of(), """
                SELECT json_object('owner', r.c0, 'max', r.c1) AS object
                FROM (SELECT t0."owner" AS c0, max(t0."score") AS c1 FROM "docs" AS t0 GROUP BY 1
                ORDER BY 1 NULLS LAST) r""");
        expectOn(Backend.POSTGRES, sql, List.of(), """
                SELECT row_to_json(o.*) AS object
                FROM (SELECT t0."owner" AS c0, max(t0."score") AS c1 FROM "public"."docs" AS t0 GROUP BY 1
                ORDER BY 1 NULLS LAST) r,
                LATERAL (SELECT r.c0 AS "owner", r.c1 AS "max") o""");
    }

    @Test
    void aPolicyAFieldRuleAndSoftDeletionArePartOfTheStatement() {
        declare(
                "{docs: {softDelete: true, policy: {read: ['exists', 'members', ['eq', 'who', ['outer', 'owner'], {}]]},"
                        + " fields: {score: {read: {where: " + OWNED + "}}}}}");
        Sql sql = page("docs", "select=score");

        expectOn(Backend.SQLITE, sql, List.of("ann"), """
                SELECT json_object('score', r.c0) AS object
                FROM (SELECT (CASE WHEN t0."owner" = ? THEN t0."score" END) AS c0 FROM "docs" AS t0
                WHERE (t0."deleted_at" IS NULL AND EXISTS (SELECT 1 FROM "members" AS t1
                WHERE t1."who" = t0."owner"))
                ORDER BY t0."id") r""");
        expectOn(Backend.POSTGRES, sql, List.of("ann"), """
                SELECT row_to_json(o.*) AS object
                FROM (SELECT (CASE WHEN t0."owner" = ? THEN t0."score" END) AS c0 FROM "public"."docs" AS t0
                WHERE (t0."deleted_at" IS NULL AND EXISTS (SELECT 1 FROM "public"."members" AS t1
                WHERE t1."who" = t0."owner"))
                ORDER BY t0."id") r,
                LATERAL (SELECT r.c0 AS "score") o""");
    }

    @Test
    void aCountIsOneMoreRowOfTheSameStatement() {
        Sql sql = renderer().page(plan("teams", "select=id&limit=1"), false, 100);

        expectOn(Backend.SQLITE, sql, List.of(), """
                SELECT json_object('id', r.c0) AS object, CAST(NULL AS text) AS place
                FROM (SELECT t0."id" AS c0 FROM "teams" AS t0
                ORDER BY t0."id" LIMIT 1) r
                UNION ALL SELECT NULL, CAST(count(*) AS text)
                FROM (SELECT 1 FROM "teams" AS t0 LIMIT 100) r""");
        expectOn(Backend.POSTGRES, sql, List.of(), """
                SELECT row_to_json(o.*) AS object, CAST(NULL AS text) AS place
                FROM (SELECT t0."id" AS c0 FROM "public"."teams" AS t0
                ORDER BY t0."id" LIMIT 1) r,
                LATERAL (SELECT r.c0 AS "id") o
                UNION ALL SELECT NULL, CAST(count(*) AS text)
                FROM (SELECT 1 FROM "public"."teams" AS t0 LIMIT 100) r""");
    }

    @Test
    void onlyPostgresLocksRows() {
        Sql sql = renderer().lockOnly(plan("teams", "id=eq.1"));

        expectOn(Backend.SQLITE, sql, List.of(1L), """
                SELECT 1 FROM "teams" AS t0
                WHERE t0."id" = ?
                ORDER BY t0."id"
                """);
        expectOn(Backend.POSTGRES, sql, List.of("1"), """
                SELECT 1 FROM "public"."teams" AS t0
                WHERE t0."id" = ?
                ORDER BY t0."id" FOR NO KEY UPDATE OF t0""");
    }

    private Sql page(String table, String query) {
        return renderer().page(plan(table, query), false, 0);
    }

    private ReadPlan plan(String table, String query) {
        return reader(ANN).planner().read(model.table(table), query(query));
    }

    private SelectRenderer renderer() {
        return new SelectRenderer(session.database().dialect());
    }

    /** Checks the statement if this run is on that database. A line break in the expected text stands for a space. */
    private void expectOn(Backend wanted, Sql sql, List<Object> bindings, String text) {
        if (backend == wanted) {
            assertThat(sql.text()).isEqualToNormalizingWhitespace(text);
            assertThat(sql.bindings()).isEqualTo(bindings);
        }
    }
}
