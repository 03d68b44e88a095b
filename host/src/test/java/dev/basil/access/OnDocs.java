package dev.basil.access;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;

/**
 * Documents in folders that are open to all, so that only the policy on documents decides. Ann owns 1 and 2, and shares 2
 * with Bob, who owns 3.
 */
abstract class OnDocs extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.module("_tables.js", """
                const serial = schema.id({ format: "serial" });
                export const Folders = schema.table(schema.define("Folder", { id: serial, name: schema.string() }), db, "folders");
                const own = { owner_id: caller.id };
                export const Docs = schema.table(schema.define("Doc", {
                  id: serial,
                  folder_id: schema.ref("folders"),
                  owner_id: schema.string({ required: true }),
                  title: schema.string(),
                  size: schema.integer({ default: 0 }),
                  remark: schema.string({ read: own }),
                }), db, "docs", { policy: {
                  set: own,
                  read: op.or(own, op.exists("shares", { doc_id: op.outer("id"), user_id: caller.id })),
                  create: op.not(caller.hasRole("guest")),
                  update: { ...own, size: op.lt(1000) },
                  delete: own,
                } });
                export const Shares = schema.table(schema.define("Share", {
                  id: serial, doc_id: schema.integer(), user_id: schema.string(),
                }), db, "shares", { policy: {} });
                export const Notes = schema.table(schema.define("Note", {
                  id: serial, doc_id: schema.ref("docs", { onDelete: "cascade" }), owner_id: schema.string(), title: schema.string(),
                }), db, "notes", { policy: schema.ownedBy("owner_id") });""");
        for (String table : List.of("Folders", "Docs", "Notes")) {
            site.module(
                    table.toLowerCase(Locale.ROOT) + ".js",
                    "import { %1$s } from './_tables.js'; export default api.resource(%1$s, { access: 'public', page: { max: 5000 } });"
                            .formatted(table));
        }
        site.module("script.js", """
                import { Docs, Folders } from "./_tables.js";
                const reads = {
                  all: () => Docs.all(),
                  query: (req) => Docs.query(req),
                  find: () => [1, 2, 3].map((key) => Docs.find(key)).filter(Boolean),
                  exists: () => [1, 2, 3].filter((key) => Docs.exists({ id: key })).map((key) => ({ id: key })),
                  through: () => [1, 2, 3].filter((key) => Folders.exists(op.exists(Docs, { id: key }))).map((key) => ({ id: key })),
                  embed: () => Folders.find(1, { select: "docs(id)" }).docs,
                  count: () => Docs.count(),
                  sum: () => Docs.sum("size"),
                  unrestricted: () => Docs.unrestricted().all(),
                };
                export const getById = api.public((req) => reads[req.params.id](req) ?? 0);
                export const post = api.public((req) => Docs.insert(req.body));
                export const put = api.public((req) => Docs.upsert(req.body));
                export const patch = api.public((req) => Docs.update(req.params.id, req.body) ?? api.notFound());
                export const del = api.public((req) => (Docs.delete(req.params.id).affected ? null : api.notFound()));""");
    }

    @BeforeEach
    void reset() {
        site.sql("""
                DELETE FROM notes; DELETE FROM shares; DELETE FROM docs; DELETE FROM folders;
                INSERT INTO folders (id, name) VALUES (1, 'all');
                INSERT INTO docs (id, folder_id, owner_id, title, size, remark)
                  VALUES (1, 1, 'ann', 'a', 1, 'x'), (2, 1, 'ann', 'b', 10, 'y'), (3, 1, 'bob', 'c', 100, 'z');
                INSERT INTO shares (id, doc_id, user_id) VALUES (1, 2, 'bob');""");
    }
}
