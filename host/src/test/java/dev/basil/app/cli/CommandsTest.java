package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.testing.TestSite.Outcome;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A {@code serve} that wrongly starts would never return, hence the timeout. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CommandsTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @ParameterizedTest
    @ValueSource(
            strings = {
                "dev",
                "serve",
                "init",
                "check",
                "routes",
                "token",
                "users create",
                "users list",
                "users set-role",
                "users delete"
            })
    void everyCommandHasHelpAndTakesAConfigFile(String command) {
        Outcome help = site.run((command + " --help").split(" "));

        assertThat(help.exit()).isZero();
        assertThat(help.out()).startsWith("Usage: basil " + command).contains("--config=FILE");
    }

    @Test
    void aMisspeltCommandGetsASuggestion() {
        Outcome outcome = site.run("serv");

        assertThat(outcome.exit()).isEqualTo(2);
        assertThat(outcome.err()).contains("Did you mean: basil serve");
    }

    @ParameterizedTest
    @EnumSource(Backend.class)
    void checkPassesASoundSiteAndCreatesNoTable(Backend backend) {
        try (TestSite starter = new TestSite(backend).copy(".")) {
            Outcome check = starter.run("check");

            assertThat(check.exit()).as("%s", check).isZero();
            assertThat(check.out()).startsWith("The site is sound.");
            assertThatThrownBy(() -> starter.column("SELECT * FROM todos")).hasMessageContaining("todos");
        }
    }

    @Test
    void checkWarnsOfAModuleThatServesNothing() {
        Outcome check = site.module("shared.js", "export const value = 1;").run("check");

        assertThat(check.exit()).isZero();
        assertThat(check.err()).startsWith("warning: sites/api/shared.js exports no handler");
    }

    @Test
    void routesListsEachVerbWithItsGateLimitAndFile() {
        site.module("posts/[post]/tags.js", """
                export const rateLimit = { requests: 5, window: "10s" };
                export const get = api.public(() => 1);
                export const getById = () => 1;
                export const post = api.roles(["editor", "author"], () => 1);
                """);

        assertThat(site.run("routes").out().lines().map(line -> line.replaceAll(" +", " ")))
                .contains("POST /api/auth/login public unlimited built in (login)")
                .containsSequence(
                        "GET /api/posts/:post/tags public 5/10s sites/api/posts/[post]/tags.js",
                        "POST /api/posts/:post/tags editor|author 5/10s sites/api/posts/[post]/tags.js",
                        "GET /api/posts/:post/tags/:id auth 5/10s sites/api/posts/[post]/tags.js");
    }

    @Test
    void serveRefusesABrokenSite() {
        Outcome serve = site.module("a.js", "\nconst broken = ;").run("serve");

        assertThat(serve.exit()).isOne();
        assertThat(serve.err()).startsWith("basil: sites/api/a.js:2:").contains("2 | const broken = ;");
    }

    @Test
    void serveRefusesASecretOfUnder32Bytes() {
        expectOneLine(
                site.setting("auth", "{ secret: " + "a".repeat(31) + " }").run("serve"),
                "auth.secret must have at least 32 bytes");
    }

    @Test
    void devMakesASecretAndKeepsItButServeWillNotUseIt() {
        Client http =
                site.setting("auth", "{ registration: open }").start(Mode.DEV).anonymous();
        JsonNode signIn = http.post("/api/auth/register", "{email: 'a@example.com', password: 'long enough'}")
                .json();

        site.stop()
                .start(Mode.DEV)
                .anonymous()
                .bearing(signIn.path("access_token").asText())
                .get("/api/auth/me")
                .expect(200);
        assertThatThrownBy(site.stop()::start).hasMessageStartingWith("auth.secret must have at least 32 bytes");
    }

    @Test
    void aBadKeyIsOneLine() {
        expectOneLine(
                site.setting("server", "{ port: 0, hots: a }").run("serve"),
                "basil.yaml:1: server.hots is an unknown key");
    }

    @Test
    void aMissingSiteFolderIsOneLine() {
        expectOneLine(site.setting("site", "elsewhere").run("serve"), "elsewhere does not exist");
    }

    @Test
    void anUnreachableDatabaseIsOneLineWithoutThePassword() throws IOException {
        try (Socket notListening = new Socket()) {
            notListening.bind(new InetSocketAddress("127.0.0.1", 0));
            String address = "127.0.0.1:" + notListening.getLocalPort();
            Outcome serve = site.setting("database", "{ url: 'postgres://basil:hidden@" + address + "/basil' }")
                    .run("serve");

            expectOneLine(serve, address);
            assertThat(serve.err()).doesNotContain("hidden");
        }
    }

    @ParameterizedTest
    @CsvSource({"sqlite:basil.yaml, basil.yaml", "sqlite:sites, sites", "nonsense, database.url must be like"})
    void aDatabaseUrlThatNamesNoDatabaseIsOneLine(String url, String complaint) {
        expectOneLine(site.setting("database", "{ url: '" + url + "' }").run("serve"), complaint);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            users create nobody --password long-enough                             | email must be an email address
            users create a@example.com --password short                            | password must have at least 8 characters
            users create a@example.com --password long-enough --role service_role  | role must be one word
            users set-role a@example.com admin                                     | There is no account "a@example.com"
            users delete a@example.com                                             | There is no account "a@example.com"
            token a@example.com                                                    | There is no account "a@example.com"
            token --ttl soon                                                       | --ttl must be a duration
            serve --port 70000                                                     | 70000
            """)
    void aBadArgumentIsOneLine(String command, String complaint) {
        expectOneLine(site.run(command.split(" ")), complaint);
    }

    private static void expectOneLine(Outcome outcome, String complaint) {
        assertThat(outcome.exit()).as("%s", outcome).isOne();
        assertThat(outcome.err()).startsWith("basil: ").contains(complaint).hasLineCount(1);
        assertThat(outcome.out()).isEmpty();
    }
}
