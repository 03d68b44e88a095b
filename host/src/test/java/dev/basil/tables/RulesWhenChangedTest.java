package dev.basil.tables;

import dev.basil.testing.TestSite;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RulesWhenChangedTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
        const Staff = table("staff", { id: schema.id() });
        const Task = schema.define("Task", { id: schema.id(), title: schema.string(), due: schema.date(), who: schema.string(), state: schema.string() });
        const Tasks = schema.table(Task, db, "tasks", {
          rules: [
            { field: "due", check: { due: op.gte(op.now()) }, whenChanged: true },
            { field: "who", check: op.exists("staff", { id: op.outer("who") }), whenChanged: ["who", "state"] },
          ],
        });
        """);
        site.module("tasks.js", "export default api.resource(db.table('tasks'), { access: 'public' });");
    }

    @BeforeEach
    void anOverdueTaskOfSomeoneWhoHasLeft() {
        site.sql(
                "DELETE FROM tasks; DELETE FROM staff; INSERT INTO staff VALUES ('ann'); INSERT INTO tasks (id, due, who) VALUES ('t', '2001-01-01', 'gone')");
    }

    @Test
    void anUpdateThatLeavesTheFieldsAsTheyArePasses() {
        http.patch("/api/tasks/t", "{title: 'a'}").expect(200);
        http.put("/api/tasks/t", "{title: 'b', due: '2001-01-01', who: 'gone'}").expect(200);
        gives("[Tasks.upsert({ id: 't', title: 'c' }).title]", "['c']");
        gives(
                "[{ title: 'd' }, { who: 'gone' }].map((changes) => Tasks.updateWhere({ id: 't' }, changes).affected)",
                "[1, 1]");
    }

    @Test
    void aNewRowOrAChangeToAFieldIsChecked() {
        http.post("/api/tasks", "{due: '2001-01-01', who: 'gone'}").expectFaults(400, "due RULE", "who RULE");
        http.patch("/api/tasks/t", "{due: '2001-01-02'}").expectFaults(400, "due RULE");
        http.patch("/api/tasks?id=eq.t", "{state: 'done'}").expectFaults(400, "who RULE");
        run("Tasks.updateWhere({ id: 't' }, { who: 'bob' })").expectFaults(400, "who RULE");
        http.patch("/api/tasks/t", "{who: 'ann', state: 'done'}").expect(200);
    }
}
