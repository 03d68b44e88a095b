package dev.basil.ops.migration;

import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.TableIndex;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Tells which tables, columns, keys and indexes the generated migrations created, by reading their text. */
final class GeneratedObjects {
    private static final String NAME = "(" + QuotedNames.PATTERN + ")";
    private static final String NAMES = "\\(((?:" + QuotedNames.PATTERN + "(?:, )?)++)\\)";

    private static final Pattern STATEMENT_END = Pattern.compile("(?m);$");
    private static final Pattern CREATE_TABLE = Pattern.compile("(?m)^CREATE TABLE IF NOT EXISTS " + NAME + " \\($");
    private static final Pattern COLUMN = Pattern.compile("(?m)^  " + NAME + " ");
    private static final Pattern ALTER_TABLE = Pattern.compile("(?m)^ALTER TABLE " + NAME);
    private static final Pattern ADD_COLUMN = Pattern.compile("^ ADD COLUMN [^\"]*" + NAME + " ");
    private static final Pattern REPLACE_TABLE = Pattern.compile("^ RENAME TO " + NAME);
    private static final Pattern LISTED_KEY = Pattern.compile("(?m)^  (?:ADD )?PRIMARY KEY \\(");
    private static final Pattern CREATE_INDEX =
            Pattern.compile("(?m)^CREATE (UNIQUE )?INDEX IF NOT EXISTS " + NAME + "( |\\R  )ON " + NAME + " " + NAMES);

    private final Map<String, Made> byTable = new HashMap<>();

    /** What the migrations made of one table. */
    private static final class Made {
        boolean table;
        boolean listedKey;
        final List<String> columns = new ArrayList<>();
        final List<TableIndex> indexes = new ArrayList<>();
    }

    /** @param migrations the text of each generated migration, in order */
    GeneratedObjects(List<String> migrations) {
        migrations.stream().flatMap(STATEMENT_END::splitAsStream).forEach(this::read);
    }

    boolean madeTable(String table) {
        return of(table).table;
    }

    boolean madeColumn(String table, String column) {
        return of(table).columns.contains(column);
    }

    boolean madeOldName(Rename rename) {
        String column = rename.column();
        return column == null ? madeTable(rename.table()) : madeColumn(rename.table(), column);
    }

    /** Returns whether the table's primary key came from the option {@code key}. */
    boolean madeListedKey(String table) {
        return of(table).listedKey;
    }

    /** Returns whether the index was made for uniqueness or for a table option. A field's plain index does not count. */
    boolean madeIndex(String table, Relation.Index index) {
        return of(table).indexes.contains(TableIndex.of(index)) && IndexNames.isUsual(table, index);
    }

    /** Makes what is known under the old name known under the new one. */
    void follow(Rename rename) {
        String table = rename.table();
        Made made = of(table);
        byTable.remove(table);
        byTable.put(rename.tableName(table), made);
        made.columns.replaceAll(column -> rename.columnName(table, column));
        made.indexes.replaceAll(index -> rename.index(table, index));
    }

    private Made of(String table) {
        return byTable.computeIfAbsent(table, name -> new Made());
    }

    private void read(String statement) {
        Rename.in(statement).forEach(this::follow);
        first(CREATE_TABLE, statement).ifPresent(create -> {
            Made made = of(name(create, 1));
            made.table = true;
            made.listedKey = LISTED_KEY.matcher(statement).find();
            COLUMN.matcher(statement).results().forEach(column -> made.columns.add(name(column, 1)));
        });
        first(ALTER_TABLE, statement)
                .ifPresent(alter -> readAlteration(of(name(alter, 1)), statement.substring(alter.end())));
        first(CREATE_INDEX, statement)
                .filter(index -> index.group(1) != null || !index.group(3).equals(" "))
                .ifPresent(index -> of(name(index, 4))
                        .indexes
                        .add(new TableIndex(QuotedNames.in(index.group(5)), index.group(1) != null)));
    }

    private void readAlteration(Made made, String clauses) {
        made.listedKey |= LISTED_KEY.matcher(clauses).find();
        first(ADD_COLUMN, clauses).ifPresent(column -> made.columns.add(name(column, 1)));
        // A rebuild on SQLite ends by giving the new table the old one's name.
        first(REPLACE_TABLE, clauses).ifPresent(rebuilt -> of(name(rebuilt, 1)).listedKey |= made.listedKey);
    }

    private static Optional<MatchResult> first(Pattern pattern, String text) {
        return pattern.matcher(text).results().findFirst();
    }

    private static String name(MatchResult found, int group) {
        return QuotedNames.in(found.group(group)).get(0);
    }
}
