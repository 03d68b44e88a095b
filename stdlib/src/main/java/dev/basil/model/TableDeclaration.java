package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.basil.query.Grammar;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Options;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A site's declaration of one table.
 *
 * @param definition the table's fields, or null if the site only refers to an existing table
 * @param fields options for the columns of an existing table
 * @param hidesDeletion whether Basil added the soft-delete column, which is then shown only along with deleted rows
 * @param entity whether an admin defined the table at run time, in which case migrations do not manage it
 */
public record TableDeclaration(
        String name,
        @Nullable Definition definition,
        JsonNode fields,
        TableOptions options,
        boolean hidesDeletion,
        boolean entity) {
    public static final String RESERVED_PREFIX = "_basil_";

    /**
     * Reads a declaration whose options are in {@code json}.
     *
     * @param title the name of the table's definition
     * @param fields the fields that the site defines, or a missing node for an existing table
     */
    public static TableDeclaration read(String name, String title, JsonNode fields, JsonNode json, Grammar grammar) {
        Definition definition = fields.isObject() ? Definition.read(title, fields) : null;
        if (name.toLowerCase(Locale.ROOT).startsWith(RESERVED_PREFIX)) {
            throw ErrorCode.SITE.failure("Table names that start with " + RESERVED_PREFIX + " are Basil's own");
        }
        String owner = "Table \"" + name + "\"";
        Options given = Options.of(
                json,
                owner,
                Stream.concat(
                                TableOptions.KEYS.stream(),
                                definition == null ? Stream.of("fields", "document", "schema") : Stream.empty())
                        .toList());
        TableOptions options =
                TableOptions.read(name, given, definition == null ? given.get("fields") : fields, grammar);
        if (definition == null) {
            return new TableDeclaration(name, null, given.get("fields"), options, false, false);
        }
        Definition.checkName(name, "The table name");
        String deletion = options.softDelete();
        if (deletion == null || definition.fields().containsKey(deletion)) {
            return new TableDeclaration(name, definition, MissingNode.getInstance(), options, false, false);
        }
        return new TableDeclaration(
                name,
                definition.with(Field.of(deletion, new FieldType.Datetime(null), false)),
                MissingNode.getInstance(),
                options,
                true,
                false);
    }

    /** Returns whether the declaration only names the table, as {@code db.table(name)} does. */
    boolean isBare() {
        return definition == null && fields.isEmpty() && options.equals(TableOptions.NONE);
    }

    TableDeclaration withDefinition(Definition resolved) {
        return new TableDeclaration(name, resolved, fields, options, hidesDeletion, entity);
    }

    TableDeclaration publishing() {
        return new TableDeclaration(name, definition, fields, options.publishing(), hidesDeletion, entity);
    }

    public TableDeclaration asEntity() {
        return new TableDeclaration(name, definition, fields, options, hidesDeletion, true);
    }
}
