package dev.basil.writes;

import static dev.basil.writes.Fixtures.expectCode;
import static dev.basil.writes.Fixtures.sendText;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PostgresFunctionsTest extends OnGarden {
    private static final String FORM = "application/x-www-form-urlencoded";

    @Test
    void argumentsAreNamedAndMayHaveDefaults() {
        http.post(RPC + "area", "{depth: 2, width: 3}").expect(200, "6");
        http.get(RPC + "area?width=3").expect(200, "30");
        sendText(http, "POST", RPC + "area", FORM, "width=4&depth=4").expect(200, "16");
        http.post(RPC + "area?columns=width", "{width: 1, other: 2}").expect(200, "10");
        http.post(RPC + "area", "{width: null}").expect(200, "null");
        http.get(RPC + "Echo?Word=it's \"é\"").expect(200, "'it\\'s \"é\"'");
        http.send("QUERY", RPC + "area", "{width: 5}").expect(200, "50");
        assertThat(http.send("HEAD", RPC + "area?width=3").expect(200).text()).isEmpty();
    }

    @Test
    void argumentsTakeTheirParametersTypes() {
        String result = "[9007199254740993, '2026-03-01', true, {a: [1]}, 'spring', {low: 1, high: 2}, 'nl']";
        http.post(
                        RPC + "kinds",
                        "{big: 9007199254740993, day: '2026-03-01', flag: true, doc: {a: [1]}, s: 'spring', p: {low: 1, high: 2}, code: 'nl'}")
                .expect(200, result);
        http.get(RPC + "kinds?big=9007199254740993&day=2026-03-01&flag=true&doc={\"a\":[1]}&s=spring&p=(1,2)&code=nl")
                .expect(200, result);
        expectCode(http.get(RPC + "area?width=wide"), 400, "22P02");
    }

    @Test
    void anArrayIsJsonOrALiteral() {
        http.post(RPC + "reversed", "{list: [1, null, 3]}").expect(200, "[3, null, 1]");
        http.post(RPC + "reversed", "{list: '{1,2}'}").expect(200, "[2, 1]");
        http.get(RPC + "reversed?list={1,2}").expect(200, "[2, 1]");
    }

    @Test
    void aVariadicParameterTakesAnArrayOrARepeatedName() {
        http.post(RPC + "joined", "{glue: '-', words: ['a', 'b']}").expect(200, "'a-b'");
        http.get(RPC + "joined?words=a,\"b&glue=-&words=NULL").expect(200, "'a,\"b-NULL'");
        sendText(http, "POST", RPC + "joined", FORM, "glue=-&words=a&words=b").expect(200, "'a-b'");
    }

    @Test
    void aSingleUnnamedParameterTakesTheBodyWhenNoNamesFit() {
        http.post(RPC + "whole", "{word: 'a'}").expect(200, "'named'");
        http.post(RPC + "whole", "{other: 1}").expect(200, "{other: 1}");
        http.post(RPC + "whole", "[1, {a: 2}]").expect(200, "[1, {a: 2}]");
        sendText(http, "POST", RPC + "raw", "text/plain", "é").expect(200, "'text é'");
        http.send("POST", RPC + "raw", "application/octet-stream", new byte[] {0, -1})
                .expect(200, "'00ff'");
        expectCode(sendText(http, "POST", RPC + "raw", "text/xml", "<a/>"), 404, "PGRST202");
    }

    @Test
    void anUnnamedParameterAnswersToTheEmptyName() {
        http.post(RPC + "raw", "{'': 'x'}").expect(300).expectAt("/code", "'PGRST203'");
        http.post(RPC + "shout", "{'': 'x'}").expect(200, "'X'");
        http.post(RPC + "shout", "{}").expect(200, "'HEY'");
        http.post(RPC + "either", "{'': 'x'}").expect(200, "'x'");
        expectCode(http.post(RPC + "either", "{}"), 300, "PGRST203");
    }

    @Test
    void theNamesChooseAmongOverloads() {
        http.send("POST", RPC + "pick").expect(200, "'none'");
        http.get(RPC + "pick?a=1").expect(200, "'a'");
        http.post(RPC + "pick", "{b: 1, a: 1}").expect(200, "'a and b'");
        expectCode(http.get(RPC + "pick?b=1"), 404, "PGRST202");
        expectCode(http.get(RPC + "twin?a=1"), 300, "PGRST203");
    }

    @Test
    void whatCannotBeCalledIsRefused() {
        expectCode(http.get(RPC + "squarez"), 404, "PGRST202")
                .expectAt("/hint", "'Perhaps you meant to call the function garden.squares'");
        expectCode(http.post(RPC + "chores", "{}"), 404, "PGRST202");
        expectCode(http.patch(RPC + "pick", "{}"), 405, "PGRST101");
        expectCode(sendText(http, "POST", RPC + "pick", "application/json", "{"), 400, "PGRST102");
        expectCode(http.post(RPC + "members_only", "{}"), 401, "42501");
        ann.post(RPC + "members_only", "{}").expect(200, "1");
    }

    @Test
    void aProfileChoosesTheSchema() {
        http.header("Accept-Profile", "shed").get(RPC + "area").expect(200, "'shed'");
        http.header("Content-Profile", "shed").post(RPC + "area", "{}").expect(200, "'shed'");
    }

    @Test
    void theResultHasTheShapeOfTheReturnType() {
        http.get(RPC + "upto?n=3").expect(200, "[1, 2, 3]");
        http.get(RPC + "upto?n=0").expect(200, "[]");
        http.get(RPC + "roots?n=2").expect(200, "[{root: 1}, {root: 2}]");
        http.get(RPC + "halves?n=8").expect(200, "{n: 8, half: 4}");
        http.get(RPC + "doubled?n=8").expect(200, "{twice: 16}");
        http.get(RPC + "around?n=8").expect(200, "{low: 7, high: 9}");
        http.get(RPC + "plant?id=2&select=name,beds(name)").expect(200, "{name: 'mint', beds: {name: 'south'}}");
        assertThat(http.accept("text/plain").get(RPC + "label").expect(200).text())
                .isEqualTo("Sow \"thinly\"");
    }

    @Test
    void untypedRecordsComeAsObjects() {
        http.get(RPC + "one_record").expect(200, "{id: 1, name: 'south'}");
        http.get(RPC + "records").expect(200, "[{id: 1, name: 'south'}]");
    }

    @Test
    void aSetIsFilteredOrderedPagedAndEmbeddedLikeATable() {
        http.get(RPC + "squares?n=5&square=gt.4&order=root.desc&limit=2&select=square")
                .expect(200, "[{square: 25}, {square: 16}]");
        http.get(RPC + "plants_from?id=2&id=lt.3&select=name,beds(name)")
                .expect(200, "[{name: 'mint', beds: {name: 'south'}}]");
        http.post(RPC + "plants_from?select=name,beds!inner()&beds.name=eq.south&order=name.desc", "{id: 1}")
                .expect(200, "[{name: 'mint'}, {name: 'basil'}]");
        http.prefer("count=exact")
                .header("Range", "1-2")
                .get(RPC + "upto?n=5")
                .expect(206, "[2, 3]")
                .expectHeader("Content-Range", "1-2/5");
        assertThat(http.accept("text/csv").get(RPC + "squares?n=2").expect(200).text())
                .isEqualTo("root,square\n1,1\n2,4");
    }

    @Test
    void aVoidFunctionRunsAndAnswers204() {
        http.post(RPC + "visit", "{note: 'hello'}").expect(204).expectHeader("Content-Type", null);
        assertThat(takeVisits()).containsExactly("hello");
    }

    @Test
    void aFunctionRunsOnceWhateverIsAskedOfItsResult() {
        http.prefer("count=exact")
                .post(RPC + "visit_thrice?limit=1", "{}")
                .expect(206, "[{note: 'a'}]")
                .expectHeader("Content-Range", "0-0/3");
        assertThat(takeVisits()).hasSize(3);
        http.post(RPC + "visit_bed?select=id,name,plants(id)", "{}").expect(200);
        assertThat(takeVisits()).hasSize(1);
        http.prefer("count=estimated").post(RPC + "visit_thrice", "{}").expect(200);
        assertThat(takeVisits()).hasSize(3);
        http.prefer("count=exact").post(RPC + "visit_thrice?note=eq.z", "{}").expect(200, "[]");
        assertThat(takeVisits()).hasSize(3);
    }

    @Test
    void getAndStableFunctionsCannotWrite() {
        expectCode(http.get(RPC + "visit?note=a"), 405, "25006");
        http.send("HEAD", RPC + "visit?note=a").expect(405);
        expectCode(http.header("X-HTTP-Method-Override", "GET").post(RPC + "visit", "{note: 'a'}"), 405, "25006");
        expectCode(http.post(RPC + "visit_quietly", "{}"), 405, "25006");
        assertThat(takeVisits()).isEmpty();
    }

    @Test
    void aResultThatTheRequestRulesOutUndoesTheCall() {
        Client careful = http.prefer("handling=strict, max-affected=2");
        expectCode(careful.post(RPC + "visit_thrice", "{}"), 400, "PGRST124");
        expectCode(careful.post(RPC + "visit", "{note: 'a'}"), 400, "PGRST128");
        expectCode(http.accept("application/vnd.pgrst.object+json").post(RPC + "visit_thrice", "{}"), 406, "PGRST116");
        assertThat(takeVisits()).isEmpty();
    }

    @Test
    void sqlSetsTheStatusAndHeaders() {
        Answer answer = http.post(
                        RPC + "respond",
                        "{status: '202', headers: '[{\"Set-Cookie\": \"a=1\"}, {\"Set-Cookie\": \"b=2\"}]'}")
                .expect(202, "'done'");
        assertThat(answer.response().headers().allValues("Set-Cookie")).containsExactly("a=1", "b=2");
        expectCode(http.post(RPC + "respond", "{status: 'fine', headers: '[]'}"), 500, "PGRST112");
        expectCode(http.post(RPC + "respond", "{status: '200', headers: '{}'}"), 500, "PGRST111");
        assertThat(takeVisits()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "P0001, 400",
        "PT402, 402",
        "23505, 409",
        "23503, 409",
        "42501, 403",
        "28000, 403",
        "42P01, 404",
        "42883, 404",
        "22012, 400",
        "P0002, 500",
        "40001, 503",
        "53400, 500",
        "53100, 503"
    })
    void aRaisedErrorHasTheStatusOfItsCode(String code, int status) {
        ann.post(RPC + "fail", "{code: '" + code + "'}")
                .expect(status, "{code: '" + code + "', message: 'Frost', details: 'At night', hint: 'Cover them'}");
        assertThat(takeVisits()).isEmpty();
    }

    @Test
    void anErrorCanSpellOutItsWholeResponse() {
        http.post(
                        RPC + "fail",
                        "{code: 'PGRST', message: '{\"code\": \"7\", \"message\": \"Pay\"}', detail: '{\"status\": 402, \"headers\": {\"X-Due\": \"5\"}}'}")
                .expect(402, "{code: '7', message: 'Pay', details: null, hint: null}")
                .expectHeader("X-Due", "5");
        expectCode(http.post(RPC + "fail", "{code: 'PGRST'}"), 500, "PGRST121");
    }

    @Test
    void aFunctionsIsolationLevelHoldsForItsTransaction() {
        http.post(RPC + "isolation", "{}").expect(200, "'serializable'");
    }

    @Test
    void aFunctionsTimeoutHoldsForItsCall() {
        http.post(RPC + "dawdle", "{}")
                .expectAt("/code", "'57014'")
                .expectAt(
                        "/message",
                        "'The statement ran longer than 50ms (the statement_timeout of its function or role)'");
    }
}
