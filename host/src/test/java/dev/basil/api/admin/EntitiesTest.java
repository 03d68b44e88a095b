package dev.basil.api.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EntitiesTest extends OnEntities {
    @Override
    protected void prepare(TestSite site) {
        site.setting("graphql", "true");
        site.sql("CREATE TABLE legacy (id integer PRIMARY KEY)");
        site.module("count.js", "export const get = api.public((req) => db.table(req.query.table).count());");
    }

    @Test
    void anEntityIsServedInEveryProtocolAtOnceAndAfterARestart() {
        admin().post(ENTITIES, "{name: 'books', fields: {title: {type: 'string', required: true}}, access: 'auth'}")
                .expect(
                        201,
                        "{name: 'books', fields: {id: {type: 'id'}, title: {type: 'string', required: true}}, access: 'auth'}")
                .expectHeader("Location", ENTITIES + "/books");
        Client ann = site.as("ann");
        ann.post("/api/books", "{title: 'Emma'}").expect(201);
        ann.post("/api/books", "{}").expect(400).expectAt("/errors/0/code", "'REQUIRED'");
        site.anonymous().get("/api/books").expect(401);
        ann.get("/rest/v1/books?select=title").expect(200, "[{title: 'Emma'}]");
        ann.post("/graphql", "{query: '{ books { title } }'}").expect(200, "{data: {books: [{title: 'Emma'}]}}");
        ann.get("/api/count?table=books").expect(200, "1");
        assertThat(admin().get("/openapi.json").json().path("paths").has("/api/books"))
                .isTrue();

        site.stop().start();
        site.as("ann").get("/api/books?select=title").expect(200, "[{title: 'Emma'}]");
    }

    @Test
    void relationsEmbedAndHold() {
        create(
                "{name: 'authors', fields: {id: {type: 'id', format: 'serial'}, name: {type: 'string'}, mentor_id: {type: 'ref', table: 'authors'}}}");
        create(
                "{name: 'poems', fields: {title: {type: 'string'}, author_id: {type: 'ref', table: 'authors', as: 'author', onDelete: 'cascade'}}}");
        admin().post("/api/authors", "{name: 'Keats', poems: [{title: 'Lamia'}]}")
                .expect(201);
        admin().get("/api/poems?select=title,author(name)").expect(200, "[{title: 'Lamia', author: {name: 'Keats'}}]");
        admin().post("/api/poems", "{author_id: 9}").expect(409);
        admin().delete(ENTITIES + "/authors?confirm=true")
                .expectError(409, "poems.author_id refers to authors. Remove that field first.");
        admin().delete("/api/authors/1").expect(204);
        admin().get("/api/poems").expect(200, "[]");
        admin().post("/api/authors", "[{name: 'Hunt'}]").expect(201);
        admin().post("/api/authors", "{mentor_id: 2}").expect(201);
        admin().delete(ENTITIES + "/poems").expect(204);
        admin().delete(ENTITIES + "/authors?confirm=true").expect(204);
    }

    @Test
    void anExportedModuleTakesOverTheRowsAndBehavesAsTheEntityDid() {
        create("""
                {name: 'notes', softDelete: true, audit: true, page: {default: 5, max: 10},
                 fields: {id: {type: 'id', format: 'serial'}, owner_id: {type: 'string'}, stars: {type: 'integer'},
                   code: {type: 'string', pattern: '^[a-z]+$'}, state: {type: 'enum', values: ['open', 'shut'], default: 'open'},
                   tags: {type: 'array', of: {type: 'string'}}, price: {type: 'decimal', scale: 2},
                   secret: {type: 'string', read: {owner_id: {_eq: 'X-Hasura-User-Id'}}}, flag: {type: 'boolean', write: ['editor']}},
                 rules: [{field: 'stars', message: 'One to five', check: {stars: {_gte: 1, _lte: 5}}}],
                 policy: {ownedBy: 'owner_id', read: {_or: [{owner_id: {_eq: 'X-Hasura-User-Id'}}, {state: {_in: ['open']}, stars: {_is_null: false}}]}}}""");
        site.as("ann")
                .post("/api/notes", "[{stars: 3, secret: 's'}, {stars: 4, state: 'shut'}]")
                .expect(201);
        notesKeepTheirRules(1);

        site.file(
                        "sites/api/notes.js",
                        admin().get(ENTITIES + "/notes/module").expect(200).text())
                .stop()
                .start();
        notesKeepTheirRules(2);
        admin().put(ENTITIES + "/notes", "{fields: {a: {type: 'string'}}}")
                .expectError(409, "A module declares the table notes now, so change it there");
        admin().delete(ENTITIES + "/notes").expect(204);
        notesKeepTheirRules(3);
        admin().get("/api/_admin/status").expectAt("/warnings", "[]");
    }

    private void notesKeepTheirRules(int round) {
        Client ann = site.as("ann");
        Client bob = site.as("bob");
        ann.get("/api/notes?select=id,owner_id,secret")
                .expect(200, "[{id: 1, owner_id: 'ann', secret: 's'}, {id: 2, owner_id: 'ann', secret: null}]");
        bob.get("/api/notes?select=id,secret").expect(200, "[{id: 1, secret: null}]");
        bob.patch("/api/notes/2", "{stars: 1}").expect(404);
        ann.post("/api/notes", "{stars: 6}").expect(400).expectAt("/errors/0/message", "'One to five'");
        ann.post("/api/notes", "{code: 'A'}").expect(400).expectAt("/errors/0/code", "'PATTERN'");
        ann.post("/api/notes", "{flag: true}").expect(403);
        ann.delete("/api/notes/2").expect(204);
        ann.get("/api/notes/2").expect(404);
        admin().post("/api/_admin/tables/notes/deleted/2/restore", "{}").expect(204);
        assertThat(admin().get("/api/_admin/audit?table_name=eq.notes&row_id=eq.2")
                        .json())
                .hasSize(1 + 2 * round);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            400 | {name: 'auth', fields: {a: {type: 'string'}}}
            400 | {name: '_admin', fields: {a: {type: 'string'}}}
            400 | {name: 'sqlite_x', fields: {a: {type: 'string'}}}
            400 | {name: 'a b', fields: {a: {type: 'string'}}}
            409 | {name: 'count', fields: {a: {type: 'string'}}}
            409 | {name: 'Legacy', fields: {a: {type: 'string'}}}
            400 | []
            400 | {name: 'bad', fields: {}}
            400 | {name: 'bad', fields: {a: 1}}
            400 | {name: 'bad', fields: {a: null}}
            400 | {name: 'bad', fields: {'': {type: 'string'}}}
            400 | {name: 'bad', fields: {a: {type: 'string'}, A: {type: 'string'}}}
            400 | {name: 'bad', fields: {a: {type: 'strnig'}}}
            400 | {name: 'bad', fields: {a: {type: 'string', pattern: '('}}}
            400 | {name: 'bad', fields: {a: {type: 'integer', default: 'x'}}}
            400 | {name: 'bad', fields: {a: {type: 'ref', table: 'nowhere'}}}
            400 | {name: 'bad', fields: {a: {type: 'ref', table: '_basil_users'}}}
            400 | {name: 'bad', fields: {a: {type: 'string'}}, polcy: {}}
            400 | {name: 'bad', fields: {a: {type: 'string'}}, policy: 'mine'}
            400 | {name: 'bad', fields: {a: {type: 'string'}}, policy: null}
            400 | {name: 'bad', fields: {a: {type: 'string'}}, policy: {ownedBy: 'b'}}
            400 | {name: 'bad', fields: {a: {type: 'string'}}, policy: {read: {b: {_eq: 1}}}}
            400 | {name: 'bad', fields: {a: {type: 'string'}}, rules: [1]}
            400 | {name: 'bad', fields: {a: {type: 'string'}}, access: 'everyone'}
            """)
    void aBadDefinitionIsRefusedAndLeavesNothing(int status, String definition) {
        String tables = admin().get("/api/_admin/tables").text();
        assertThat(admin().post(ENTITIES, definition).expect(status).text()).doesNotContain("CREATE");
        admin().get(ENTITIES + "/bad").expect(404);
        assertThat(admin().get("/api/_admin/tables").text()).isEqualTo(tables);
    }

    @Test
    void aSiteWithMigrationsTakesEntitiesAndLeavesThemOutOfItsMigrations() {
        try (TestSite migrated = new TestSite(backend)) {
            migrated.module(
                    "a.js",
                    "export default api.resource(schema.table(schema.define('A', { id: schema.id() }), db, 'a'));");
            assertThat(migrated.run("migrate", "generate", "first").exit()).isZero();
            Client admin = migrated.start().as("root", "admin");
            admin.post(ENTITIES, "{name: 'b', fields: {a_id: {type: 'ref', table: 'a'}}}")
                    .expect(201);
            admin.put(ENTITIES + "/b", "{fields: {a_id: {type: 'ref', table: 'a'}, n: {type: 'integer', default: 1}}}")
                    .expect(200);
            admin.post("/api/b?select=n", "{}").expect(201, "{n: 1}");

            TestSite.Outcome check = migrated.stop().run("migrate", "check");
            assertThat(check.exit()).as("%s", check).isZero();
            migrated.start().as("ann").get("/api/b?select=n").expect(200, "[{n: 1}]");
        }
    }
}
