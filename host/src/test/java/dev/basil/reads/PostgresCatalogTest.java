package dev.basil.reads;

import static dev.basil.reads.Fixtures.expectCode;
import static dev.basil.reads.Fixtures.expectIds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only PostgreSQL has, served as a whole schema. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PostgresCatalogTest {
    private TestSite site;

    @BeforeAll
    void start() {
        site = new TestSite(Backend.POSTGRES).sql(Fixtures.script("catalog.sql"));
        site.setting(
                "rest",
                "{ schemas: [public], anon_role: "
                        + site.column("SELECT current_user").get(0) + " }");
        Fixtures.serve(site, "journeys", "trips", "access: 'public'");
        site.start();
    }

    @AfterAll
    void close() {
        site.close();
    }

    @Test
    void everyTypeComesAsPostgresWritesIt() {
        get("trips?id=eq.1").expect(200, """
                [{id:1, mood:'glad', moods:['sad','glad'], seats:'[1,5)', period:'[2024-01-01,2024-02-01)', grid:[[1,2],[3,4]],
                  labels:['a','b'], place:{lat:19.5, long:-155.25}, notes:{n:2}, words:"'amus':3 'voyag':2", span:'1 day',
                  host:'10.0.0.1', code:'ab '}]""");
    }

    @Test
    void anEnumSortsInItsOwnOrder() {
        expectIds(get("trips?order=mood"), 2, 3, 1);
        trips("mood=gt.sad", 1, 3);
        trips("mood=in.(sad,fine)", 2, 3);
        trips("moods=cs.{glad}", 1);
        expectCode(get("trips?mood=eq.cross"), 400, "22P02");
    }

    @Test
    void aDomainBehavesAsTheTypeBeneathIt() {
        trips("id=in.(-1,2)", 2);
        trips("labels=ov.{a}", 1);
        get("trips?select=id.sum()").expect(200, "[{sum:6}]");
    }

    @Test
    void aDomainMayChooseItsOwnRepresentation() {
        get("paints?colour=eq.ff").expect(200, "[{id:1, colour:'ff'}]");
        get("paints?colour=in.(1000,abc)").expect(200, "[{id:2, colour:'1000'}]");
    }

    @Test
    void rangesHaveTheirOperators() {
        trips("seats=sl.(9,15)", 1, 2);
        trips("seats=sr.(1,10)", 3);
        trips("seats=nxr.(1,6)", 1);
        trips("seats=nxl.[5,6]", 2, 3);
        trips("seats=adj.[10,20)", 2, 3);
        trips("seats=cs.[2,3]", 1);
        trips("seats=cd.[0,12]", 1, 2);
        trips("period=ov.[2024-01-15,2024-03-01]", 1);
        trips("or=(seats.adj.\"[30,31)\",seats.eq.\"[1,5)\")", 1, 3);
    }

    @Test
    void arrowsReachIntoCompositesArraysAndPlainJson() {
        get("trips?select=place->>lat,cell:grid->1->0&place->lat=gte.19").expect(200, "[{lat:'19.500000', cell:3}]");
        trips("notes->n=gt.3", 2);
        expectIds(get("trips?order=notes->n.desc.nullslast"), 2, 1, 3);
    }

    @Test
    void aSearchVectorIsSearchedAsItIs() {
        trips("words=fts(french).amusant", 1);
        trips("words=not.phfts(english).The Fat Cats", 1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"mood", "moods", "seats", "grid", "labels", "place", "notes", "words", "span", "host", "code"})
    void aCursorResumesAfterAValueOfAnyType(String column) {
        String url = "/api/journeys?select=id&order=" + column;
        String link = site.anonymous().get(url + "&limit=1").expect(200).header("Link");
        Answer second = site.anonymous().get(link.replaceAll("^<|>.*", "")).expect(200);
        assertThat(Fixtures.ids(second))
                .isEqualTo(Fixtures.ids(site.anonymous().get(url)).subList(1, 2));
    }

    @Test
    void aComputedColumnIsShownOnlyWhenNamed() {
        get("people?full_name=fts.Birch").expect(200, "[{id:2, given:'Ben', family:'Birch', boss_id:1}]");
        get("people?select=full_name&order=full_name.desc&limit=1").expect(200, "[{full_name:'Cat Cedar'}]");
        get("pets?select=...people(full_name)&id=eq.1").expect(200, "[{full_name:'Ann Ash'}]");
    }

    @Test
    void aFunctionOfARowIsARelationship() {
        get("people?select=boss(full_name),staff(id)&id=lt.3&order=id&staff.order=id.desc")
                .expect(200, "[{boss:null, staff:[{id:3},{id:2}]}, {boss:{full_name:'Ann Ash'}, staff:[]}]");
        get("people?select=id,staff!inner()").expect(200, "[{id:1}]");
        get("people?select=id,...boss(given)&order=boss(given).nullsfirst,id&limit=2")
                .expect(200, "[{id:1, given:null}, {id:2, given:'Ann'}]");
    }

    @Test
    void aComputedRelationshipOverridesAForeignKey() {
        get("people?select=pets(id)&id=eq.1").expect(200, "[{pets:[{id:1}]}]");
    }

    @Test
    void aPartitionedTableJoinsAsOneTable() {
        get("sales?select=people(given),refunds(id)&order=day")
                .expect(200, "[{people:{given:'Ann'}, refunds:[]}, {people:{given:'Ben'}, refunds:[{id:1}]}]");
        expectCode(get("people?select=sales_2023(*)"), 400, "PGRST200");
    }

    @Test
    void viewsOfEveryKindKeepTheirTablesKeys() {
        get("sellers?select=sold,people(given)&person_id=eq.2").expect(200, "[{sold:1, people:{given:'Ben'}}]");
        get("odd {view}?select=keeper,people(given)").expect(200, "[{keeper:1, people:{given:'Ann'}}]");
        get("teams?select=name,players(id)").expect(200, "[{name:'Reds', players:[{id:7}]}]");
    }

    @Test
    void aForeignTableIsInTheCatalog() {
        expectCode(get("remote?select=cty"), 400, "42703")
                .expectAt("/hint", "'Perhaps you meant to reference the column \"remote.city\".'");
    }

    private Answer get(String url) {
        return site.anonymous().get("/rest/v1/" + url);
    }

    private void trips(String filter, Integer... ids) {
        expectIds(get("trips?order=id&" + filter), ids);
    }
}
