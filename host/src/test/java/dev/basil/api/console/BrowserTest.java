package dev.basil.api.console;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.NodeJs;
import dev.basil.testing.TestSite;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** Runs the scripts of src/test/browser, which hold the assertions, in headless Chromium. */
class BrowserTest {
    @Test
    void anAdminUsesEveryScreenOfTheConsole() {
        try (TestSite site = new TestSite(Backend.SQLITE).copy("host/src/test/browser")) {
            site.setting(
                    "grants",
                    "{ permissions: [orders.read], templates: { Courier: { scope: Region, permissions: [orders.read] } } }");
            site.setting("rate_limit", "{ requests: 600, window: 1m }");
            drive("console.js", site.start(Mode.DEV).setupLink(), site);
        }
    }

    @Test
    void theTodoExampleUpdatesLiveAndReloadsOnSave() {
        try (TestSite site = new TestSite(Backend.SQLITE).copy("examples/todo")) {
            drive("todo.js", site.start(Mode.DEV).url(), site);
        }
    }

    private static void drive(String script, String url, TestSite site) {
        NodeJs.library("playwright-core");
        String output = NodeJs.run(
                Path.of("src/test/browser"),
                script,
                NodeJs.chromium().toString(),
                url,
                site.home().toString());
        assertThat(output).endsWith("Every step passed.\n");
    }
}
