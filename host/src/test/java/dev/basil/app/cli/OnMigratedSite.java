package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Gives each test a site of its own, whose declarations it changes between commands. */
@ParameterizedClass(name = "on {0}")
@EnumSource(Backend.class)
abstract class OnMigratedSite {
    @Parameter
    Backend backend;

    TestSite site;

    @BeforeEach
    void makeSite() {
        site = new TestSite(backend);
    }

    @AfterEach
    void closeSite() {
        site.close();
    }

    /** Replaces the site's declarations with a script, in which {@code table(name, fields, options)} declares one. */
    void declareTables(String script) {
        site.module(
                "tables.js",
                "const table = (name, fields, options) => schema.table(schema.define(name, fields), db, name, options);"
                        + script + "; export const get = () => 1;");
    }

    String ok(String... words) {
        TestSite.Outcome outcome = migrate(words);
        assertThat(outcome.exit()).as(outcome.err()).isZero();
        return outcome.out();
    }

    String refused(String... words) {
        TestSite.Outcome outcome = migrate(words);
        assertThat(outcome.exit()).as(outcome.out()).isEqualTo(1);
        return outcome.err();
    }

    /** Applies what is pending, and expects that nothing more is needed. */
    void applyAndExpectNoDifference() {
        ok("apply");
        ok("check");
        ok("inspect");
    }

    private TestSite.Outcome migrate(String... words) {
        return site.run(Stream.concat(Stream.of("migrate"), Stream.of(words)).toArray(String[]::new));
    }
}
