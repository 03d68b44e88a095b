package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.testing.Together;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CountersTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
        const Orgs = table("orgs", { id: schema.id() });
        const Tickets = table("tickets", {
          id: schema.id(),
          org_id: schema.ref("orgs", { required: true }),
          number: schema.counter({ per: "org_id", required: true }),
          code: schema.string({ unique: true }),
        });
        const Invoices = table("invoices", { id: schema.id(), number: schema.counter() });
        const add = (...orgs) => Tickets.insert(orgs.map((org_id) => ({ org_id }))).map((row) => row.number);
        """);
    }

    @BeforeEach
    void twoOrganisations() {
        site.sql(
                "DELETE FROM tickets; DELETE FROM orgs; DELETE FROM _basil_counters; INSERT INTO orgs VALUES ('a'), ('b')");
    }

    @Test
    void eachParentCountsFromOne() {
        gives(
                "[add('a', 'b', 'a'), add('b'), Invoices.insert([{}, {}]).map((row) => row.number)]",
                "[[1, 1, 2], [2], [1, 2]]");
        gives("Orgs.insert({ id: 'c', tickets: [{}, {}] }); Tickets.max('number', { org_id: 'c' })", "2");
    }

    @Test
    void concurrentInsertsLeaveNoGapAndNoDuplicate() {
        Together.run(
                12,
                60,
                i -> run(List.of("add('a', 'b')", "add('b', 'a')", "db.transaction(() => [add('b'), add('a')])")
                                .get(i % 3))
                        .expect(200));
        assertThat(site.column("SELECT count(DISTINCT number) || ' to ' || max(number) FROM tickets GROUP BY org_id"))
                .containsExactly("60 to 60", "60 to 60");
    }

    @Test
    void aFailedWriteUsesNoNumberAndADeletedRowKeepsItsOwn() {
        run("Tickets.insert({ org_id: 'a', code: 'x' })").expect(200);
        run("Tickets.insert({ org_id: 'a', code: 'x' })").expect(409);
        gives("[add('a'), Tickets.deleteWhere({ number: 2 }), add('a')]", "[[2], {affected: 1}, [3]]");
    }

    @Test
    void numbersThatAreStoredOrGivenAreSkipped() {
        site.sql("INSERT INTO tickets (id, org_id, number) VALUES ('old', 'a', 40)");
        run("Tickets.insert({ org_id: 'a', number: 7 })").expectFaults(400, "number READ_ONLY");
        gives(
                "[add('a'), Tickets.unrestricted({ setReadOnly: true }).insert([{ org_id: 'a' }, { org_id: 'a', number: 90 }]).map((row) => row.number)]",
                "[[41], [91, 90]]");
    }

    @Test
    void anEntityCountsToo() {
        Client admin = site.as("root", "admin");
        String entity = """
        {name: 'slips', history: true, policy: {set: {at: 'now()'}, read: true, create: true},
         fields: {desk: {type: 'string'}, n: {type: 'counter', per: 'desk'}, at: {type: 'datetime'}},
         rules: [{check: {desk: {_neq: 'closed'}}, whenChanged: ['desk']}]}""";
        admin.post("/api/_admin/entities", entity).expect(201);
        site.as("ann")
                .post("/api/slips?select=n", "[{desk: 'a'}, {}, {desk: 'a'}]")
                .expect(201, "[{n: 1}, {n: 1}, {n: 2}]");
        admin.get("/api/slips?select=count()&at=gt.2020-01-01").expect(200, "[{count: 3}]");
        assertThat(admin.get("/api/_admin/entities/slips/module").expect(200).text())
                .contains(
                        "schema.counter({ per: \"desk\" })",
                        "history: true",
                        "set: { at: op.now() }",
                        "whenChanged: [\"desk\"]");
        admin.delete("/api/_admin/entities/slips?confirm=true").expect(204);
        admin.post("/api/_admin/entities", entity).expect(201);
        admin.post("/api/slips?select=n", "{desk: 'a'}").expect(201, "{n: 1}");
    }

    @Test
    void aRowKeepsItsNumberUntilItMovesToAnotherParent() {
        run("add('b', 'b'); Tickets.insert({ id: 't', org_id: 'a' })").expect(200);
        gives(
                "[Tickets.upsert({ id: 't', org_id: 'a', code: 'x' }).number, Tickets.update('t', { org_id: 'a' }).number]",
                "[1, 1]");
        gives(
                "[Tickets.update('t', { org_id: 'b' }).number, Tickets.upsert({ id: 't', org_id: 'a' }).number]",
                "[3, 2]");
        gives(
                "Tickets.updateWhere({ org_id: 'b' }, { org_id: 'a' }); Tickets.all({ order: 'number' }).map((row) => row.number)",
                "[2, 3, 4]");
    }
}
