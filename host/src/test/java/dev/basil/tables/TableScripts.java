package dev.basil.tables;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;

/** Runs each test's JavaScript inside a handler, so that a call and its expected JSON stand side by side. */
abstract class TableScripts extends OnBothDatabases {
    /** Writes /api/run, which evaluates what is posted to it in the scope of these declarations. */
    static void declare(TestSite site, String declarations) {
        site.file("sites/api/run.js", """
    import { api, caller, db, id, op, schema } from "basil";
    const table = (name, fields) => schema.table(schema.define(name, fields), db, name);
    const ids = (rows) => rows.map((row) => row.id);
    %s
    export const post = api.public((req) => eval(req.text()));
    """.formatted(declarations));
    }

    /** The response of a handler that returns the value of the script's last statement. */
    Answer run(String script) {
        return run("", script);
    }

    Answer run(String query, String script) {
        Answer answer = http.send("POST", "/api/run" + query, "text/plain", script.getBytes(UTF_8));
        return new Answer(script + query, answer.response());
    }

    void gives(String script, String json) {
        run(script).expect(200, json);
    }

    /** Expects the script to throw an error whose message holds this text. */
    void throwsError(String script, String message) {
        Answer answer = run("try { " + script + "; 'nothing was thrown' } catch (e) { 'thrown: ' + e.message }");
        assertThat(answer.expect(200).text()).as(script).startsWith("thrown: ").contains(message);
    }
}
