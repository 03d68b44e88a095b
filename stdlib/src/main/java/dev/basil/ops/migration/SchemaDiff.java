package dev.basil.ops.migration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.basil.db.sql.DdlRenderer;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Sql;
import dev.basil.model.ReferenceResolver;
import dev.basil.model.TableDeclaration;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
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
    private static final int MAX_NAME_LENGTH = 63;

    private final Catalog catalog;
    private final DdlRenderer ddl;
    private final List<Sql> tables = new ArrayList<>();
    private final List<Sql> constraints = new ArrayList<>();
    private final List<Sql> policyIndexes = new ArrayList<>();
    private final List<String> additions = new ArrayList<>();
    private final List<String> conflicts = new ArrayList<>();
    private final Set<String> indexNames = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

    /** The declarations' references must be resolved. */
    public SchemaDiff(Collection<TableDeclaration> declarations, Catalog catalog, Dialect dialect) {
        this.catalog = catalog;
        this.ddl = new DdlRenderer(dialect, new ReferenceResolver(declarations, catalog), catalog);
        catalog.relations().forEach(relation -> relation.indexes().forEach(index -> indexNames.add(index.name())));
        Map<String, Set<String>> lookedUp = PolicyLookupColumns.of(declarations);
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
                .ifPresent(relation -> indexForPolicies(relation, columns)));
    }

    /** Returns the statements for the tables that the site defines. */
    public List<Sql> statements() {
        return Stream.concat(tables.stream(), constraints.stream()).toList();
    }

    /**
     * Returns the indexes that policies need on existing tables which the site uses without defining. No migration
     * holds these.
     */
    public List<Sql> policyIndexes() {
        return Collections.unmodifiableList(policyIndexes);
    }

    /** Describes in words what the statements add. */
    public List<String> additions() {
        return Collections.unmodifiableList(additions);
    }

    /** Describes the differences that only a migration can resolve. */
    public List<String> conflicts() {
        return Collections.unmodifiableList(conflicts);
    }

    private void compare(String name, Definition definition) {
        Optional<Relation> existing = catalog.find(name);
        QualifiedName table = existing.map(Relation::name).orElse(new QualifiedName(catalog.defaultSchema(), name));
        if (existing.isEmpty()) {
            tables.add(ddl.createTable(table, definition));
            definition.fields().values().forEach(field -> constraints.addAll(ddl.addKey(table, field)));
            additions.add("the table " + name);
        } else {
            extend(existing.get(), definition);
        }
        if (existing.filter(Relation::view).isPresent()) {
            return;
        }
        for (Field field : definition.fields().values()) {
            if (!definition.key().equals(Optional.of(field))
                    && lacksIndex(field, existing.map(Relation::indexes).orElse(List.of()))) {
                constraints.add(index(table, field));
                existing.ifPresent(there -> additions.add(
                        (field.unique() ? "a unique index on " : "an index on ") + name + "." + field.name()));
            }
        }
    }

    private void extend(Relation relation, Definition definition) {
        String table = relation.name().name();
        for (Field field : definition.fields().values()) {
            Column stored = relation.column(field.name()).orElse(null);
            String name = table + "." + field.name();
            if (stored == null && definition.key().equals(Optional.of(field))) {
                throw ErrorCode.SITE.failure("Table \"" + table + "\" exists without the key column \"" + field.name()
                        + "\", which cannot be added to it");
            }
            if (stored == null) {
                tables.add(ddl.addColumn(relation.name(), field));
                constraints.addAll(ddl.addKey(relation.name(), field));
                additions.add("the column " + name);
            } else if (stored.type().kind() != field.type().storage().kind() || hasSmallerScale(stored, field)) {
                conflicts.add(name + " is declared as " + field.type().storage().sql() + " but stored as "
                        + stored.type().sql() + "; only a migration retypes a column");
            } else if (stored.needsValue()
                    && !field.required()
                    && field.initialValue("") == null
                    && !definition.key().equals(Optional.of(field))) {
                conflicts.add(name + " is no longer required but is still NOT NULL; only a migration changes that");
            } else if (field.type() instanceof FieldType.Ref && !relation.view() && !ddl.hasKey(relation, field)) {
                conflicts.add(
                        name + " has another foreign key or onDelete in the database; only a migration changes that");
            }
        }
        relation.columns().stream()
                .filter(column -> column.needsValue() && !definition.fields().containsKey(column.name()))
                .forEach(column -> conflicts.add(table + "." + column.name()
                        + " is no longer declared but is still NOT NULL, so inserts will fail"));
    }

    private static boolean hasSmallerScale(Column stored, Field field) {
        return stored.type().scale() >= 0
                && stored.type().scale() < field.type().storage().scale();
    }

    private void indexForPolicies(Relation relation, Set<String> columns) {
        relation.columns().stream()
                .filter(column ->
                        columns.contains(column.name()) && relation.primaryKey().indexOf(column.name()) != 0)
                .map(column -> Field.of(column.name(), new FieldType.Existing(column.type()), false)
                        .indexed())
                .filter(field -> lacksIndex(field, relation.indexes()))
                .forEach(field -> policyIndexes.add(index(relation.name(), field)));
    }

    private static boolean lacksIndex(Field field, List<Relation.Index> existing) {
        boolean wanted = field.unique() || field.index() || field.type() instanceof FieldType.Ref;
        return wanted
                && existing.stream()
                        .noneMatch(index -> field.unique()
                                ? index.unique() && index.columns().equals(List.of(field.name()))
                                : index.columns().get(0).equals(field.name()));
    }

    private Sql index(QualifiedName table, Field field) {
        String suffix = field.unique() ? "_key" : "_idx";
        String stem = table.name() + "_" + field.name();
        while ((stem + suffix + "00").getBytes(UTF_8).length > MAX_NAME_LENGTH) {
            stem = stem.substring(0, stem.offsetByCodePoints(stem.length(), -1));
        }
        String name = stem + suffix;
        for (int n = 1; !indexNames.add(name); n++) {
            name = stem + suffix + n;
        }
        return ddl.createIndex(name, table, field);
    }
}
