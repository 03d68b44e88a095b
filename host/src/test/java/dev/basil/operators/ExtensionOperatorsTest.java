package dev.basil.operators;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.PostgisServer;
import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The packs, against the real extensions. */
class ExtensionOperatorsTest {
    private static final String SQUARE = "POLYGON((10 59,11 59,11 60,10 60,10 59))";

    private static PostgisServer server;
    private static TestSite site;

    @BeforeAll
    static void start() throws Exception {
        server = new PostgisServer();
        site = EveryProtocol.prepare(new TestSite(Backend.POSTGRES, server.url()))
                .sql("""
                CREATE EXTENSION postgis; CREATE EXTENSION ltree; CREATE EXTENSION pg_trgm;
                CREATE TABLE things (id integer PRIMARY KEY, name text, address inet, path ltree, shape geometry(Geometry, 4326), place geography(Point));
                INSERT INTO things VALUES
                  (1, 'basil leaves', '10.1.2.3', 'top', 'SRID=4326;POINT(10.7 59.9)', 'POINT(10.7 59.9)'),
                  (2, 'basilica', '10.0.0.0/8', 'top.herbs', 'SRID=4326;POINT(5.3 60.4)', 'POINT(5.3 60.4)'),
                  (3, 'thyme', '::1', 'top.herbs.basil', 'SRID=4326;POLYGON((0 50,20 50,20 70,0 70,0 50))', NULL)""")
                .start();
    }

    @AfterAll
    static void stop() throws Exception {
        try (PostgisServer started = server;
                TestSite served = site) {
            site = null;
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            address | net_within    | 10.1.0.0/16            | '10.1.0.0/16'              | 1
            address | net_contains  | 10.9.9.9               | '10.9.9.9'                 | 2
            address | net_overlaps  | 10.1.0.0/16            | '10.1.0.0/16'              | 1,2
            address | net_family    | 6                      | 6                          | 3
            path    | ancestor_of   | top.herbs              | 'top.herbs'                | 1,2
            path    | descendant_of | top.herbs              | 'top.herbs'                | 2,3
            path    | lquery        | *.basil                | '*.basil'                  | 3
            path    | ltxtquery     | herbs & !basil         | 'herbs & !basil'           | 2
            name    | similar       | thime                  | 'thime'                    | 3
            name    | word_similar  | leaves                 | 'leaves'                   | 1
            name    | trgm_distance | basilic,0.4            | ['basilic', 0.4]           | 2
            shape   | st_contains   | POINT(1 51)            | 'POINT(1 51)'              | 3
            shape   | st_within     | SQUARE                 | 'SQUARE'                   | 1
            place   | st_within     | SQUARE                 | 'SQUARE'                   | 1
            shape   | st_intersects | SQUARE                 | 'SQUARE'                   | 1,3
            shape   | st_intersects | {"type":"Point","coordinates":[5.3,60.4]} | {type: 'Point', coordinates: [5.3, 60.4]} | 2,3
            shape   | st_dwithin    | POINT(5 60),1          | ['POINT(5 60)', 1]         | 2,3
            place   | st_dwithin    | POINT(10.7 59.91),2000 | ['POINT(10.7 59.91)', 2000] | 1
            place   | bbox          | 5,60,6,61              | [5, 60, 6, 61]             | 2
            place   | st_distance   | POINT(5.3 60.41),2000  | ['POINT(5.3 60.41)', 2000] | 2
            """)
    void anOperatorMeansTheSameInEveryProtocol(String column, String word, String spelt, String value, String ids) {
        new EveryProtocol(site)
                .finds(column, word, spelt.replace("SQUARE", SQUARE), value.replace("SQUARE", SQUARE), ids);
    }

    @Test
    void rowsAreOrderedByDistance() {
        EveryProtocol protocols = new EveryProtocol(site);

        protocols.url("order=name.trgm_distance(basilic)", "2,1,3");
        protocols.url("order=place.st_distance(POINT(5 60))", "2,1,3");
        protocols.graphql(
                "orderBy: {_distance: {field: 'shape', operator: 'st_distance', to: 'POINT(5 60)', direction: DESC}}",
                "1,2,3");
    }

    @Test
    void shapesAreSentAsGeoJson() {
        Client http = site.anonymous();
        String point =
                "{type: 'Point', crs: {type: 'name', properties: {name: 'EPSG:4326'}}, coordinates: [10.7, 59.9]}";

        http.get("/api/things/1?select=shape,place")
                .expectAt("/shape/coordinates", "[10.7, 59.9]")
                .expectAt("/place/coordinates", "[10.7, 59.9]");
        http.accept("application/geo+json")
                .get("/api/things?select=name,place&id=eq.1")
                .expect(
                        200,
                        "{type: 'FeatureCollection', features: [{type: 'Feature', geometry: " + point
                                + ", properties: {name: 'basil leaves'}}]}");
    }

    @Test
    void aValueThatTheExtensionCannotReadIsTheClientsMistake() {
        for (String filter : List.of(
                "shape=st_within.nonsense",
                "shape=st_within.{\"type\":1}",
                "shape=bbox.1,2",
                "place=st_dwithin.POINT(1 1),far",
                "address=net_within.x",
                "path=lquery.!!",
                "name=st_within.POINT(1 1)")) {
            site.anonymous().get("/api/things?" + filter).expect(400);
        }
    }
}
