package dev.basil.model;

import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gives each {@code ref} field the type of the key that it points at, whichever table was declared first. */
public final class ReferenceResolver {
    private final Map<String, TableDeclaration> declarations = new LinkedHashMap<>();
    private final Catalog catalog;

    /** The column that a reference points at. */
    public record Key(QualifiedName table, String column, DataType type) {}

    public ReferenceResolver(Collection<TableDeclaration> declared, Catalog catalog) {
        declared.forEach(declaration -> declarations.put(declaration.name(), declaration));
        this.catalog = catalog;
    }

    /**
     * Returns the declaration with the key type of each reference filled in.
     *
     * @throws Failure if a reference names an unknown table, or one without a single-column key
     */
    public TableDeclaration resolve(TableDeclaration declaration) {
        Definition definition = declaration.definition();
        return definition == null
                ? declaration
                : declaration.withDefinition(definition.map(field -> field.type() instanceof FieldType.Ref ref
                        ? field.withType(ref.to(keyOf(ref, declaration.name() + "." + field.name())
                                .type()))
                        : field));
    }

    /** Returns whether every table that the declaration refers to, directly or indirectly, is declared or exists. */
    public boolean isResolvable(TableDeclaration declaration) {
        return isResolvable(declaration.name(), new HashSet<>());
    }

    public Key keyOf(FieldType.Ref ref, String owner) {
        return keyOf(ref, owner, new HashSet<>());
    }

    private Key keyOf(FieldType.Ref ref, String owner, Set<String> seen) {
        if (!ref.isAccount() && ref.table().startsWith(TableDeclaration.RESERVED_PREFIX)) {
            throw ErrorCode.SITE.failure(owner + " refers to \"" + ref.table()
                    + "\", which is Basil's own. Refer to an account with schema.user().");
        }
        Optional<Relation> existing = catalog.find(ref.table());
        Definition definition = definitionOf(ref.table());
        if (existing.isPresent() && existing.get().primaryKey().size() == 1) {
            String column = existing.get().primaryKey().get(0);
            DataType type = existing.get().column(column).orElseThrow().type();
            return new Key(existing.get().name(), column, type);
        }
        if (existing.isEmpty() && definition == null) {
            throw ErrorCode.SITE.failure(
                    owner + " refers to \"" + ref.table() + "\", which is neither declared nor in the database. "
                            + Spelling.advice(ref.table(), declarations.keySet()));
        }
        Field key = Optional.ofNullable(definition)
                .flatMap(Definition::key)
                .filter(field -> existing.isEmpty() && seen.add(ref.table()))
                .orElseThrow(() -> ErrorCode.SITE.failure(
                        owner + " refers to \"" + ref.table() + "\", which has no single id column"));
        DataType type = key.type() instanceof FieldType.Ref next
                ? keyOf(next, owner, seen).type()
                : key.type().storage();
        return new Key(new QualifiedName(catalog.defaultSchema(), ref.table()), key.name(), type);
    }

    private boolean isResolvable(String table, Set<String> seen) {
        Definition definition = definitionOf(table);
        if (definition == null) {
            return catalog.find(table).isPresent();
        }
        return !seen.add(table)
                || definition.fields().values().stream()
                        .allMatch(field ->
                                !(field.type() instanceof FieldType.Ref ref) || isResolvable(ref.table(), seen));
    }

    private @Nullable Definition definitionOf(String table) {
        TableDeclaration declaration = declarations.get(table);
        return declaration == null ? null : declaration.definition();
    }
}
