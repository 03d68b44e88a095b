package dev.basil.db.sqlite;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TableRenamesTest {
    private static final List<String> NAMES =
            List.of("a", "Books", "to", "two words", "it's", "a--b", "say \"x\"", "é");
    private static final List<String> GAPS = List.of(" ", "\r\n\t", " /* it's */ ", " -- CREATE TABLE x\n");
    private static final List<String> OTHERS = List.of(
            "INSERT INTO t VALUES ('ALTER TABLE a RENAME TO b')",
            "ALTER TABLE t RENAME COLUMN a TO b",
            "ALTER TABLE t RENAME total TO b",
            "CREATE TEMP TABLE t (a)",
            "CREATE VIEW v AS SELECT '--'");

    private final Random random = new Random(8);

    @Test
    void renamesAndCreationsAreFoundHoweverTheyAreSpelled() {
        for (int round = 0; round < 500; round++) {
            List<TableRenames.Step> steps = new ArrayList<>();
            StringBuilder script = new StringBuilder();
            for (int i = 0; i < 4; i++) {
                String from = random.nextBoolean() ? pick(NAMES) : null;
                String to = pick(NAMES);
                List<String> words = from == null
                        ? List.of("create", "TABLE", pick(List.of("", "IF NOT EXISTS")), spelled(to), "(id)")
                        : List.of(
                                "ALTER",
                                "table",
                                pick(List.of("", "main.")) + spelled(from),
                                "Rename",
                                "TO",
                                spelled(to));
                words.forEach(word -> script.append(word).append(pick(GAPS)));
                script.append(';').append(pick(OTHERS)).append(';');
                steps.add(new TableRenames.Step(
                        from == null ? null : from.toLowerCase(Locale.ROOT), to.toLowerCase(Locale.ROOT)));
            }
            assertThat(TableRenames.stepsOf(script.toString())).as("%s", script).isEqualTo(steps);
        }
    }

    private String spelled(String name) {
        return switch (random.nextInt(name.matches("\\p{L}+") ? 5 : 4)) {
            case 0 -> '"' + name.replace("\"", "\"\"") + '"';
            case 1 -> "'" + name.replace("'", "''") + "'";
            case 2 -> "[" + name + "]";
            case 3 -> "`" + name + "`";
            default -> name;
        };
    }

    private String pick(List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
