package dev.basil.web.route;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RoutingTest {
    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static Client http;

    @BeforeAll
    static void start() {
        SITE.file("sites/api/_says.js", """
                import { api } from "basil";
                export const says = (name) => api.public((req) => [name, req.params]);
                """);
        module("api/todos.js", "get", "getById", "post", "put", "patch", "del");
        module("api/todos/recent.js", "get");
        module("api/users/index.js", "get", "getById");
        module("api/users/[name].js", "get");
        module("api/users/me.js", "get");
        module("api/posts/[postId]/comments.js", "get", "getById");
        module("api/posts/latest/title.js", "get");
        module("api/_private/secret.js", "get");
        module("api/.hidden.js", "get");
        module("lib/mounted.js", "get", "getById");
        SITE.module("reserved.js", "const remove = api.public(() => ['removed']); export { remove as delete };")
                .module("v2.js", """
                        import * as todos from "./todos.js";
                        import { says } from "./_says.js";
                        export const routes = { "/todos": todos, "/teams/:team": { routes: { "/size": { get: says("size") } } } };
                        """)
                .setting("routes", "[{ path: /hooks/in, module: sites/lib/mounted.js, type: api }]");
        http = SITE.start().anonymous();
    }

    /** Each handler answers with its file and export, and the parameters that it got. */
    private static void module(String file, String... exports) {
        String says = "./" + "../".repeat(Path.of(file).getNameCount() - 1) + "api/_says.js";
        SITE.file(
                "sites/" + file,
                Stream.of(exports)
                        .map(name -> "export const %s = says('%s %s');"
                                .formatted(name, Path.of(file).getFileName(), name))
                        .collect(joining("\n", "import { says } from '" + says + "';\n", "")));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            GET    | /api/todos              | ['todos.js get', {}]
            GET    | /api/todos/             | ['todos.js get', {}]
            POST   | /api/todos              | ['todos.js post', {}]
            GET    | /api/todos/7            | ['todos.js getById', {id: '7'}]
            PUT    | /api/todos/7            | ['todos.js put', {id: '7'}]
            PATCH  | /api/todos/7            | ['todos.js patch', {id: '7'}]
            DELETE | /api/todos/7            | ['todos.js del', {id: '7'}]
            DELETE | /api/reserved/7         | ['removed']
            GET    | /api/users              | ['index.js get', {}]
            GET    | /api/posts/3/comments   | ['comments.js get', {postId: '3'}]
            GET    | /api/posts/3/comments/9 | ['comments.js getById', {postId: '3', id: '9'}]
            """)
    void theFileGivesThePathAndTheExportTheVerb(String method, String url, String json) {
        http.send(method, url).expect(200, json);
    }

    @Test
    void aLiteralSegmentBeatsADynamicOneWhichBeatsTheId() {
        http.get("/api/users/me").expect(200, "['me.js get', {}]");
        http.get("/api/users/ann").expect(200, "['[name].js get', {name: 'ann'}]");
        http.get("/api/todos/recent").expect(200, "['recent.js get', {}]");
    }

    @Test
    void aLiteralThatLeadsNowhereGivesWayToTheDynamicSegment() {
        http.get("/api/posts/latest/comments").expect(200, "['comments.js get', {postId: 'latest'}]");
    }

    @Test
    void aSegmentIsDecodedOnceAndKeepsItsSlashesPlusesAndSemicolons() {
        http.get("/api/todos/a%2Fb+c%20%2541é").expect(200, "['todos.js getById', {id: 'a/b+c %41é'}]");
        http.get("/api/todos/a;b=c").expect(200, "['todos.js getById', {id: 'a;b=c'}]");
    }

    @Test
    void aSegmentThatIsNotUtf8Is400() {
        http.get("/api/todos/%FF").expectError(400, "Percent-encoded text is not valid UTF-8");
    }

    @Test
    void nestedRoutesServeAModuleUnderAnother() {
        http.get("/api/v2/todos").expect(200, "['todos.js get', {}]");
        http.get("/api/v2/todos/7").expect(200, "['todos.js getById', {id: '7'}]");
        http.get("/api/v2/teams/red/size").expect(200, "['size', {team: 'red'}]");
    }

    @Test
    void theSettingsMountAModuleAnywhere() {
        http.get("/hooks/in").expect(200, "['mounted.js get', {}]");
        http.get("/hooks/in/7").expect(200, "['mounted.js getById', {id: '7'}]");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/api/nothing",
                "/api/Todos",
                "/api/todos.js",
                "/api/todos/7/more",
                "/api/v2/todosx",
                "/hooks/inx",
                "/api/posts//comments",
                "/api/_says",
                "/api/_private/secret",
                "/api/.hidden",
                "/lib/mounted"
            })
    void anyOtherPathIs404(String path) {
        http.get(path).expect(404, "{error: {code: 'HTTP-404', message: 'Nothing is served at " + path + "'}}");
    }

    @Test
    void aMissingVerbIs405WithTheVerbsThatAreServed() {
        http.delete("/api/users")
                .expect(405, "{error: {code: 'HTTP-405', message: 'DELETE is not served at /api/users'}}")
                .expectHeader("Allow", "GET, HEAD, OPTIONS");
    }

    @Test
    void optionsListsTheVerbs() {
        http.send("OPTIONS", "/api/todos/7")
                .expect(204)
                .expectHeader("Allow", "GET, HEAD, PUT, PATCH, DELETE, OPTIONS");
    }

    @Test
    void headGivesTheHeadersOfGetAndNoBody() {
        Answer get = http.get("/api/todos");

        Answer head = http.send("HEAD", "/api/todos")
                .expect(200)
                .expectHeader("Content-Type", get.header("Content-Type"))
                .expectHeader("Content-Length", Integer.toString(get.text().length()));
        assertThat(head.text()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/health/live", "/health/ready"})
    void theHealthEndpointsNeedNoToken(String path) {
        http.get(path).expect(200, "{status: 'ok'}");
    }
}
