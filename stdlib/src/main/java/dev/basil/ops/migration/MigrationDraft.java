package dev.basil.ops.migration;

import dev.basil.db.Database;
import dev.basil.db.RawSql;
import dev.basil.db.Session;
import dev.basil.db.sql.Sql;
import dev.basil.model.Model;
import dev.basil.schema.catalog.Catalog;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/**
 * The next migration, which would bring the schema from the recorded migrations to the declarations.
 *
 * @param changes what it does, in words
 * @param losses those of the changes that can lose data or fail on it
 */
public record MigrationDraft(List<Sql> statements, List<String> changes, List<Loss> losses) {
    /** {@code affected} is the condition for the rows of {@code table} that suffer the {@code consequence}. */
    public record Loss(String change, String consequence, Sql table, Sql affected) {
        /** Describes the change, with the number of rows in the live database that it would affect. */
        public String describe(Session live) {
            return count(live, affected)
                    .or(() -> count(live, Sql.of(affected.text().endsWith("IS NULL") ? "TRUE" : "FALSE")))
                    .map(rows -> change + ": " + rows + " " + consequence)
                    .orElse(change);
        }

        /**
         * Returns empty if the table or column does not exist yet. The column is qualified because SQLite reads an
         * unknown, unqualified, quoted name as a string.
         */
        private Optional<String> count(Session live, Sql where) {
            try {
                return Optional.of(live.select("SELECT count(*) AS n FROM " + table.text() + " t WHERE "
                                + where.text().replaceFirst("^\"", "t.\""))
                        .get(0)
                        .path("n")
                        .asText());
            } catch (Failure missing) {
                return Optional.empty();
            }
        }
    }

    /**
     * Replays the recorded migrations in {@code shadow}, an empty scratch database, and compares the result with the model.
     *
     * @param live the configured database, in which {@code dev} may have made a table with only some of its columns
     */
    public static MigrationDraft of(Migrations recorded, Database shadow, Model model, Catalog live) {
        Session session = shadow.session();
        List<String> texts = recorded.replay(shadow, PlaceholderTables.referredToBy(model));
        GeneratedObjects generated = new GeneratedObjects(texts);
        MigrationDraft renames = renames(session, model, generated);
        // Before the first migration, a deployed site has had whichever columns its loads added.
        BiPredicate<String, String> mayLack = (table, column) -> texts.isEmpty()
                || model.declarations().stream()
                        .anyMatch(declared -> declared.name().equals(table)
                                && declared.former().table() != null)
                || live.find(table)
                        .filter(stored -> stored.column(column).isEmpty())
                        .isPresent();
        Catalog replayed = session.readCatalog();
        SearchIndexChanges search = new SearchIndexChanges(replayed, shadow.dialect(), model.declarations());
        MigrationDraft drops = search.dropObsolete(replayed.relations())
                .then(ObsoleteIndexes.draft(replayed, model.declarations(), generated))
                .appliedTo(session);
        SchemaDiff diff = new SchemaDiff(model.declarations(), session.readCatalog(), shadow.dialect());
        diff.statements().forEach(statement -> new RawSql(session, statement.text()).execute());
        MigrationDraft additions = new MigrationDraft(
                diff.statements(mayLack),
                diff.additions().stream().map(addition -> "adds " + addition).toList(),
                List.of());
        MigrationDraft alterations = new Alterations(session, model.declarations(), generated).draft();
        // A search index is built last, because an alteration may be what makes its column text. The shadow gets no
        // alteration.
        MigrationDraft searchIndexes =
                alterations.statements.isEmpty() ? search.createMissing().appliedTo(session) : search.createMissing();
        return renames.then(drops).then(additions).then(alterations).then(searchIndexes);
    }

    /** Returns a draft that does what this one does, and then what the other does. */
    public MigrationDraft then(MigrationDraft next) {
        return new MigrationDraft(
                concat(statements, next.statements), concat(changes, next.changes), concat(losses, next.losses));
    }

    /** A rename is written even if no migration made the old name, because a load may have. */
    private static MigrationDraft renames(Session shadow, Model model, GeneratedObjects generated) {
        List<Rename> needed = new ArrayList<>();
        for (Rename rename : model.declarations().stream()
                .flatMap(declaration -> Rename.of(declaration).stream())
                .toList()) {
            if (!rename.hasNewName(shadow.readCatalog())) {
                Renamer.apply(shadow, List.of(rename));
                generated.follow(rename);
                needed.add(rename);
            }
        }
        return new MigrationDraft(
                needed.stream().map(Rename::directive).toList(),
                needed.stream().map(rename -> "renames " + rename.describe()).toList(),
                List.of());
    }

    private MigrationDraft appliedTo(Session shadow) {
        statements.forEach(statement -> new RawSql(shadow, statement.text()).execute());
        return this;
    }

    private static <T> List<T> concat(List<T> first, List<T> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }
}
