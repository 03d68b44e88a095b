package dev.basil.reads;

import static dev.basil.reads.Fixtures.expectCode;
import static dev.basil.reads.Fixtures.expectIds;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class ResourceOptionsTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        Fixtures.library(site, backend);
        Fixtures.serve(site, "books", "books", """
                access: 'public', page: { default: 2, max: 3 },
                params: { search: (value) => op.or({ title: op.ilike(`*${value}*`) }, { blurb: op.ilike(`*${value}*`) }),
                          mine: (value, req) => { if (!req.user) throw api.unauthorized('Who are you?'); return { author_id: req.user.id }; } },
                scope: (req) => (req.user?.role === 'admin' ? {} : { id: op.neq(2) })""");
        Fixtures.serve(site, "covers", "covers", "access: { read: ['editor'] }");
        Fixtures.serve(site, "moves", "moves", "");
        site.module("loans.js", """
                export default api.resource(db.table('loans'), { access: { create: 'public' } });
                export const post = () => null;""");
        Fixtures.serve(site, "long_books", "long_books", "access: 'admin'");
        site.module("long_titles.js", "export const get = () => [];");
        site.module("shelves.js", """
                export default api.resource(db.table('shelves'), { access: 'public' });
                export const get = api.public(() => ({ replaced: true }));""");
        site.module("teams.js", """
                export const Teams = schema.table(schema.define('Team', { id: schema.id({ format: 'serial' }), name: schema.string() }), db, 'team_rows');
                export default api.resource(Teams, { access: 'public' });""");
        site.module("players.js", """
                const Player = schema.define('Player', { id: schema.id({ format: 'serial' }), team_id: schema.ref('team_rows', { as: 'side', inverse: 'squad' }) });
                export default api.resource(schema.table(Player, db, 'player_rows'), { access: 'public' });""");
    }

    @Test
    void withoutAccessAResourceNeedsASignedInCaller() {
        http.get("/api/moves").expect(401);
        http.get("/api/moves/1").expect(401);
        expectCode(http.get("/rest/v1/moves"), 401, "42501");
        expectIds(site.as("1").get("/rest/v1/moves"), 1, 2);
    }

    @Test
    void accessMayNameRoles() {
        site.as("1").get("/api/covers").expect(403);
        site.as("1").get("/rest/v1/long_books").expect(403);
        site.as("1", "editor").get("/api/covers/1").expect(200, "{book_id:1, colour:'red'}");
        expectIds(site.as("1", "admin").get("/rest/v1/long_books"), 1, 2, 3);
    }

    @Test
    void anActionLeftOutOfTheMapIsOff() {
        site.as("1", "admin").get("/api/loans").expect(405);
        site.as("1", "admin").get("/rest/v1/loans").expect(405);
        http.get("/rest/v1/placements?select=loans(id)").expect(400);
    }

    @Test
    void anEmbedNeedsWhatADirectReadWould() {
        http.get("/api/books?select=covers(colour)").expect(401);
        http.get("/api/books?select=id,covers()&covers=is.null").expect(401);
        site.as("1").get("/api/books?select=...covers(colour)").expect(403);
        site.as("1").get("/api/books/1/covers").expect(403);
        site.as("1", "editor").get("/api/books/1?select=covers(colour)").expect(200, "{covers:{colour:'red'}}");
    }

    @Test
    void aTableThatIsNoResourceCannotBeReached() {
        expectCode(http.get("/rest/v1/authors?select=long_titles(*)"), 400, "PGRST200");
        expectCode(http.get("/rest/v1/long_titles"), 404, "PGRST205");
        expectCode(http.get("/rest/v1/_basil_users"), 404, "PGRST205");
        http.get("/api/authors/1/long_titles").expect(404);
    }

    @Test
    void onlyNamesThatTheCallerMayUseAreSuggested() {
        http.get("/rest/v1/books?select=cover(*)")
                .expect(400)
                .expectAt(
                        "/hint",
                        "'A related table can be embedded only if a foreign key joins the two, and it is a resource.'");
        http.get("/rest/v1/cover").expect(404).expectAt("/hint", "null");
        site.as("1", "editor")
                .get("/rest/v1/books?select=cover(*)")
                .expectAt("/hint", "\"Perhaps you meant 'covers' instead of 'cover'.\"");
    }

    @Test
    void pageSetsTheSizesUnderApiOnly() {
        expectIds(http.get("/api/books"), 1, 3);
        expectIds(http.get("/api/books?limit=50"), 1, 3, 4);
        expectIds(http.get("/rest/v1/books"), 1, 3, 4, 5);
    }

    @Test
    void aCustomParameterAddsItsCondition() {
        expectIds(http.get("/api/books?search=cheva"), 3);
        expectIds(http.get("/rest/v1/books?search=a&id=gt.1"), 3, 4);
        expectIds(site.as("3").get("/api/books?mine"), 4);
        http.get("/api/books?mine").expectError(401, "Who are you?");
    }

    @Test
    void theScopeHoldsWhateverTheQuerySays() {
        expectIds(http.get("/rest/v1/books?or=(id.eq.1,id.eq.2)"), 1);
        http.get("/rest/v1/books?select=count()").expect(200, "[{count:4}]");
        http.prefer("count=exact").get("/api/books").expectHeader("Content-Range", "0-1/4");
        http.get("/api/books/2").expect(404);
        site.as("1", "admin").get("/api/books/2?select=id").expect(200, "{id:2}");
    }

    @Test
    void theScopeHoldsThroughRelations() {
        http.get("/api/authors/1?select=books(id),n:books(count)").expect(200, "{books:[{id:1}], n:[{count:1}]}");
        http.get("/api/placements?select=...books(id)&shelf_id=eq.1").expect(200, "[{id:1}, {id:null}]");
        expectIds(http.get("/api/authors/1/books"), 1);
        http.get("/api/books/2/authors").expect(404);
    }

    @Test
    void anIdNamesOneRow() {
        http.get("/api/authors/2").expect(200, "{id:2, name:'Émile', country:'FR', born:'1962-11-20', mentor_id:1}");
        http.get("/api/authors/99").expectError(404, "There is no such row in authors");
        http.get("/api/authors/two").expect(400);
    }

    @Test
    void aRelationBelowAnIdGivesItsRows() {
        site.as("1", "admin")
                .get("/api/authors/1/books?select=id&order=id.desc")
                .expect(200, "[{id:2}, {id:1}]");
        http.get("/api/books/3/authors?select=name").expect(200, "{name:'Émile'}");
        http.get("/api/authors/1/authors?select=id").expect(200, "[{id:2}, {id:3}]");
        expectIds(http.get("/api/shelves/2/books"), 1, 3);
        http.get("/api/authors/4/books").expect(200, "[]");
    }

    @Test
    void aMissingParentOrRelationIs404() {
        http.get("/api/authors/99/books").expect(404);
        http.get("/api/books/5/authors").expect(404);
        http.get("/api/authors/1/nothing").expect(404);
    }

    @Test
    void aRelationIsNamedByItsResourceItsTableOrItsDeclaration() {
        site.sql(
                "INSERT INTO team_rows (id, name) VALUES (1, 'Reds'); INSERT INTO player_rows (id, team_id) VALUES (7, 1)");
        http.get("/api/players/7?select=side(name),teams(id),team_rows(id)")
                .expect(200, "{side:{name:'Reds'}, teams:{id:1}, team_rows:{id:1}}");
        http.get("/api/teams/1/squad").expect(200, "[{id:7, team_id:1}]");
    }

    @Test
    void aNamedExportReplacesItsVerbAndTurnsItOffElsewhere() {
        http.get("/api/shelves").expect(200, "{replaced:true}");
        http.get("/api/shelves/1").expect(200, "{id:1, label:'new'}");
        http.get("/rest/v1/shelves").expect(405);
        http.get("/api/books?select=shelves(id)").expect(400);
        http.get("/api/books/1/shelves").expect(405);
    }

    @Test
    void supabaseClientsMayNameThePublicSchema() {
        expectIds(http.header("Accept-Profile", "public").get("/rest/v1/authors?id=eq.1"), 1);
        expectCode(http.header("Accept-Profile", "other").get("/rest/v1/authors"), 406, "PGRST106");
    }
}
