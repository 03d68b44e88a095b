package dev.basil.production;

import static dev.basil.testing.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.TestSite;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JobsTest {
    private static final String EVERY_SECOND =
            "import { db, schema } from 'basil'; export const schedule = '* * * * * *'; ";

    private final TestSite site =
            new TestSite(Backend.SQLITE).sql("CREATE TABLE runs (id integer PRIMARY KEY, owner text)");

    @AfterEach
    void close() {
        site.close();
    }

    @Test
    void aJobPassesTheRulesAndOneThatFailsIsLoggedAndRunsAgain() {
        try (CapturedLog log = new CapturedLog()) {
            site.setting("limits", "{ job_time: 500ms }")
                    .file(
                            "sites/jobs/fine.js",
                            EVERY_SECOND
                                    + "const Runs = db.table('runs', { policy: { read: true } }); export const run = () => Runs.insert({ owner: 'job' });")
                    .file(
                            "sites/jobs/broken.js",
                            EVERY_SECOND + "export function run() { throw new Error('no luck'); }")
                    .file(
                            "sites/jobs/stuck.js",
                            EVERY_SECOND + "export const run = () => new Promise((done) => setTimeout(done, 60000));")
                    .file("sites/jobs/_shared.js", "export const nothing = 0;")
                    .start()
                    .anonymous()
                    .get("/jobs/fine")
                    .expect(404);
            eventually(() -> {
                site.advance(Duration.ofSeconds(1));
                assertThat(site.column("SELECT owner FROM runs")).contains("job");
                assertThat(log.events())
                        .filteredOn(line -> line.matches("(?s)ERROR sites/jobs/broken.js failed: .*no luck.*"))
                        .hasSizeGreaterThan(1);
                assertThat(log.events())
                        .anyMatch(line -> line.matches("(?s)ERROR sites/jobs/stuck.js failed: .*limits.job_time.*"));
            });
        }
    }

    @Test
    void aJobRunsWhenItsTickComesInItsZoneAndMissedTicksAreNotMadeUp() {
        recordingJob("first", "schedule = '59 2 * * *'");
        recordingJob("second", "schedule = '0 3 * * *'");
        recordingJob("paris", "schedule = '0 5 * * *', timeZone = 'Europe/Paris'");
        site.stopClockAt("2030-01-01T02:58:00Z");

        assertThat(runsWithin(Duration.ofSeconds(119))).containsExactly("first 2030-01-01T02:59:00.000Z");
        assertThat(runsWithin(Duration.ofSeconds(1))).containsExactly("second 2030-01-01T03:00:00.000Z");
        site.advance(Duration.ofDays(2));
        assertThat(runsWithin(Duration.ofHours(1))).containsExactly("paris 2030-01-03T04:00:00.000Z");
    }

    @Test
    void noJobRunsUnderTestOrOnANodeThatIsToldNotTo() {
        site.file("sites/jobs/fine.js", EVERY_SECOND + "export const run = () => {};")
                .start(Mode.TEST);
        assertThat(threads()).doesNotContain("basil-scheduler-1");
        site.stop().setting("jobs", "false").start();
        assertThat(threads()).doesNotContain("basil-scheduler-1");
        site.stop().setting("jobs", "true").start();
        assertThat(threads()).contains("basil-scheduler-1");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            run = () => {}                                         | a job exports schedule
            schedule = '@daily'                                    | must be a function
            schedule = 'often', run = () => {}                     | is not valid cron
            schedule = '61 * * * *', run = () => {}                | is not valid cron
            schedule = '0 0 30 2 *', run = () => {}                | never comes due
            schedule = 5, run = () => {}                           | schedule must be
            schedule = '@daily', timeZone = 'Mars', run = () => {} | timeZone must be a zone such as Europe/Paris
            schedule = '@daily', timezone = 'UTC', run = () => {}  | timeZone
            """)
    void aWrongJobIsALoadError(String exports, String message) {
        assertThat(site.file("sites/jobs/a.js", "export const " + exports + ";")
                        .run("check")
                        .err())
                .contains("sites/jobs/a.js", message);
    }

    private void recordingJob(String name, String exports) {
        site.file("sites/jobs/" + name + ".js", """
                import { db } from "basil";
                export const %s;
                export const run = ({ tick }) => db.execute("INSERT INTO runs (owner) VALUES (?)", ["%s " + tick.toISOString()]);
                """.formatted(exports, name));
    }

    /** Serves while the time passes. Stopping waits for every job that has come due, so no run is missed. */
    private List<String> runsWithin(Duration time) {
        site.sql("DELETE FROM runs").start().advance(time);
        eventually(() -> assertThat(site.column("SELECT owner FROM runs")).isNotEmpty());
        return site.stop().column("SELECT owner FROM runs");
    }

    private static List<String> threads() {
        return Thread.getAllStackTraces().keySet().stream().map(Thread::getName).toList();
    }
}
