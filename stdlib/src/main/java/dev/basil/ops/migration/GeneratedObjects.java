package dev.basil.ops.migration;

import dev.basil.db.sql.Sql;
import java.util.regex.Pattern;

/** Tells which tables, columns and indexes the generated migrations created, by searching their text. */
record GeneratedObjects(String text) {
    boolean madeTable(String table) {
        return text.contains("CREATE TABLE IF NOT EXISTS " + Sql.name(table).text());
    }

    boolean madeColumn(String table, String column) {
        String quotedTable = Pattern.quote(Sql.name(table).text());
        String quotedColumn = Pattern.quote(Sql.name(column).text());
        return Pattern.compile("(?m)^CREATE TABLE IF NOT EXISTS " + quotedTable + " \\((?:\\R  .*+)*?\\R  "
                        + quotedColumn + " |^ALTER TABLE " + quotedTable + " ADD COLUMN [^\"]*" + quotedColumn + " ")
                .matcher(text)
                .find();
    }

    boolean madeIndex(String index) {
        return text.contains("INDEX IF NOT EXISTS " + Sql.name(index).text());
    }
}
