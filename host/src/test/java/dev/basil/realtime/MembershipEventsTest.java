package dev.basil.realtime;

import dev.basil.testing.Events;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** With many subscribers, a row's members are looked up once. Each must still get just what their own read would give. */
class MembershipEventsTest extends OnBothDatabases {
    private static final int STRANGERS = 24;

    private final List<Events> open = new ArrayList<>();

    @Override
    protected void prepare(TestSite site) {
        site.module("_tables.js", """
                const table = (name, fields, options) =>
                  schema.table(schema.define(name, { id: schema.id(), ...fields }), db, name, options);
                const member = op.exists("members", { team: op.outer("team"), person: caller.id });
                const readsDoc = op.or({ author: caller.id }, member);
                export const Teams = table("teams", {});
                export const Members = table("members", { team: schema.ref("teams", { onDelete: "cascade" }), person: schema.string() });
                export const Docs = table("docs", { team: schema.ref("teams"), author: schema.string() }, { policy: { read: readsDoc } });
                export const Notes = table("notes", { doc: schema.ref("docs") }, {
                  policy: { read: op.exists("docs", op.and({ id: op.outer("doc") }, readsDoc)) },
                });""")
                .module(
                        "docs.js",
                        "import { Docs } from './_tables.js'; export default api.resource(Docs, { realtime: true });")
                .module(
                        "notes.js",
                        "import { Notes } from './_tables.js'; export default api.resource(Notes, { realtime: true });")
                .module("write.js", """
                import * as tables from "./_tables.js";
                export const post = api.public((req) => db.transaction(() => {
                  for (const [name, method, ...values] of req.body) tables[name].unrestricted()[method](...values);
                }));""");
    }

    @AfterEach
    void closeStreams() {
        open.forEach(Events::close);
    }

    @Test
    void eventsFollowMembershipsAsTheyAreAtEachChange() {
        write("['Teams','insert',[{id:'red'},{id:'blue'}]],['Members','insert',{id:'m',team:'red',person:'ann'}]");
        List<Events> strangers = subscribeStrangers("docs");
        Events ann = subscribe("ann", "docs");
        Events bob = subscribe("bob", "docs");

        write("['Docs','insert',[{id:'a',team:'red'},{id:'b',team:'blue'},{id:'c',author:'bob'}]]");
        ann.expect("insert", "{id:'a'}");
        bob.expect("insert", "{id:'c'}");

        write("['Members','insert',{team:'blue',person:'bob'}]");
        write("['Docs','update','a',{team:'blue'}]");
        ann.expect("leave", "{id:'a'}");
        bob.expect("update", "{id:'a'}");

        write("['Docs','update','b',{team:'red'}]");
        ann.expect("update", "{id:'b'}");
        write("['Members','delete','m'],['Docs','delete','b']");
        ann.expect("delete", "{id:'b'}");

        write("['Docs','insert',{id:'last',author:'stranger'}]");
        strangers.forEach(events -> events.expect("insert", "{id:'last'}"));
    }

    @Test
    void aRuleThatLooksThroughTwoTablesIsFollowed() {
        write("['Teams','insert',{id:'green'}],['Members','insert',{team:'green',person:'cy'}]");
        write("['Docs','insert',[{id:'x',team:'green',author:'dee'},{id:'y',author:'stranger'}]]");
        List<Events> strangers = subscribeStrangers("notes");
        List<Events> readers = List.of(subscribe("cy", "notes"), subscribe("dee", "notes"));

        write("['Notes','insert',[{id:'n1',doc:'x'},{id:'n2'},{id:'n3',doc:'y'}]]");
        readers.forEach(events -> events.expect("insert", "{id:'n1'}"));
        strangers.forEach(events -> events.expect("insert", "{id:'n3'}"));
    }

    private List<Events> subscribeStrangers(String table) {
        return Stream.generate(() -> subscribe("stranger", table))
                .limit(STRANGERS)
                .toList();
    }

    private Events subscribe(String person, String table) {
        open.add(new Events(site.as(person), "/api/" + table + "?select=id"));
        return open.get(open.size() - 1);
    }

    private void write(String steps) {
        http.post("/api/write", "[" + steps + "]").expect(204);
    }
}
