package dev.basil.db.sqlite;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Runs the table renames of one SQLite migration. Migrations run with {@code legacy_alter_table} on, which a rebuild
 * needs because foreign keys, views and triggers then keep the table's old name. For any other rename it is turned off,
 * so that they follow the table.
 */
final class TableRenames {
    private static final String QUOTED_NAME = "\"[^\"]*+\"|`[^`]*+`|\\[[^\\]]*+]|'[^']*+'";
    private static final String NAME = "(?:(?:" + QUOTED_NAME + ")++|[\\w$[^\\x00-\\x7f]]++)";
    private static final String TABLE = "(?:" + NAME + "\\s*+\\.\\s*+)?(" + NAME + ")";
    private static final Pattern COMMENT =
            Pattern.compile("(" + QUOTED_NAME + ")|--[^\\n]*+|/\\*.*?(?:\\*/|\\z)", Pattern.DOTALL);

    /** The groups are a rename's old and new names, and a new table's name. Quoted text matches so that it is passed over. */
    private static final Pattern STEP =
            Pattern.compile("(?i)\\bALTER\\s++TABLE\\s*+" + TABLE + "\\s*+RENAME\\s++TO\\b\\s*+(" + NAME
                    + ")|\\bCREATE\\s++TABLE\\s*+(?:IF\\s++NOT\\s++EXISTS\\s*+)?" + TABLE + "|" + QUOTED_NAME);

    private static final Pattern PRAGMA = Pattern.compile("(?i)\\s*+PRAGMA\\s++legacy_alter_table\\s*+[=(]");

    /** A statement that gives a table a name. {@code from} is null if it creates the table. */
    record Step(@Nullable String from, String to) {}

    private final Deque<Step> remaining;
    private boolean setByScript;

    TableRenames(String script) {
        this.remaining = new ArrayDeque<>(stepsOf(script));
    }

    /**
     * Returns the renames and creations of tables in the SQL, in order, with names in lower case and without quotes.
     */
    static List<Step> stepsOf(String sql) {
        return STEP.matcher(withoutComments(sql))
                .results()
                .filter(found -> found.group(1) != null || found.group(3) != null)
                .map(found -> found.group(1) == null
                        ? new Step(null, name(found, 3))
                        : new Step(name(found, 1), name(found, 2)))
                .toList();
    }

    /** Executes one statement. It must be called for each statement of the migration, in order. */
    boolean execute(Statement statement, String sql) throws SQLException {
        setByScript |= PRAGMA.matcher(withoutComments(sql)).lookingAt();
        List<Step> steps = stepsOf(sql);
        steps.forEach(remaining::remove);
        String table = steps.isEmpty() ? null : steps.get(0).from();
        if (table == null
                || setByScript
                || remaining.stream().anyMatch(later -> later.to().equals(table))) {
            return statement.execute(sql);
        }
        Connection connection = statement.getConnection();
        setLegacy(connection, false);
        try {
            return statement.execute(sql);
        } catch (SQLException refused) {
            // SQLite refuses while any view is broken, as one is between a rebuild's DROP TABLE and its rename.
            if (isReferredTo(connection, table)) {
                throw refused;
            }
        } finally {
            setLegacy(connection, true);
        }
        return statement.execute(sql);
    }

    static void setLegacy(Connection connection, boolean on) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute("PRAGMA legacy_alter_table = " + on);
        }
    }

    private static boolean isReferredTo(Connection connection, String table) throws SQLException {
        Pattern word = Pattern.compile("(?i)(?<!\\w)" + Pattern.quote(table) + "(?!\\w)");
        try (PreparedStatement query = connection.prepareStatement("""
                        SELECT sql FROM sqlite_schema WHERE type IN ('view', 'trigger')
                        UNION SELECT k."table" FROM sqlite_schema t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table'""");
                ResultSet references = query.executeQuery()) {
            while (references.next()) {
                if (word.matcher(references.getString(1)).find()) {
                    return true;
                }
            }
            return false;
        }
    }

    private static String withoutComments(String sql) {
        return COMMENT.matcher(sql).replaceAll(found -> found.group(1) == null ? " " : "$1");
    }

    private static String name(MatchResult found, int group) {
        String name = found.group(group).toLowerCase(Locale.ROOT);
        String quote = name.substring(0, 1);
        return "\"`'[".contains(quote)
                ? name.substring(1, name.length() - 1).replace(quote.equals("[") ? quote : quote + quote, quote)
                : name;
    }
}
