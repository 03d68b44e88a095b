package dev.basil.api.graphql;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import org.junit.jupiter.api.BeforeEach;

/** Ann owns reviews 1 and 2, and Bob owns 3. Book 4 is outside the scope of all but editors. */
abstract class OnBookshop extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.file("queries/first.graphql", "{ booksById(id: 1) { title } }\n")
                .setting("graphql", "{ depth: 4, cost: 20000, persisted: queries }")
                .module("_tables.js", """
                const serial = schema.id({ format: "serial" });
                const table = (name, fields, options) => schema.table(schema.define(name, { id: serial, ...fields }), db, name, options);
                export const authors = table("authors", { name: schema.string({ required: true }), fee: schema.integer({ read: ["editor"], write: ["editor"] }) });
                export const books = table("books", {
                  author_id: schema.ref("authors", { onDelete: "cascade" }), title: schema.string({ required: true }), pages: schema.integer(),
                  draft: schema.boolean({ default: false }), price: schema.decimal(), tags: schema.array(schema.string()), extra: schema.object(),
                });
                export const reviews = table("reviews", {
                  book_id: schema.ref("books", { onDelete: "cascade" }), owner: schema.string(), stars: schema.integer(), remark: schema.string({ read: { stars: op.gt(3) } }),
                }, { policy: schema.ownedBy("owner") });
                export const contracts = table("contracts", { author_id: schema.ref("authors", { onDelete: "cascade" }), terms: schema.string() });
                export const tips = table("tips", { text: schema.string() });
                export const news = table("news", { text: schema.string() });
                export const query = table("query", { type: schema.string() });""");
        serve(site, "authors", "{ access: { read: 'public', create: 'auth', update: 'auth', delete: 'auth' } }");
        serve(
                site,
                "books",
                "{ access: { read: 'public', create: 'auth', update: 'auth', delete: 'auth' }, scope: (req) => req.user?.role === 'editor' ? {} : { draft: false } }");
        serve(site, "reviews", "{}");
        serve(site, "contracts", "{ access: ['editor'] }");
        serve(site, "tips", "{ access: { create: 'public' } }");
        serve(site, "news", "{ access: 'public', cache: '1m' }");
        serve(site, "query", "{ access: 'public' }");
        site.sql("""
                CREATE TABLE "2 odd" (id integer PRIMARY KEY, "full name" text, "__x" text, "_and" text);
                INSERT INTO "2 odd" VALUES (1, 'a', 'b', 'c')""")
                .module(
                        "2-odd.js",
                        "export default api.resource(db.table('2 odd'), { access: 'public' }); export const rateLimit = { requests: 2, window: '1h' };");
    }

    private static void serve(TestSite site, String name, String options) {
        site.module(
                name + ".js",
                "import { %1$s } from './_tables.js'; export default api.resource(%1$s, %2$s);"
                        .formatted(name, options));
    }

    @BeforeEach
    void reset() {
        site.sql("""
                DELETE FROM reviews; DELETE FROM contracts; DELETE FROM books; DELETE FROM authors;
                INSERT INTO authors (id, name, fee) VALUES (101, 'Austen', 7), (102, 'Bronte', 9);
                INSERT INTO books (id, author_id, title, pages, draft) VALUES (1, 101, 'Emma', 400, FALSE), (2, 102, 'Poems', 100, FALSE), (3, 101, 'Persuasion', 250, FALSE), (4, 102, 'Ember', 9, TRUE);
                INSERT INTO reviews (id, book_id, owner, stars, remark) VALUES (101, 1, 'ann', 5, 'good'), (102, 2, 'ann', 1, 'bad'), (103, 3, 'bob', 4, 'fine');
                INSERT INTO contracts (id, author_id, terms) VALUES (101, 101, 'secret');""");
        if (backend == Backend.POSTGRES) {
            site.sql("SELECT setval(pg_get_serial_sequence('books', 'id'), 100)");
        }
    }

    static Answer ask(Client client, String query) {
        return ask(client, query, "{}");
    }

    static Answer ask(Client client, String query, String variables) {
        return client.post(
                "/graphql", "{query: " + Json.quote(query.replace('\'', '"')) + ", variables: " + variables + "}");
    }

    static void gives(Client client, String query, String data) {
        ask(client, query).expect(200, "{data: " + data + "}");
    }

    /** The message of the first error. */
    static String refusal(Client client, String query) {
        Answer answer = ask(client, query).expect(200);
        return answer.json().at("/errors/0/message").asText(answer.text());
    }
}
