package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;

class MigrateKeysTest extends OnMigratedSite {
    private void declare(String options) {
        declareTables(
                "table('links', { a: schema.integer({ index: true }), b: schema.integer(), c: schema.string() }, {"
                        + options + "})");
    }

    @Test
    void keysAndIndexesAreAddedChangedAndDropped() {
        declare("key: ['a', 'b'], unique: [['a', 'c']], indexes: [['c'], ['b', 'c']]");
        ok("generate", "one");
        ok("apply");
        site.sql("INSERT INTO links VALUES (1, 1, 'x')");

        declare("key: ['b', 'c'], indexes: [['a', 'c']]");
        assertThat(ok("generate", "two", "--allow-destructive"))
                .contains(
                        "It drops a unique index on links (a, c)",
                        "It drops an index on links.c",
                        "It drops an index on links (b, c)",
                        "It adds an index on links (a, c)",
                        "It makes (b, c) the key of links");
        applyAndExpectNoDifference();
        site.sql("INSERT INTO links VALUES (1, 2, 'x'), (NULL, 3, 'x')");
        assertThatThrownBy(() -> site.sql("INSERT INTO links VALUES (9, 1, 'x')"))
                .hasMessageMatching("(?si).*unique.*");

        declare("");
        assertThat(ok("generate", "three")).contains("It drops the key of links");
        applyAndExpectNoDifference();
        site.sql("INSERT INTO links VALUES (9, 1, 'x')");
    }

    @Test
    void aLoadAddsKeysToATableWithRowsUnlessTheyBreakThem() {
        declare("");
        site.start().stop().sql("INSERT INTO links VALUES (1, 1, 'x'), (1, 2, 'x')");
        declare("unique: [['a', 'c']]");
        assertThatThrownBy(site::start).hasMessageStartingWith("Table \"links\" has rows with the same a and c");
        declare("key: ['c', 'a']");
        assertThatThrownBy(site::start).hasMessageStartingWith("Table \"links\" has rows with the same c and a");

        declare("key: ['a', 'b'], unique: [['b', 'c']]");
        site.start().stop();
        ok("inspect");
        assertThat(site.column("SELECT b FROM links ORDER BY b")).containsExactly("1", "2");
    }

    @Test
    void longAndSimilarNamesGetIndexesOfTheirOwn() {
        declareTables("""
                const x = 'x'.repeat(60), n = schema.integer();
                table('t', { a: n, b: n, a_b: schema.integer({ unique: true }), [x]: n }, { unique: [['a', 'b'], [x, 'a'], [x, 'b']] })""");
        ok("generate", "one");
        applyAndExpectNoDifference();
        site.start().stop();
    }

    @Test
    void aWrongKeyIsALoadError() {
        Map.of(
                        "key: ['a', 'd']", "key names \"d\", which is not a field",
                        "key: []", "key needs a list of 1 to 32 column names",
                        "unique: ['a', 'b']", "unique must be a list of lists of columns",
                        "indexes: [['a', 'a']]", "indexes names \"a\" twice",
                        "key: ['a', 'b'], unique: [['a', 'b']]", "(a, b) is given twice")
                .forEach((options, message) -> {
                    declare(options);
                    assertThat(refused("check")).contains(message);
                });
        declareTables("table('t', { id: schema.id(), a: schema.integer() }, { key: ['a'] })");
        assertThat(refused("check")).contains("key cannot go with id");
    }
}
