package dev.basil.migration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.basil.catalog.Catalog;
import dev.basil.catalog.Column;
import dev.basil.catalog.DataType;
import dev.basil.catalog.QualifiedName;
import dev.basil.catalog.Relation;
import dev.basil.error.ErrorCode;
import dev.basil.model.References;
import dev.basil.model.TableDeclaration;
import dev.basil.plan.Expression;
import dev.basil.schema.Definition;
import dev.basil.schema.Field;
import dev.basil.schema.FieldType;
import dev.basil.schema.IdFormat;
import dev.basil.sql.Dialect;
import dev.basil.sql.Sql;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The statements that add what the declarations have and the database lacks, and warnings about what else differs. */
public final class SchemaDiff {
    private static final int LONGEST_NAME = 63;

    private final Catalog catalog;
    private final Dialect dialect;
    private final References references;
    private final List<Sql> tables = new ArrayList<>();
    private final List<Sql> constraints = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final Set<String> indexNames = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

    /** The declarations' references must be resolved. */
    public SchemaDiff(Collection<TableDeclaration> declarations, Catalog catalog, Dialect dialect) {
        this.catalog = catalog;
        this.dialect = dialect;
        this.references = new References(declarations, catalog);
        catalog.relations().forEach(relation -> relation.indexes().forEach(index -> indexNames.add(index.name())));
        Map<String, Set<String>> lookedUp = PolicyColumns.of(declarations);
        for (TableDeclaration declaration : declarations) {
            if (declaration.definition() != null) {
                Set<String> indexed = requireNonNullElse(lookedUp.remove(declaration.name()), Set.of());
                compare(
                        declaration.name(),
                        declaration
                                .definition()
                                .map(field -> indexed.contains(field.name()) ? field.indexed() : field));
            }
        }
        lookedUp.forEach((table, columns) -> catalog.find(table)
                .filter(relation -> !relation.view())
                .ifPresent(relation -> indexExisting(relation, columns)));
    }

    public List<Sql> statements() {
        return Stream.concat(tables.stream(), constraints.stream()).toList();
    }

    public List<String> warnings() {
        return Collections.unmodifiableList(warnings);
    }

    private void compare(String name, Definition definition) {
        Optional<Relation> existing = catalog.find(name);
        QualifiedName table = existing.map(Relation::name).orElse(new QualifiedName(catalog.defaultSchema(), name));
        if (existing.isEmpty()) {
            Optional<Field> key = definition.key();
            Sql columns = Sql.list(definition.fields().values().stream()
                    .map(field -> column(table, field, key.equals(Optional.of(field)), field.required())));
            tables.add(Sql.of("CREATE TABLE {} ({})", dialect.table(table), columns));
        } else {
            extend(existing.get(), definition);
        }
        if (existing.filter(Relation::view).isEmpty()) {
            definition.fields().values().stream()
                    .filter(field -> !definition.key().equals(Optional.of(field)))
                    .forEach(field ->
                            index(table, field, existing.map(Relation::indexes).orElse(List.of())));
        }
    }

    private void indexExisting(Relation relation, Set<String> columns) {
        relation.columns().stream()
                .filter(column ->
                        columns.contains(column.name()) && relation.primaryKey().indexOf(column.name()) != 0)
                .forEach(column -> index(
                        relation.name(),
                        Field.of(column.name(), new FieldType.Existing(column.type()), false)
                                .indexed(),
                        relation.indexes()));
    }

    private void extend(Relation relation, Definition definition) {
        String table = relation.name().name();
        for (Field field : definition.fields().values()) {
            Optional<Column> stored = relation.column(field.name());
            if (stored.isEmpty() && definition.key().equals(Optional.of(field))) {
                throw ErrorCode.SITE.failure("Table \"" + table + "\" exists without the key column \"" + field.name()
                        + "\", which cannot be added to it");
            }
            if (stored.isEmpty()) {
                // Rows that are already there have no value for it, so without a default only validation requires one.
                tables.add(Sql.of(
                        "ALTER TABLE {} ADD COLUMN {}",
                        dialect.table(relation.name()),
                        column(relation.name(), field, false, field.required() && field.defaultValue() != null)));
            } else if (stored.get().type().kind() != field.type().storage().kind()) {
                warnings.add(table + "." + field.name() + " is declared as "
                        + field.type().storage().sql() + " but stored as "
                        + stored.get().type().sql() + "; Basil does not retype columns");
            }
        }
        relation.columns().stream()
                .filter(column -> column.needsValue() && !definition.fields().containsKey(column.name()))
                .forEach(column -> warnings.add(table + "." + column.name()
                        + " is no longer declared but is still NOT NULL, so inserts will fail"));
    }

    private Sql column(QualifiedName table, Field field, boolean key, boolean notNull) {
        if (field.type() instanceof FieldType.Id id && id.format() == IdFormat.SERIAL) {
            return Sql.of("{} " + dialect.serialKey(), Sql.name(field.name()));
        }
        DataType type = field.type().storage();
        List<Sql> parts = new ArrayList<>(List.of(Sql.name(field.name()), Sql.of(dialect.typeName(type))));
        if (key || notNull) {
            parts.add(Sql.of(key ? "NOT NULL PRIMARY KEY" : "NOT NULL"));
        }
        if (field.defaultValue() != null) {
            parts.add(Sql.of("DEFAULT {}", dialect.constant(Expression.Literal.of(field.defaultValue(), type))));
        }
        if (field.type() instanceof FieldType.Ref ref) {
            References.Key target = references.keyOf(ref, table.name() + "." + field.name());
            String onDelete = ref.onDelete() == FieldType.Ref.OnDelete.RESTRICT
                    ? ""
                    : " ON DELETE " + ref.onDelete().name().replace('_', ' ');
            Sql reference =
                    Sql.of("REFERENCES {} ({})" + onDelete, dialect.table(target.table()), Sql.name(target.column()));
            if (dialect.allowsForwardReferences()) {
                parts.add(reference);
            } else {
                constraints.add(Sql.of(
                        "ALTER TABLE {} ADD FOREIGN KEY ({}) {}",
                        dialect.table(table),
                        Sql.name(field.name()),
                        reference));
            }
        }
        return Sql.join(" ", parts);
    }

    private void index(QualifiedName table, Field field, List<Relation.Index> existing) {
        boolean wanted = field.unique() || field.index() || field.type() instanceof FieldType.Ref;
        boolean present = existing.stream()
                .anyMatch(index -> field.unique()
                        ? index.unique() && index.columns().equals(List.of(field.name()))
                        : index.columns().get(0).equals(field.name()));
        if (wanted && !present) {
            Sql name = Sql.name(freeName(table.name() + "_" + field.name(), field.unique() ? "_key" : "_idx"));
            constraints.add(Sql.of(
                    "CREATE " + (field.unique() ? "UNIQUE " : "") + "INDEX {} ON {} ({})",
                    name,
                    dialect.table(table),
                    Sql.name(field.name())));
        }
    }

    private String freeName(String stem, String suffix) {
        String fitted = stem;
        while ((fitted + suffix + "00").getBytes(UTF_8).length > LONGEST_NAME) {
            fitted = fitted.substring(0, fitted.offsetByCodePoints(fitted.length(), -1));
        }
        String name = fitted + suffix;
        for (int n = 1; !indexNames.add(name); n++) {
            name = fitted + suffix + n;
        }
        return name;
    }
}
