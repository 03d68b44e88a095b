package dev.basil.api.graphql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DocumentViewsTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("graphql", "true")
                .sql("""
                CREATE TABLE people (id integer PRIMARY KEY, login text, body jsonb);
                CREATE TABLE visits (id integer PRIMARY KEY, login text, person_id integer REFERENCES people);
                CREATE VIEW v_user AS SELECT id, login, body AS data FROM people;
                INSERT INTO people VALUES
                  (1, 'ann', '{"name": "Ann", "active": true, "joined": "2026-01-01T12:00:00+02:00", "tags": ["a", "b"], "stray": "hush", "pin": "hush",
                    "address": {"city": "Oslo", "stray": "hush", "geo": {"lat": 59.9, "code": "hush", "door": "red"}},
                    "settings": {"theme": {"dark": true}}, "pay": {"amount": 10.5},
                    "posts": [{"title": "Zebra", "likes": 10, "open": true, "note": "shown"}, {"title": "Apple", "likes": 9, "open": false, "note": "hush"}]}'),
                  (2, 'bob', '{"name": "Bob", "active": false, "joined": "2026-01-01T11:00:00Z", "tags": [], "pay": {"amount": 9},
                    "address": {"city": "Bergen", "geo": {"lat": 60.4, "code": "apple", "door": "blue"}}, "posts": []}'),
                  (3, 'cy', '{"name": "Cy", "address": null, "posts": 7}');
                INSERT INTO visits VALUES (1, 'bob', 1);""")
                .module("users.js", """
                const own = { login: caller.id };
                const User = schema.define("User", {
                  id: schema.integer(), name: schema.string(), active: schema.boolean(), joined: schema.datetime(), tags: schema.array(schema.string()),
                  pin: schema.string({ read: false }),
                  pay: schema.object({ amount: schema.decimal() }, { read: own }),
                  address: schema.object({ city: schema.string(), geo: schema.object({ lat: schema.number(), code: schema.string({ read: ["staff"] }), door: schema.string({ read: own }) }) }),
                  settings: schema.object({ theme: schema.object({ dark: schema.boolean() }) }),
                  posts: schema.array(schema.define("Post", { title: schema.string(), likes: schema.integer(), open: schema.boolean(), note: schema.string({ read: { open: true } }) })),
                });
                export const Users = db.table("v_user", { document: "data", schema: User });
                export default api.resource(Users, { access: "public" });""")
                .module("visits.js", "export default api.resource(db.table('visits'), { access: 'public' });")
                .module("script.js", """
                import { Users } from "./users.js";
                export const get = api.public(() => [Users.find(1).address.geo, Users.unrestricted().find(1).address.geo, Users.count(op.related("posts", { likes: op.gt(9) }))]);""");
    }

    @Test
    void aDocumentShowsWhatItsSchemaDeclaresAndTheCallerMayRead() {
        site.as("ann")
                .get("/api/users/1?select=name,active,tags,pay,address,posts")
                .expect(200, """
                {name: 'Ann', active: true, tags: ['a', 'b'], pay: {amount: 10.5}, address: {city: 'Oslo', geo: {lat: 59.9, door: 'red'}},
                 posts: [{title: 'Zebra', likes: 10, open: true, note: 'shown'}, {title: 'Apple', likes: 9, open: false, note: null}]}""");
        http.get("/api/users/3")
                .expect(
                        200,
                        "{id: 3, name: 'Cy', active: null, joined: null, tags: null, pay: null, address: null, settings: null, posts: []}");
        site.as("sam", "staff")
                .get("/api/users/2?select=address,pay")
                .expect(200, "{address: {city: 'Bergen', geo: {lat: 60.4, code: 'apple', door: null}}, pay: null}");
        http.get("/api/script").expect(200, "[{lat: 59.9, door: null}, {lat: 59.9, code: 'hush', door: 'red'}, 1]");
    }

    @Test
    void selectProjectsObjectsAndLists() {
        http.get(
                        "/api/users/1?select=...address(city),address(geo(lat)),posts(title),first:posts->0->>title&posts.order=likes&posts.limit=1")
                .expect(200, "{city: 'Oslo', address: {geo: {lat: 59.9}}, posts: [{title: 'Apple'}], first: 'Zebra'}");
        http.get("/api/users?select=posts(likes.sum())&limit=1").expect(200, "[{posts: [{sum: 19}]}]");
        http.get("/api/visits?select=users(name,address(city))")
                .expect(200, "[{users: {name: 'Ann', address: {city: 'Oslo'}}}]");
    }

    @Test
    void filtersAndOrdersReachIntoPathsAndLists() {
        finds("address.city=eq.Oslo", 1);
        finds("address.geo.lat=gt.60", 2);
        finds("address->>city=startswith.B", 2);
        finds("posts.likes=gt.9", 1);
        finds("posts.and=(likes.gt.9,open.is.false)");
        finds("posts=len_eq.2", 1);
        finds("tags=cs.[\"b\"]", 1);
        finds("active=is.false", 2);
        finds("joined=gt.2026-01-01T10:30:00Z", 2);
        finds("order=joined.desc.nullslast", 2, 1, 3);
        finds("order=address->>city", 2, 1, 3);
    }

    @Test
    void aHiddenValueCannotBeReadOrProbed() {
        for (String select : List.of(
                "*",
                "address->geo->>code",
                "address->>geo",
                "address::text",
                "address->>stray",
                "posts->1->>note",
                "...posts(note)",
                "posts(note.min())",
                "address(geo(*))")) {
            assertThat(http.get("/api/users?select=" + select).expect(200).text())
                    .doesNotContain("hush");
        }
        for (String query : List.of(
                "select=data",
                "select=pin",
                "select=stray",
                "data->>pin=eq.hush",
                "select=address(geo(code))",
                "address.geo.code=eq.hush",
                "order=data->>pin")) {
            http.get("/api/users?" + query).expect(400);
        }
        for (String filter : List.of(
                "address->geo->>code=eq.hush",
                "address=cs.{\"geo\":{\"code\":\"hush\"}}",
                "address->geo=has_key.code",
                "address=fts.hush",
                "posts=fts.hush",
                "posts=cs.[{\"note\":\"hush\"}]",
                "posts.note=eq.hush",
                "pay.amount=gt.0",
                "pay->amount=gt.0",
                "address.geo.door=eq.red")) {
            finds(filter);
        }
        finds("address=fts.oslo", 1);
        finds("order=address->geo->>code", 1, 2, 3);
        finds("order=address->geo->>door", 1, 2, 3);
        site.as("bob")
                .get("/api/users?select=id,address()&order=address(geo).desc.nullslast&limit=1")
                .expect(200, "[{id: 2}]");
    }

    @Test
    void graphqlProjectsFiltersAndMasksADocument() {
        OnBookshop.gives(
                site.as("ann"),
                "{ users(where: {posts: {likes: {gt: 9}}}) { address { geo { door } } settings { __typename theme { dark } } posts(orderBy: {likes: ASC}) { note } postsAggregate { count } } }",
                "{users: [{address: {geo: {door: 'red'}}, settings: {__typename: 'UsersSettings', theme: {dark: true}}, posts: [{note: null}, {note: 'shown'}], postsAggregate: {count: 2}}]}");
        OnBookshop.gives(
                http,
                "{ users(orderBy: {address: {city: ASC}}) { id settings { __typename } } }",
                "{users: [{id: 2, settings: null}, {id: 1, settings: {__typename: 'UsersSettings'}}, {id: 3, settings: null}]}");
        assertThat(OnBookshop.refusal(http, "{ users { address { geo { code } } } }"))
                .contains("FieldUndefined");
    }

    @Test
    void aRuleLooksAtItsOwnDocumentWhenAFilterComesFromAnotherTable() {
        String query = "{ visits(where: {person: {address: {geo: {door: {eq: 'red'}}}}}) { id } }";

        OnBookshop.gives(site.as("bob"), query, "{visits: []}");
        OnBookshop.gives(site.as("ann"), query, "{visits: [{id: 1}]}");
    }

    @Test
    void aDocumentViewIsOnlyRead() {
        http.patch("/api/users/1", "{name: 'x'}").expect(405);
        assertThat(OnBookshop.refusal(http, "mutation { deleteUsers(id: 1) { id } }"))
                .contains("FieldUndefined");
    }

    @Test
    void theDescriptionsHaveTheNestedShapeWithoutWhatNobodyReads() {
        assertThat(site.run("types").out().replaceAll("\\s+", " "))
                .contains("settings: { theme: { dark: boolean | null; } | null; } | null;")
                .doesNotContain("pin");
        assertThat(Json.keys(http.get("/openapi.json")
                        .expect(200)
                        .json()
                        .findValue("geo")
                        .path("properties")))
                .containsExactly("lat", "door");
    }

    private void finds(String query, int... ids) {
        http.get("/api/users?select=id&" + query)
                .expect(
                        200,
                        IntStream.of(ids)
                                .mapToObj(id -> "{id: " + id + "}")
                                .toList()
                                .toString());
    }
}
