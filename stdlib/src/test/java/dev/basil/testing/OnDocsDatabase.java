package dev.basil.testing;

import static dev.basil.testing.Notation.caller;
import static dev.basil.testing.Notation.json;
import static dev.basil.testing.Notation.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.basil.db.Session;
import dev.basil.engine.read.Page;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.write.RowWriter;
import dev.basil.model.Model;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.access.Caller;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.plan.Viewer;
import dev.basil.query.Mutation;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs a class's tests on SQLite and then on PostgreSQL, with no server. Each test starts with the same rows and no rules. */
@ParameterizedClass(name = "on {0}")
@EnumSource(Backend.class)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class OnDocsDatabase {
    protected static final Caller ANN = caller("ann", "user");
    protected static final Caller BOB = caller("bob", "user");
    protected static final Caller EDITOR = caller("eve", "editor");
    protected static final Caller ADMIN = caller("root", "admin");
    protected static final Caller SERVICE = caller(null, "service_role");

    /** The tree that a script's <code>{owner: caller.id}</code> becomes. */
    protected static final String OWNED = "['eq', 'owner', ['claim', 'sub'], {}]";

    private static final List<String> ROWS = List.of(
            "DELETE FROM docs",
            "DELETE FROM members",
            "DELETE FROM teams",
            "INSERT INTO teams VALUES (1, 'red'), (2, 'blue')",
            "INSERT INTO members VALUES (1, 1, 'ann'), (2, 2, 'ann'), (3, 2, 'bob')",
            """
            INSERT INTO docs (id, team_id, owner, title, score, done) VALUES
              (1, 1, 'ann', 'plan', 10, true),
              (2, 2, 'ann', 'notes', 20, false),
              (3, 2, 'bob', 'draft', 30, false),
              (4, NULL, NULL, 'stray', NULL, NULL)""");

    @Parameter
    protected Backend backend;

    protected Session session;
    protected Model model;
    protected RuntimePermissions permissions;
    private DocsDatabase docs;

    @BeforeParameterizedClassInvocation
    void openDatabase(Backend chosen) {
        docs = new DocsDatabase(chosen);
    }

    @AfterParameterizedClassInvocation
    void closeDatabase() {
        docs.close();
    }

    @BeforeEach
    void resetRowsAndRules() {
        docs.execute(ROWS);
        declare("{}");
        permissions = RuntimePermissions.NONE;
        session = docs.database().session();
    }

    @AfterEach
    void closeSession() {
        session.close();
    }

    /** Gives the tables their options, as in <code>{docs: {softDelete: true}}</code>. */
    protected void declare(String optionsByTable) {
        model = docs.model(optionsByTable);
    }

    /** Reads as a script does on the caller's behalf. */
    protected RowReader reader(Caller caller) {
        return new RowReader(
                model, session, Viewer.of(caller, Viewer.AccessMode.SCRIPT, RequestCallbacks.NONE, permissions));
    }

    protected Page read(Caller caller, String table, String query) {
        return reader(caller).read(model.table(table), query(query));
    }

    /** Changes docs, and returns the number of rows that were touched. */
    protected long write(Caller caller, Mutation mutation) {
        return new RowWriter(reader(caller))
                .write(model.table("docs"), mutation, null)
                .affected();
    }

    protected static void expectRows(Page page, String rows) {
        assertThat(Json.parse(page.json())).isEqualTo(json(rows));
    }

    protected static void expectIds(Page page, Integer... ids) {
        assertThat(page.parsed()).map(row -> row.path("id").intValue()).containsExactly(ids);
    }

    protected static void expectFailure(ThrowingCallable work, int status, String message) {
        assertThatExceptionOfType(Failure.class)
                .isThrownBy(work)
                .extracting(Failure::status, Failure::message)
                .containsExactly(status, message);
    }
}
