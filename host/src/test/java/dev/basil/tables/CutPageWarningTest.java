package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CutPageWarningTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
        import { html } from "basil";
        const Tags = table("tags", { id: schema.id({ format: "serial" }) });
        if (Tags.count() === 0) Tags.insert(Array.from({ length: 27 }, () => ({})));
        """);
        site.module("count.js", """
        const Tags = db.table("tags");
        export const get = api.public(() => Tags.where({ id: op.gt(0) }).length);
        """);
    }

    @BeforeParameterizedClassInvocation
    void underDev() {
        http = site.stop().start(Mode.DEV).anonymous();
    }

    @Test
    void theWarningNamesTheFileAndLineAndTheAnswerIsUnchanged() {
        assertThat(warnings(() -> http.get("/api/count").expect(200, "20")))
                .singleElement()
                .asString()
                .contains(
                        "count.js:2 Only 20 of the matching rows of tags were read, because all() and where() give one page. Use count()");
        assertThat(warnings(() -> http.get("/api/count?offset=20").expect(200, "7")))
                .singleElement()
                .asString()
                .contains(
                        "count.js:2 Only 7 of the matching rows of tags were read, because the URL's offset skips 20");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Tags.all().filter((tag) => tag.id > 3)",
                "let n = 0; for (const tag of Tags.all()) n += tag.id; n",
                "Tags.all().map((tag) => tag.id).join()",
                "({ total: Tags.all().length, page: Tags.all().map((tag) => tag.id) })",
                "for (const i of [1, 2]) Tags.all().length; null"
            })
    void aPageThatIsTakenForAllTheRowsIsReportedOnce(String script) {
        assertThat(warnings(() -> run(script))).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Tags.all()",
                "Tags.all(); 1",
                "Tags.all().map((tag) => tag.id).map(String)",
                "const page = Tags.all(); ({ size: page.length, page })",
                "Response.json(Tags.all())",
                "api.response({ data: [...Tags.all()] })",
                "Promise.all(Tags.all().map(async (tag) => tag.id))",
                "html`<ul>${Tags.all().map((tag) => html`<li>${tag.id}`)}</ul>`",
                "Tags.all({ limit: 5 }).length",
                "Tags.all({ paginate: false }).length",
                "Tags.where({ id: op.lt(9) }).length"
            })
    void aPageThatIsReturnedOrWholeOrAskedForIsNot(String script) {
        assertThat(warnings(() -> run(script).expect(200))).isEmpty();
    }

    @Test
    void serveDoesNotWarn() {
        try {
            assertThat(warnings(() ->
                            site.stop().start().anonymous().get("/api/count").expect(200, "20")))
                    .isEmpty();
        } finally {
            underDev();
        }
    }

    private static List<String> warnings(Runnable requests) {
        try (CapturedLog log = new CapturedLog()) {
            requests.run();
            return log.events().stream()
                    .filter(event -> event.startsWith("WARN") && event.contains("rows of tags"))
                    .toList();
        }
    }
}
