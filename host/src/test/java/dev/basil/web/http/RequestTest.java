package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.nio.charset.Charset;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RequestTest {
    private static final String JSON = "application/json";
    private static final String FORM = "application/x-www-form-urlencoded";
    private static final String MULTIPART = "multipart/form-data; boundary=edge";
    private static final String PARTS = """
            --edge
            Content-Disposition: form-data; name="tag"

            é
            --edge
            Content-Disposition: form-data; name="tag"

            b
            --edge
            Content-Disposition: form-data; name="doc"; filename="folder/résumé; 1.txt"
            Content-Type: text/plain

            one
            two
            --edge
            Content-Disposition: form-data; name="unused"; filename=""


            --edge--
            """.replace("\n", "\r\n");

    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static Client http;

    @BeforeAll
    static void start() {
        SITE.module("echo.js", """
                        export const get = api.public(({ method, path, query, ip, user }) => ({ method, path, query, ip, user }));
                        export const getById = api.public((req) => [req.headers["x-mixed-case"], req.cookies]);
                        export const post = api.public((req) => [req.body]);
                        export const put = api.public((req) => [req.text(), req.body]);
                        export const patch = api.public((req) => [...req.bytes()]);
                        """).module("files.js", """
                        export const post = api.public((req) =>
                          req.files.map((file) => [file.field, file.name, file.type, file.size, file.text()]));
                        export const put = api.public((req) => req.files[0].bytes());
                        """);
        http = SITE.start().anonymous();
    }

    private static Answer post(String type, String body) {
        return post(type, body.getBytes(UTF_8));
    }

    private static Answer post(String type, byte[] body) {
        return http.send("POST", "/api/echo", type, body);
    }

    @Test
    void aHandlerSeesTheMethodPathQueryAndAddress() {
        http.get("/api/echo?a=1&b=x+y%26é&a=2&flag&rate=100%25").expect(200, """
                        {method: 'GET', path: '/api/echo', query: {a: ['1', '2'], b: 'x y&é', flag: '', rate: '100%'},
                         ip: '127.0.0.1', user: null}
                        """);
    }

    @Test
    void aKeyNamedLikeAPropertyOfEveryObjectIsAnOrdinaryKey() {
        http.get("/api/echo?__proto__=a&constructor=b").expectAt("/query", "{__proto__: 'a', constructor: 'b'}");
        http.post("/api/echo", "{__proto__: {a: 1}}").expect(200, "[{__proto__: {a: 1}}]");
    }

    @Test
    void headerNamesAreLowerCaseAndCookiesAreDecoded() {
        http.header("X-Mixed-CASE", "Value")
                .header("Cookie", "a=x%20y; b=\"q\"; c=1=2; a=second")
                .get("/api/echo/1")
                .expect(200, "['Value', {a: 'x y', b: 'q', c: '1=2'}]");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{a: ['é😀', null, true]}",
                "[]",
                "'text'",
                "null",
                "9007199254740993",
                "0.12345678901234567890123"
            })
    void aJsonBodyIsParsedWithoutLoss(String json) {
        http.post("/api/echo", json).expect(200, "[" + json + "]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Application/JSON", "application/json;charset=\"UTF-8\"", "application/merge-patch+json"})
    void anySpellingOfTheJsonTypeIsJson(String type) {
        post(type, "{\"a\": 1}").expect(200, "[{a: 1}]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"{\"a\": ", "{'a': 1}", "{} {}", "[1,]", " "})
    void malformedJsonIs400(String body) {
        post(JSON, body).expectError(400, "Empty or invalid json");
    }

    @Test
    void anEmptyBodyIsNull() {
        post(JSON, "").expect(200, "[null]");
    }

    @Test
    void aBodyOfAnyOtherTypeIsText() {
        post("text/plain", "{\"a\": 1}").expect(200, "['{\"a\": 1}']");
    }

    @Test
    void theRawBodyCanBeReadBesideTheParsedOne() {
        http.send("PUT", "/api/echo", JSON, "[ 1.0 ]".getBytes(UTF_8)).expect(200, "['[ 1.0 ]', [1]]");
        http.send("PATCH", "/api/echo", "image/png", new byte[] {0, -128, -1}).expect(200, "[0, 128, 255]");
    }

    @Test
    void aFormIsAnObjectInWhichARepeatedKeyIsAnArray() {
        post(FORM, "name=x+y%26%C3%A9&tag=1&tag=2&empty=").expect(200, "[{name: 'x y&é', tag: ['1', '2'], empty: ''}]");
    }

    @Test
    void aFormsEscapesAreInItsDeclaredCharset() {
        post(FORM + "; charset=iso-8859-1", "name=%E9").expect(200, "[{name: 'é'}]");
    }

    @Test
    void aMultipartBodyGivesItsFieldsAndFilesApart() {
        post(MULTIPART, PARTS).expect(200, "[{tag: ['é', 'b']}]");
        http.send("POST", "/api/files", MULTIPART, PARTS.getBytes(UTF_8))
                .expect(200, "[['doc', 'résumé; 1.txt', 'text/plain', 8, 'one\\r\\ntwo']]");
    }

    @Test
    void anUploadKeepsEveryByte() {
        String content = IntStream.range(0, 256)
                        .mapToObj(Character::toString)
                        .collect(joining())
                        .repeat(80) + "\r\n--edg\r\n";
        byte[] body = PARTS.replace("résumé", "data")
                .replace("é", "a")
                .replace("one\r\ntwo", content)
                .getBytes(ISO_8859_1);

        assertThat(http.send("PUT", "/api/files", MULTIPART, body)
                        .expect(200)
                        .response()
                        .body())
                .isEqualTo(content.getBytes(ISO_8859_1));
    }

    @Test
    void aMalformedMultipartBodyIs400() {
        post("multipart/form-data", PARTS).expectError(400, "The multipart Content-Type names no boundary");
        post(MULTIPART, PARTS.replace("--edge--", ""))
                .expectError(400, "The multipart body ends before its closing boundary");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aByteOrderMarkChoosesTheCharset(Charset charset) {
        post(JSON, "\uFEFF{\r\n\"a\": \"é😀\"}\r\n".getBytes(charset)).expect(200, "[{a: 'é😀'}]");
        post(FORM, "\uFEFFa=%C3%A9".getBytes(charset)).expect(200, "[{a: 'é'}]");
        post("text/plain", "\uFEFFé😀".getBytes(charset)).expect(200, "['é😀']");
    }

    @ParameterizedTest
    @CsvSource({
        "utf-16, UTF-16",
        "utf-16, UTF-16LE",
        "utf-16, UTF-16BE",
        "utf-16le, UTF-16LE",
        "UTF-16BE, UTF-16BE",
        "iso-8859-1, ISO-8859-1"
    })
    void aDeclaredCharsetIsUsed(String declared, Charset actual) {
        post(JSON + "; charset=" + declared, "{\"a\": \"é\"}".getBytes(actual)).expect(200, "[{a: 'é'}]");
        post(FORM + "; charset=" + declared, "a=é".getBytes(actual)).expect(200, "[{a: 'é'}]");
    }

    @Test
    void bytesThatAreNotValidInTheCharsetAre400() {
        post(JSON, "[\n\"é\"]".getBytes(ISO_8859_1))
                .expectError(400, "The text is not valid UTF-8 on line 2; save or send it as UTF-8");
    }

    @Test
    void anUnknownCharsetIs415() {
        post(JSON + "; charset=runes", "{}").expectError(415, "The charset \"runes\" is not known; send UTF-8");
    }
}
